"""Posterior draws for a `HierarchicalProblem`, by importance sampling, and their diagnostics.

`hierarchical` defines that refinement of `Problem`, and `importance` samples it. Hyperparameters
are proposed by `proposal`, from the cells of `grid`, and latent variables from the Laplace
approximations in `laplace`. `weights` resamples, and `summaries` turns draws into intervals.

They may import `inference.problem` and `support`.
"""
