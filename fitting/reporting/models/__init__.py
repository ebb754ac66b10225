"""Views of any model: its description, its runs, its fit and its analysis."""
