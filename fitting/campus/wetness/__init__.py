"""One campus's wetness: on the scale that all campuses share, and with rates of its own.

`shared_scale` has the likelihood and least-squares estimates. The own-rates model is in `priors`
and `problems`, and `own_rates` summarises its posterior.
"""
