"""How results are shown. Nothing here solves, fits or samples.

A job's module in `views/` turns its finished result into the `document` model, with `charts/` to
draw its panels. `renderers/` turn any document into terminal text, HTML or a figure. `records/`
gives a result as plain data. This layer may import the record types of the layers below it, but no
solver, optimiser or sampler.
"""
