"""What each job says: one module for each, with a function from its result to a `Document`.

A view is handed finished numbers. It solves, fits and samples nothing. `sections/` has the parts
that several campus jobs share, and `text` writes numbers. Views may import `charts`, `records`, the
document model and the record types of lower layers.
"""
