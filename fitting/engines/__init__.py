"""Runs a model, as differential equations or as a stochastic process.

- `ode/`, `stochastic/`: the engines. `simulation` runs the first on a grid of times, for each
  setting of a sweep.
- `codegen/`, `loops/`: generate and compile a model's code, and the loops that call it.
- `expressions`: evaluates expressions with numpy, where compiling is not worth its cost.
- `overrides`: replaces a model's values and bounds.

It may import `language`, `support` and `errors`.
"""
