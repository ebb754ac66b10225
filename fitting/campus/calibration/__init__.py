"""Fitting the wetness scale itself to a study of many campuses."""
