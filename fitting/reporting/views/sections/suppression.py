"""Cell suppression in a table of year × subgroup × group, by the hypercube method.

The last index of each axis is its total. Take a cell, and one other index on each axis: these make
the eight corners of a box. Students can be moved among the corners so that every total still holds
and no other cell changes. If all eight are hidden, a reader cannot tell the two tables apart. So
for each small count, this hides the cheapest boxes that let it be as low as 1 and as high as 4.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from fitting.support.arrays import Floats, Indices, Mask

SMALLEST_SHOWN = 5
# Boxes reach no further than this many surveys, which bounds the work on a long series.
_NEARBY_YEARS = 3


def is_small(counts: Floats) -> Mask:
    return (counts > 0) & (counts < SMALLEST_SHOWN)


@dataclass(frozen=True)
class TotalledTable:
    """Counts with all their totals, and what it costs to hide each.

    A reader knows that each lies from `least` to `most`. One that is known has both equal to it.
    """

    counts: Floats
    least: Floats
    most: Floats
    cost: Floats

    def suppress(self, hidden: Mask, kept: Mask) -> Mask:
        """`hidden`, and all else that must be. Those `kept` are hidden only as a last resort."""
        small = is_small(self.counts) & (self.least < self.most)
        hidden, free = hidden | small, ~kept | hidden | small
        room = np.array([self.most - self.counts, self.counts - self.least])
        # A zero is seldom hidden, so a reader will take a hidden count to be at least 1.
        usual = np.array([room[0], np.minimum(room[1], self.counts - 1)]) * free
        for cell in map(tuple, np.argwhere(small)):
            count, row = max(round(self.counts[cell]), 1), cell[:2]
            reached = [
                self._shift(hidden, cell, to - count, usual) for to in (SMALLEST_SHOWN - 1, 1)
            ]
            if not all(reached):
                last_resorts = product((room * free, room), (1, -1))
                any(self._shift(hidden, cell, shift, rooms) for rooms, shift in last_resorts)
            if not all(reached) or self.counts[row][-1] < SMALLEST_SHOWN:
                # With too few to hide among, the zeros would say which group it was.
                hidden[row][:-1] |= (free[row] & (self.counts[row] == 0))[:-1]
        return hidden

    def _shift(self, hidden: Mask, cell: tuple[int, ...], shift: int, room: Floats) -> bool:
        """Move one student at a time through the cheapest box and hide it, while there is one.

        `room` has how far each cell can rise, and then how far it can fall.
        """
        reaches, room = (_NEARBY_YEARS, *self.counts.shape[1:]), room.copy()
        places, signs = zip(*map(_edges, cell, self.counts.shape, reaches), strict=True)
        # Each axis becomes two: the edge's end, and the choice of edge.
        shapes = [(1, 1) * axis + (2, -1) + (1, 1) * (2 - axis) for axis in range(3)]
        corners = np.ravel_multi_index(tuple(map(np.reshape, places, shapes)), self.counts.shape)
        falls = shift * reduce(np.multiply, map(np.reshape, signs, shapes)) < 0
        corners, falls = (a.transpose(1, 3, 5, 0, 2, 4).reshape(-1, 8) for a in (corners, falls))
        way, room = falls.astype(np.intp), room.reshape(2, -1)
        for _ in range(abs(shift)):
            costs = np.where(room[way, corners] >= 1, (self.cost * ~hidden).flat[corners], np.inf)
            best = costs.sum(axis=1).argmin()
            if np.isinf(costs[best]).any():
                return False
            hidden.flat[corners[best]] = True
            room[way[best], corners[best]] -= 1
        return True


def _edges(index: int, size: int, reach: int) -> tuple[Indices, Indices]:
    """The ends of each edge from `index`, as end × edge, and the sign of the change at each.

    A total moves with its part, and two parts move against each other.
    """
    total, others = size - 1, np.delete(np.arange(size), index)
    if index != total:
        others = others[(abs(others - index) <= reach) | (others == total)]
    signs = np.where((others == total) | (index == total), 1, -1)
    return np.array([np.full_like(others, index), others]), np.array([np.ones_like(signs), signs])
