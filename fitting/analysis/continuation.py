"""Equilibria followed as one parameter varies, by arc length, so that folds are no obstacle."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fitting.analysis.equilibria import find_states
from fitting.analysis.steady_state import Balance, newton_step
from fitting.support.arrays import Floats

# The shares of the range at which branches are looked for. Uneven, to miss round special values.
_SEEDS = (0.0, 1.0, 0.507, 0.253, 0.759, 0.113, 0.887, 0.379, 0.631, 0.031)
_LONGEST, _SHORTEST, _AT_EDGE = 0.03, 1e-9, 2e-6
_MOST_POINTS, _MOST_BRANCHES, _FARTHEST = 3_000, 40, 1e3
_STRAIGHT, _CORRECTIONS = 0.99, 8


class Point(NamedTuple):
    """`lead` is negative where the equilibrium is stable, and 0 where that changes."""

    value: float
    state: Floats
    lead: float
    fold: bool = False


@dataclass(frozen=True)
class Traced:
    branches: list[list[Point]]
    complete: bool


class _Node(NamedTuple):
    """`place` has the compartments and then the parameter, each scaled to run over about 1."""

    place: Floats
    tangent: Floats


class Tracer:
    def __init__(self, balance: Balance, values: Floats, varied: int, low: float, high: float):
        self._balance, self._values, self._varied = balance, values, varied
        self._low, self._high, self._complete = low, high, True
        self._seeds = []
        for share in _SEEDS:
            states, family = find_states(balance, self._values_at(share))
            self._seeds += [np.r_[state, share] for state in states]
            self._complete &= not family or share in (0, 1)
        largest = np.max([np.zeros(len(balance.field.names) + 1), *self._seeds], axis=0)[:-1]
        self._sizes = np.where(largest > 1e-9 * balance.scale, largest, balance.scale)

    def trace(self) -> Traced:
        paths: list[list[_Node]] = []
        # Inner seeds first, since an end of the range is often a special value such as 0.
        for seed in sorted(self._seeds, key=lambda seed: seed[-1] in (0, 1)):
            place = seed / np.r_[self._sizes, 1]
            if any(self._passes(path, place) for path in paths):
                continue
            slopes = self._linearised(place)[1]
            if len(paths) == _MOST_BRANCHES or not np.isfinite(slopes).all():
                self._complete &= len(paths) < _MOST_BRANCHES
                continue
            slopes /= np.maximum(np.abs(slopes).max(axis=1, keepdims=True), 1e-300)
            tangent = np.linalg.svd(slopes)[2][-1]
            tangent *= np.sign(tangent[-1]) or 1
            ahead, closed = self._follow(_Node(place, tangent))
            behind = [] if closed else self._follow(_Node(place, -tangent))[0][:0:-1]
            path = [*(_Node(one.place, -one.tangent) for one in behind), *ahead]
            if np.ptp([node.place[-1] for node in path]) > _AT_EDGE:
                paths.append(path)
        return Traced([list(self._points(path)) for path in paths], self._complete)

    def _values_at(self, share: float) -> Floats:
        values = self._values.copy()
        values[self._varied] = (1 - share) * self._low + share * self._high
        return values

    def _linearised(self, place: Floats) -> tuple[Floats, Floats]:
        gap = self._balance.gap(place[:-1] * self._sizes, self._values_at(place[-1]), self._varied)
        return gap.values, gap.slopes * np.r_[self._sizes, self._high - self._low]

    def _corrected(self, guess: Floats, across: Floats) -> _Node | None:
        """The branch's point in the plane through `guess` that is square to `across`."""
        place = guess
        for _ in range(_CORRECTIONS):
            gaps, slopes = self._linearised(place)
            bordered = np.vstack([slopes, across])
            step = newton_step(bordered, np.r_[gaps, 0])
            place = place + step
            place[np.abs(place) < 1e-14] = 0
            if not np.abs(step).max() > 1e-10 * max(np.abs(place).max(), 1):
                tangent = newton_step(bordered, -np.eye(place.size)[-1])
                found = np.isfinite(place).all() and tangent.any()
                return _Node(place, tangent / np.linalg.norm(tangent)) if found else None
        return None

    def _follow(self, first: _Node) -> tuple[list[_Node], bool]:
        """The nodes up to an edge, and whether they came round to the first instead."""
        nodes, step, sideways = [first], _LONGEST / 4, np.eye(first.place.size)[-1]
        while len(nodes) < _MOST_POINTS and step > _SHORTEST:
            place, tangent = nodes[-1]
            guess, across = place + step * tangent, tangent
            if last := not 0 <= guess[-1] <= 1:
                end = float(guess[-1] > 1)
                if abs(end - place[-1]) < 1e-12:
                    return nodes, False
                guess = place + tangent * (end - place[-1]) / tangent[-1]
                across = sideways * np.sign(tangent[-1])
            node = self._corrected(guess, across)
            if (
                node is None
                or node.tangent @ tangent < _STRAIGHT
                or not -1e-9 < node.place[-1] < 1 + 1e-9
            ):
                step /= 2
            elif np.linalg.norm(node.place - guess) > 0.2 * step:
                step /= 2  # it has jumped to another branch
            elif node.place[:-1].min() < -1e-12:
                if step < _AT_EDGE or not place[:-1][node.place[:-1] < -1e-12].min() > 1e-12:
                    return [*nodes, _on_the_edge(nodes[-1], node)], False
                falling = node.place < -1e-12
                share = np.min(place[falling] / (place - node.place)[falling])
                step *= min(0.9 * share, 0.9) if step * share > _AT_EDGE / 4 else 0.5
            else:
                nodes.append(node)
                if last or node.place.max() > _FARTHEST:
                    return nodes, False
                if len(nodes) > 10 and self._passes(nodes[-2:], first.place):
                    return [*nodes[:-1], first], True
                step = min(1.5 * step, _LONGEST * max(node.place.max(), 1))
        self._complete = False
        return nodes, False

    def _passes(self, path: list[_Node], place: Floats) -> bool:
        places = np.array([node.place for node in path])
        chords = np.diff(places, axis=0)
        squares = np.maximum(np.sum(chords**2, axis=1), 1e-300)
        along = np.clip(np.sum((place - places[:-1]) * chords, axis=1) / squares, 0, 1)
        feet = places[:-1] + along[:, None] * chords
        for index in np.flatnonzero(np.sum((feet - place) ** 2, axis=1) < 0.01 * squares + 1e-12):
            node = self._corrected(feet[index], path[index].tangent)
            if (
                node is None
                or np.abs(node.place - place).max() < 1e-5 + 0.01 * squares[index] ** 0.5
            ):
                return True
        return False

    def _point(self, node: _Node) -> Point:
        values = self._values_at(min(max(node.place[-1], 0), 1))
        state = np.maximum(node.place[:-1], 0) * self._sizes
        return Point(float(values[self._varied]), state, self._balance.spectrum(state, values).lead)

    def _points(self, path: list[_Node]) -> Iterator[Point]:
        """With each fold and each change of stability between two nodes."""
        points = [self._point(node) for node in path]
        for end, inner in ((0, 1), (-1, -2)):
            if np.count_nonzero(points[end].state) < np.count_nonzero(points[inner].state):
                points[end] = points[end]._replace(lead=0.0)  # it meets another branch there
        yield points[0]
        for (a, b), (first, second) in zip(pairwise(path), pairwise(points), strict=True):
            if a.tangent[-1] * b.tangent[-1] < 0:
                found = self._between(a, b, lambda node: float(node.tangent[-1]))
                # Where two branches cross at an edge, one can seem to turn.
                if np.count_nonzero(found.place[:-1] > 1e-7) >= np.count_nonzero(
                    a.place[:-1] > 1e-7
                ):
                    yield self._point(found)._replace(lead=0.0, fold=True)
            elif first.lead * second.lead < 0:
                found = self._between(a, b, lambda node: self._point(node).lead)
                yield self._point(found)._replace(lead=0.0)
            yield second

    def _between(self, a: _Node, b: _Node, measure: Callable[[_Node], float]) -> _Node:
        from scipy.optimize import brentq

        def at(share: float) -> _Node:
            guess = a.place + share * (b.place - a.place)
            found = {0.0: a, 1.0: b}.get(share) or self._corrected(guess, a.tangent)
            return found or _Node(guess, a.tangent + share * (b.tangent - a.tangent))

        return at(brentq(lambda share: measure(at(share)), 0, 1, xtol=1e-11, disp=False))


def _on_the_edge(inside: _Node, outside: _Node) -> _Node:
    falling = outside.place < -1e-12
    share = np.min(inside.place[falling] / (inside.place - outside.place)[falling])
    place = inside.place + share * (outside.place - inside.place)
    place[falling & (place < 1e-9)] = 0
    return _Node(place, inside.tangent)
