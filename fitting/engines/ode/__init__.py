"""Solves a model's differential equations, with exact means and sensitivities.

- `solver`, `trajectories`: the solver and its results. `batch` extends it for sampling.
- `timeline`, `discontinuities`: the times at which it must stop, fixed and parameter-dependent.
- `simd`: many solves side by side in vector instructions.
- `curves`: models with no compartments, which need no solver.

Within `engines` it may import `codegen`, `loops` and `expressions`.
"""
