"""Pseudo-arclength continuation of equilibria in one parameter, which can pass round folds."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from fitting.analysis.equilibria import find_states
from fitting.analysis.steady_state import SteadyStateEquations, newton_step
from fitting.support.arrays import Floats

# Where in the range to look for branches. The spacing is uneven, since round values are special.
_SEEDS = (0.0, 1.0, 0.507, 0.253, 0.759, 0.113, 0.887, 0.379, 0.631, 0.031)
_LONGEST, _SHORTEST, _AT_BOUNDARY = 0.03, 1e-9, 2e-6
_MOST_POINTS, _MOST_BRANCHES, _FARTHEST = 3_000, 40, 1e3
_LEAST_COSINE, _CORRECTIONS = 0.99, 8


class BranchPoint(NamedTuple):
    """An equilibrium on a branch, at one `value` of the parameter.

    `abscissa` is the scaled spectral abscissa: negative if it is stable, and 0 where that changes.
    """

    value: float
    state: Floats
    abscissa: float
    fold: bool = False


Branch: TypeAlias = list[BranchPoint]


class _PathPoint(NamedTuple):
    """A point on a branch and its unit tangent, in scaled coordinates.

    `coords` has the compartments and then the parameter, each scaled to a range of about 1.
    """

    coords: Floats
    tangent: Floats


class Continuation:
    """A search for every branch of equilibria as parameter `varied` runs from `low` to `high`.

    After `trace`, `complete` says whether every branch was followed to its end.
    """

    def __init__(
        self, equations: SteadyStateEquations, values: Floats, varied: int, low: float, high: float
    ):
        self._equations, self._values, self._varied = equations, values, varied
        self._low, self._high, self.complete = low, high, True
        self._seeds = []
        for fraction in _SEEDS:
            states, family = find_states(equations, self._values_at(fraction))
            self._seeds += [np.r_[state, fraction] for state in states]
            self.complete &= not family or fraction in (0, 1)
        largest = np.max([np.zeros(len(equations.field.names) + 1), *self._seeds], axis=0)[:-1]
        self._sizes = np.where(largest > 1e-9 * equations.scale, largest, equations.scale)

    def trace(self) -> list[Branch]:
        paths: list[list[_PathPoint]] = []
        # Inner seeds first, since an end of the range is often a special value such as 0.
        for seed in sorted(self._seeds, key=lambda seed: seed[-1] in (0, 1)):
            coords = seed / np.r_[self._sizes, 1]
            if any(self._contains(path, coords) for path in paths):
                continue
            jacobian = self._linearised(coords)[1]
            if len(paths) == _MOST_BRANCHES or not np.isfinite(jacobian).all():
                self.complete &= len(paths) < _MOST_BRANCHES
                continue
            jacobian /= np.maximum(np.abs(jacobian).max(axis=1, keepdims=True), 1e-300)
            tangent = np.linalg.svd(jacobian)[2][-1]
            tangent *= np.sign(tangent[-1]) or 1
            ahead, closed = self._follow(_PathPoint(coords, tangent))
            behind = [] if closed else self._follow(_PathPoint(coords, -tangent))[0][:0:-1]
            path = [*(_PathPoint(one.coords, -one.tangent) for one in behind), *ahead]
            if np.ptp([node.coords[-1] for node in path]) > _AT_BOUNDARY:
                paths.append(path)
        return [list(self._points(path)) for path in paths]

    def _values_at(self, fraction: float) -> Floats:
        values = self._values.copy()
        values[self._varied] = (1 - fraction) * self._low + fraction * self._high
        return values

    def _linearised(self, coords: Floats) -> tuple[Floats, Floats]:
        state, values = coords[:-1] * self._sizes, self._values_at(coords[-1])
        residuals, jacobian, _ = self._equations.evaluate(state, values, self._varied)
        return residuals, jacobian * np.r_[self._sizes, self._high - self._low]

    def _corrected(self, guess: Floats, normal: Floats) -> _PathPoint | None:
        """Newton's corrector: the branch's point in the plane through `guess` with this normal."""
        coords = guess
        for _ in range(_CORRECTIONS):
            residuals, jacobian = self._linearised(coords)
            bordered = np.vstack([jacobian, normal])
            step = newton_step(bordered, np.r_[residuals, 0])
            coords = coords + step
            coords[np.abs(coords) < 1e-14] = 0
            if not np.abs(step).max() > 1e-10 * max(np.abs(coords).max(), 1):
                tangent = newton_step(bordered, -np.eye(coords.size)[-1])
                found = np.isfinite(coords).all() and tangent.any()
                return _PathPoint(coords, tangent / np.linalg.norm(tangent)) if found else None
        return None

    def _follow(self, first: _PathPoint) -> tuple[list[_PathPoint], bool]:
        """Step along a branch to a boundary. Also says whether it closed into a loop instead."""
        nodes, step, sideways = [first], _LONGEST / 4, np.eye(first.coords.size)[-1]
        while len(nodes) < _MOST_POINTS and step > _SHORTEST:
            coords, tangent = nodes[-1]
            guess, normal = coords + step * tangent, tangent
            if last := not 0 <= guess[-1] <= 1:
                end = float(guess[-1] > 1)
                if abs(end - coords[-1]) < 1e-12:
                    return nodes, False
                guess = coords + tangent * (end - coords[-1]) / tangent[-1]
                normal = sideways * np.sign(tangent[-1])
            node = self._corrected(guess, normal)
            if (
                node is None
                or node.tangent @ tangent < _LEAST_COSINE
                or not -1e-9 < node.coords[-1] < 1 + 1e-9
            ):
                step /= 2
            elif np.linalg.norm(node.coords - guess) > 0.2 * step:
                step /= 2  # it has jumped to another branch
            elif node.coords[:-1].min() < -1e-12:
                falling = node.coords < -1e-12
                if step < _AT_BOUNDARY or not coords[:-1][falling[:-1]].min() > 1e-12:
                    return [*nodes, _boundary_crossing(nodes[-1], node)], False
                fraction = np.min(coords[falling] / (coords - node.coords)[falling])
                step *= min(0.9 * fraction, 0.9) if step * fraction > _AT_BOUNDARY / 4 else 0.5
            else:
                nodes.append(node)
                if last or node.coords.max() > _FARTHEST:
                    return nodes, False
                if len(nodes) > 10 and self._contains(nodes[-2:], first.coords):
                    return [*nodes[:-1], first], True
                step = min(1.5 * step, _LONGEST * max(node.coords.max(), 1))
        self.complete = False
        return nodes, False

    def _contains(self, path: list[_PathPoint], coords: Floats) -> bool:
        """Whether this point lies on a path that is already traced."""
        corners = np.array([node.coords for node in path])
        chords = np.diff(corners, axis=0)
        squares = np.maximum(np.sum(chords**2, axis=1), 1e-300)
        along = np.clip(np.sum((coords - corners[:-1]) * chords, axis=1) / squares, 0, 1)
        projections = corners[:-1] + along[:, None] * chords
        near = np.sum((projections - coords) ** 2, axis=1) < 0.01 * squares + 1e-12
        for index in np.flatnonzero(near):
            node = self._corrected(projections[index], path[index].tangent)
            tolerance = 1e-5 + 0.01 * squares[index] ** 0.5
            if node is None or np.abs(node.coords - coords).max() < tolerance:
                return True
        return False

    def _point(self, node: _PathPoint) -> BranchPoint:
        values = self._values_at(min(max(node.coords[-1], 0), 1))
        state = np.maximum(node.coords[:-1], 0) * self._sizes
        abscissa = self._equations.spectrum(state, values).abscissa
        return BranchPoint(float(values[self._varied]), state, abscissa)

    def _points(self, path: list[_PathPoint]) -> Iterator[BranchPoint]:
        """The path in the model's units, with each fold and change of stability inserted."""
        points = [self._point(node) for node in path]
        for end, inner in ((0, 1), (-1, -2)):
            if np.count_nonzero(points[end].state) < np.count_nonzero(points[inner].state):
                points[end] = points[end]._replace(abscissa=0.0)  # it meets another branch there
        yield points[0]
        for (a, b), (first, second) in zip(pairwise(path), pairwise(points), strict=True):
            if a.tangent[-1] * b.tangent[-1] < 0:
                found = self._root_between(a, b, lambda node: float(node.tangent[-1]))
                # Where two branches cross at an edge, one can seem to turn.
                if np.sum(found.coords[:-1] > 1e-7) >= np.sum(a.coords[:-1] > 1e-7):
                    yield self._point(found)._replace(abscissa=0.0, fold=True)
            elif first.abscissa * second.abscissa < 0:
                found = self._root_between(a, b, lambda node: self._point(node).abscissa)
                yield self._point(found)._replace(abscissa=0.0)
            yield second

    def _root_between(
        self, a: _PathPoint, b: _PathPoint, measure: Callable[[_PathPoint], float]
    ) -> _PathPoint:
        from scipy.optimize import brentq

        def at(fraction: float) -> _PathPoint:
            guess = a.coords + fraction * (b.coords - a.coords)
            found = {0.0: a, 1.0: b}.get(fraction) or self._corrected(guess, a.tangent)
            return found or _PathPoint(guess, a.tangent + fraction * (b.tangent - a.tangent))

        return at(brentq(lambda fraction: measure(at(fraction)), 0, 1, xtol=1e-11, disp=False))


def _boundary_crossing(inside: _PathPoint, outside: _PathPoint) -> _PathPoint:
    falling = outside.coords < -1e-12
    fraction = np.min(inside.coords[falling] / (inside.coords - outside.coords)[falling])
    coords = inside.coords + fraction * (outside.coords - inside.coords)
    coords[falling & (coords < 1e-9)] = 0
    return _PathPoint(coords, inside.tangent)
