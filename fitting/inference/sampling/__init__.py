"""Posterior draws for hierarchical models, by importance sampling, and their diagnostics.

`importance` is the way in. It proposes hyperparameters by `proposal`, from the cells of `grid`, and
latent variables from the Laplace approximations in `laplace`.
"""
