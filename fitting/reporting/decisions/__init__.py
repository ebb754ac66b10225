"""Views of projections, plans and evaluations."""
