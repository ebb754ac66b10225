"""Optimisers. Each takes a `Problem` and gives a `Minimum`.

- `least_squares` is one run of lmfit's trust-region method, which the next three build on.
- `local` is a local search that copes with bounds, failed solves and very unequal magnitudes.
- `multistart` repeats that search from random starts.
- `scan` finds the global minimum in one bounded parameter.
- `blocks` is a Levenberg-Marquardt solver for a `BlockProblem`, which may have thousands of blocks.

They may import `inference.problem`, `inference.residuals` and `support`.
"""
