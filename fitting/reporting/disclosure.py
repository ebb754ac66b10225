"""Which counts a report hides, so that a handful of students cannot be picked out."""

import numpy as np

from fitting.support.arrays import Floats, Mask

SMALLEST_SHOWN = 5


def hidden_cells(counts: Floats) -> Mask:
    """Counts from 1 to 4, and enough of the next smallest that a year's total reveals none."""
    hidden = (counts > 0) & (counts < SMALLEST_SHOWN)
    for row, mask in zip(counts, hidden, strict=True):
        for column in np.argsort(row, kind="stable"):
            if not mask.any() or (mask.sum() > 1 and row[mask].sum() >= SMALLEST_SHOWN):
                break
            mask[column] = row[column] > 0
        # With nobody else to hide among, the zeros would say which group it was.
        if mask.sum() == 1:
            mask[:] = True
    return hidden
