"""How well the data determine a `Problem`'s parameters.

- `dispersion` has the thresholds and tests of the likelihood ratio, with or without overdispersion.
- `fisher` has the Fisher information: standard errors, and the null space of confounded parameters.
- `profile` follows one parameter's profile likelihood, and `contrasts` that of a weighted sum.
- `intervals` combines those into each parameter's confidence interval, and `identifiability`
  explains why one has none.
- `bootstrap` refits resampled data.

They may import `inference.problem`, `inference.optimise` and `support`.
"""
