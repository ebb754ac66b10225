"""One campus's wetness: on the scale that all campuses share, and with rates of its own.

- On the shared scale, `likelihood` has the Problems and `shared_scale` fits them.
  `calibration_uncertainty` adds the error of a calibrated scale.
- With own rates, `priors` and `problems` define the hierarchical model, `posterior` samples it and
  `own_rates` summarises the draws.
- `diagnostics` tests the fit, and `cautions` has the text of every campus job's warnings.

They may import `campus.model`, `inference` and the layers below it.
"""
