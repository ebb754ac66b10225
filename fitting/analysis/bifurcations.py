"""Reads folds, thresholds and ranges of bistability from the branches of equilibria."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fitting.analysis.continuation import Branch
from fitting.analysis.equilibria import stability
from fitting.analysis.next_generation import NextGeneration, UndefinedR0
from fitting.support.arrays import Floats

_SCANNED = 41


@dataclass(frozen=True)
class Fold:
    """A saddle-node bifurcation: the parameter value and state at which a branch turns back."""

    value: float
    state: dict[str, float]


@dataclass(frozen=True)
class Threshold:
    """A parameter value at which R0 is 1.

    The bifurcation is `backward` if the endemic branch leaves it towards R0 below 1.
    """

    value: float
    backward: bool | None


@dataclass(frozen=True, eq=False)
class BranchSegment:
    """A part of a branch with constant stability. `states` is point × compartment."""

    branch: int
    stable: bool | None
    values: Floats = field(repr=False)
    states: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class BifurcationDiagram:
    """The equilibria over a range of one parameter, and their bifurcations.

    `stability_changes` are those away from any fold or threshold, such as Hopf bifurcations.
    """

    parameter: str
    span: tuple[float, float]
    segments: tuple[BranchSegment, ...]
    folds: tuple[Fold, ...]
    thresholds: tuple[Threshold, ...]
    stability_changes: tuple[float, ...]
    bistable: tuple[tuple[float, float], ...] | None

    @property
    def backward(self) -> bool | None:
        known = [one.backward for one in self.thresholds if one.backward is not None]
        return any(known) if known else None


def diagram(
    branches: Sequence[Branch],
    names: Sequence[str],
    parameter: str,
    span: tuple[float, float],
    thresholds: Sequence[Threshold],
    delayed: bool,
) -> BifurcationDiagram:
    segments = [one for i, branch in enumerate(branches) for one in _segments(i, branch, delayed)]
    inner = [point for branch in branches for point in branch[1:-1]]
    folds = [
        Fold(point.value, dict(zip(names, point.state.tolist(), strict=True)))
        for point in sorted(inner, key=lambda point: point.value)
        if point.fold
    ]
    near = 1e-5 * (span[1] - span[0])
    explained = [one.value for one in folds] + [one.value for one in thresholds]
    changes = [
        after.values[0].item()
        for before, after in pairwise(segments)
        if before.branch == after.branch and {before.stable, after.stable} == {True, False}
        and all(abs(after.values[0] - value) > near for value in explained)
    ]  # fmt: skip
    changes = [
        one for i, one in enumerate(changes) if all(abs(one - x) > near for x in changes[:i])
    ]
    bistable = None if delayed else tuple(_bistable_ranges(segments, near))
    return BifurcationDiagram(
        parameter, span, tuple(segments), tuple(folds), tuple(thresholds), tuple(changes), bistable
    )


def find_thresholds(
    generation: NextGeneration,
    branches: Sequence[Branch],
    values: Floats,
    varied: int,
    span: tuple[float, float],
) -> Iterator[Threshold]:
    from scipy.optimize import brentq

    points = [point for branch in branches for point in branch]
    free = [point for point in points if not point.state[generation.infected].any()]

    def excess(value: float) -> float:
        nearby = sorted(free, key=lambda point: abs(point.value - value))[:4]
        setting = np.where(np.arange(values.size) == varied, value, values)
        try:
            state = generation.free_state(setting, [point.state for point in nearby])
            return generation.r0(state, setting) - 1
        except UndefinedR0:
            return math.nan

    grid = np.linspace(*span, _SCANNED).tolist()
    width = span[1] - span[0]
    for (left, first), (right, second) in pairwise(zip(grid, map(excess, grid), strict=True)):
        if first * second < 0 or (second == 0 and first != 0 and right < span[1]):
            value = float(brentq(excess, left, right, xtol=1e-13 * width, disp=False))
            side = _side_of_cases(generation, branches, value, width)
            yield Threshold(value, None if side is None else bool(side * (second - first) < 0))


def _side_of_cases(
    generation: NextGeneration, branches: Sequence[Branch], value: float, width: float
) -> float | None:
    """The signed step in the parameter with which the endemic branch leaves the threshold."""
    for branch in (*branches, *(branch[::-1] for branch in branches)):
        cases = np.array([point.state[generation.infected].sum() for point in branch])
        if abs(branch[0].value - value) < 1e-4 * width and cases[0] < 1e-5 * cases.max():
            offsets = (point.value - value for point in branch[1:])
            return next((one for one in offsets if abs(one) > 1e-9 * width), None)
    return None


def _segments(index: int, branch: Branch, delayed: bool) -> Iterator[BranchSegment]:
    verdicts = [None if delayed else stability(point.abscissa) for point in branch]
    known = [i for i, verdict in enumerate(verdicts) if verdict is not None]
    cuts = [a + 1 for a, b in pairwise(known) if verdicts[a] != verdicts[b]]
    for first, last in pairwise([0, *cuts, len(branch) - 1]):
        part = branch[first : last + 1]
        stable = next((one for one in verdicts[first : last + 1] if one is not None), None)
        values, states = (np.array([point[i] for point in part]) for i in range(2))
        yield BranchSegment(index, stable, values, states)


def _bistable_ranges(
    segments: Sequence[BranchSegment], near: float
) -> Iterator[tuple[float, float]]:
    spans = [(one.values.min(), one.values.max()) for one in segments if one.stable]
    edges = sorted({float(edge) for span in spans for edge in span})
    found: list[list[float]] = []
    for left, right in pairwise(edges):
        if sum(low <= left and right <= high for low, high in spans) > 1:
            if found and left - found[-1][1] < near:
                found[-1][1] = right
            else:
                found.append([left, right])
    yield from ((low, high) for low, high in found if high - low > near)
