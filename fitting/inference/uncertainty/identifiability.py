"""Warnings about identifiability: which parameters the data do not determine, and what to do."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fitting.errors import shortlist
from fitting.inference.problem import Problem
from fitting.inference.uncertainty.intervals import ConfidenceIntervals, ParameterEstimate
from fitting.support.arrays import Floats

# For each: how two values combine, and what the second must become once the first has moved.
_COMBINATIONS: dict[str, tuple[Callable[..., float], Callable[..., float]]] = {
    "product": (lambda a, b: a * b, lambda a, b, moved: a * b / moved),
    "ratio": (lambda a, b: a / b, lambda a, b, moved: b * moved / a),
    "sum": (lambda a, b: a + b, lambda a, b, moved: a + b - moved),
    "difference": (lambda a, b: a - b, lambda a, b, moved: b + moved - a),
}


def identifiability_warnings(
    intervals: ConfidenceIntervals, estimates: Sequence[ParameterEstimate]
) -> Iterator[str]:
    if names := [one.name for one in estimates if one.reason == "no_effect"]:
        yield (
            f"Not determined: {shortlist(names)}, with no effect on the fit here, so its value is "
            "arbitrary. Leave it fixed, observe something that it affects, or start elsewhere."
        )
    groups = (sorted([i, *intervals.information.confounded_with(i)]) for i in range(len(estimates)))
    for group in dict.fromkeys(map(tuple, groups)):
        if len(group) > 1 and not estimates[group[0]].determined:
            how = _confounding(intervals.problem, intervals.best.values, list(group))
            yield (
                f"Not determined: {shortlist(estimates[index].name for index in group)}. They are "
                f"confounded: {how}."
                + (" Leave one of them fixed." if intervals.structural[group[0]] else "")
            )
    for one in estimates:
        side = {"open_below": "lower", "open_above": "higher"}.get(one.profile or "")
        if one.reason == "open_profile" and one.name in intervals.failed:
            yield (
                f"Not determined: {one.name}. The model fails at values that the data do not rule "
                "out. If those values make no sense, exclude them with `bounds=`."
            )
        elif one.reason == "open_profile":
            yield (
                f"Not determined: {one.name}. Its profile likelihood is open: far "
                f"{side or 'lower and higher'} values fit about as well, up to any bounds."
            )
    if names := [one.name for one in estimates if one.reason == "too_few"]:
        yield (
            f"Not determined: {shortlist(names)}. There are no more observations than parameters, "
            "so the noise cannot be estimated. Add data, or free fewer parameters."
        )
    for one in estimates:
        if one.at_bound and one.interval:
            yield (
                f"The best value of {one.name} is on its bound, {one.value:g}. It has no standard "
                "error, and its interval is one-sided."
            )


def _confounding(problem: Problem, best: Floats, group: list[int]) -> str:
    """Derivatives at one point cannot tell a product from a sum, so each is tried a way off."""
    pair = best[group]
    if len(group) == 2 and pair.all():
        here, jacobian = problem.residuals(best)
        effect = abs(pair[0]) * np.linalg.norm(jacobian[:, group[0]])
        for kind, (combine, compensate) in _COMBINATIONS.items():
            values = best.copy()
            values[group] = 1.1 * pair[0], compensate(*pair, 1.1 * pair[0])
            there = np.inf if problem.failure_at(values) else problem.residuals(values).values
            if np.linalg.norm(there - here) < 1e-5 * effect:
                return f"the data determine only their {kind}, {combine(*pair):.5g}"
    return "a change in one can be undone by the rest"
