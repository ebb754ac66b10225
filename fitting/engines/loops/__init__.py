"""Loops that numba compiles once for all models, which they call through a pointer.

- `native`: the calling convention.
- `stepping`, `system`: the adaptive ODE loop, and the equations with their delay history.
- `tsitouras`, `kennedy_carpenter`: one explicit and one implicit Runge-Kutta step.
- `gillespie`, `network`: the two stochastic loops.

`codegen/compiler.py` joins these files as text and drops their imports of one another, so that a
cached loop depends on no other file. They must import nothing else from the package at run time.
"""
