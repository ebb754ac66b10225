"""Residual functions, likelihoods and minimisation. Nothing here knows about campuses."""
