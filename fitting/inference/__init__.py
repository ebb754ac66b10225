"""Statistical inference that knows no campus.

`problem` defines `Problem`, the one interface that every algorithm here takes, and `Minimum`, which
every optimiser returns. `likelihoods` compares predictions with observations. `residuals` presents
a Problem to lmfit.

- `optimise` finds minima: local search, multistart, a one-dimensional scan and a block solver.
- `uncertainty` has Fisher information, profile likelihood, identifiability and the bootstrap.
- `sampling` draws from the posterior of a hierarchical problem.
- `estimation` builds a Problem from a model and a time series, and fits it with the others.

Only `estimation` may import `tables` and `engines`, and nothing else here imports it. The rest may
import `language` and `support`.
"""
