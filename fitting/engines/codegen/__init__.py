"""Compiles a model to machine code, in stages.

- `lowering` rewrites switches, delays and neighbours as parameters.
- `symbolic` turns expressions into assignments with their partial derivatives.
- `source` prints those as Python.
- `compiler` and `cache` compile that, and the loops, with numba, and keep the result on disk.

Within `engines` it may import only `loops`. sympy is imported only when the cache has no entry.
"""
