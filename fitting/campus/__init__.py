"""Wetness and policies: the college model applied to a campus."""
