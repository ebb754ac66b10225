"""Views of results: sentences, JSON, the terminal, figures and HTML. Nothing here estimates."""
