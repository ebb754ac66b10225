"""Which counts a report hides, so that a handful of students cannot be picked out."""

from dataclasses import dataclass

import numpy as np

from fitting.support.arrays import Floats, Mask
from fitting.tables.survey import Survey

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


@dataclass(frozen=True)
class Disclosure:
    """What a document must not show of one survey.

    `hidden` marks the counts, by year and column. No figure is given for the `withheld` columns,
    which have any of them. With `hides_intake`, the new students' shares would give a count away.
    """

    hidden: Mask
    withheld: frozenset[str]
    hides_intake: bool

    @classmethod
    def of(cls, survey: Survey, show_small_counts: bool) -> "Disclosure":
        if show_small_counts:
            return cls(np.zeros(survey.counts.shape, bool), frozenset(), False)
        hidden, new = hidden_cells(survey.counts), survey.new_students
        withheld = frozenset(np.compress(hidden.any(axis=0), survey.columns).tolist())
        return cls(hidden, withheld, new is not None and bool(hidden_cells(new[None]).any()))
