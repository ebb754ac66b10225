"""Loops that numba compiles once for all models, which they call through a pointer.

`engines/compiler.py` joins these files as text, dropping their imports of one another, so that a
cached loop depends on no other file. They must import nothing else from the package at run time.
"""
