"""Each parameter's error and interval, or the reason why it has none."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fitting.errors import shortlist
from fitting.inference.estimation.dispersion import Dispersion
from fitting.inference.estimation.outcome import Openness, ParameterEstimate
from fitting.inference.optimise.local import Landscape, Minimum
from fitting.inference.uncertainty.fisher import FisherInformation
from fitting.inference.uncertainty.profile import End, Walk
from fitting.support.arrays import Floats, Mask

# A bound this many times farther than the other end is reached only along a plateau.
_PLATEAU, _LOPSIDED = 5.0, 20.0
# Within this factor of the solver's noise, a profile would measure that noise.
_EXACT = 1e4
_OPENNESS: dict[tuple[bool, ...], Openness] = {
    (False, False): "closed",
    (True, False): "open_below",
    (False, True): "open_above",
    (True, True): "open",
}
# For each: how two values combine, and what the second becomes once the first has moved.
_COMBINATIONS: dict[str, tuple[Callable[..., float], Callable[..., float]]] = {
    "product": (lambda a, b: a * b, lambda a, b, moved: a * b / moved),
    "ratio": (lambda a, b: a / b, lambda a, b, moved: b * moved / a),
    "sum": (lambda a, b: a + b, lambda a, b, moved: a + b - moved),
    "difference": (lambda a, b: a - b, lambda a, b, moved: b + moved - a),
}


class Judge:
    """`always_confounded` marks what is confounded at the start too, and so by the model's form."""

    def __init__(
        self,
        names: list[str],
        landscape: Landscape,
        best: Minimum,
        curvature: FisherInformation,
        always_confounded: Mask,
        scatter: Dispersion | None,
        level: float,
    ) -> None:
        self._names, self._landscape, self._best = names, landscape, best
        self._curvature, self._scatter, self._level = curvature, scatter, level
        self._always_confounded, self._failing = always_confounded, set[str]()
        self.exact = best.score <= _EXACT * landscape.resolution

    def estimate(self, index: int, profile: bool) -> ParameterEstimate:
        landscape, curvature, value = self._landscape, self._curvature, self._best.values[index]
        low, high = landscape.low[index], landscape.high[index]
        found = ParameterEstimate(self._names[index], float(value), at_bound=value in (low, high))
        if not self._best.converged:
            return replace(found, reason="not_converged")
        if curvature.no_effect[index]:
            found = replace(found, reason="no_effect", profile="open")
        elif curvature.confounded[index]:
            partners = tuple(self._names[other] for other in curvature.partners(index))
            found = replace(found, reason="confounded", confounded_with=partners, profile="open")
        if self._scatter is None:
            return replace(found, reason=found.reason or "too_few")
        stderr = math.sqrt(self._scatter.dispersion * curvature.covariance[index, index])
        if found.determined and not found.at_bound:
            found = replace(found, stderr=stderr)
        width = self._scatter.cut_off(self._level) * stderr
        # Counts have a known scale, so even an exact fit to them has a profile.
        if profile and not (self.exact and self._scatter.dispersion < 1):
            return self._profiled(found, index, width, self._scatter)
        ends = (float(max(value - width, low)), float(min(value + width, high)))
        return replace(found, interval=ends) if found.determined else found

    def _profiled(
        self, found: ParameterEstimate, index: int, width: float, scatter: Dispersion
    ) -> ParameterEstimate:
        curvature = self._curvature
        allowance = scatter.dispersion * scatter.cut_off(self._level) ** 2
        size, drift = max(abs(found.value), self._landscape.typical[index]), 0 * self._best.values
        if found.determined:
            size = max(size, math.sqrt(allowance) / curvature.lengths[index])
            drift = curvature.covariance[index] / curvature.covariance[index, index]
        walk = Walk(self._landscape, self._best, index, allowance, drift)
        if found.reason == "confounded" and self._always_confounded[index]:
            walk.look_about(abs(found.value) or size)
            return replace(found, curve=walk.curve)
        expected = width if found.determined else math.inf
        low, high = (walk.end(side, expected, size) for side in (-1, 1))
        if "failed" in (low.kind, high.kind):
            self._failing.add(found.name)
        opened = tuple(_is_open(*pair, found, expected) for pair in ((low, high), (high, low)))
        found = replace(found, profile=_OPENNESS[opened], curve=walk.curve)
        if all(opened):
            return replace(found, stderr=None, reason=found.reason or "open_profile")
        # Where the profile is far from a parabola, no one error describes it.
        reach = max(found.value - low.value, high.value - found.value)
        fitting = not any(opened) and expected / _LOPSIDED < reach < _LOPSIDED * expected
        return replace(
            found,
            stderr=found.stderr if fitting else None,
            interval=(
                None if opened[0] else float(low.value),
                None if opened[1] else float(high.value),
            ),
            reason="open_profile" if any(opened) else None,
        )

    def warnings(self, estimates: list[ParameterEstimate]) -> Iterator[str]:
        def named(reason: str) -> str:
            names = [one.name for one in estimates if one.reason == reason]
            return shortlist(names) if names else ""

        if names := named("no_effect"):
            yield (
                f"Not determined: {names}, with no effect on the fit here, so the value shown is "
                "arbitrary. Leave it fixed, observe something that it affects, or start elsewhere."
            )
        sets = (sorted([i, *self._curvature.partners(i)]) for i in range(len(estimates)))
        for group in dict.fromkeys(map(tuple, sets)):
            if len(group) > 1 and not estimates[group[0]].determined:
                fixable = ". Leave one of them fixed" * bool(self._always_confounded[group[0]])
                yield (
                    f"Not determined: {shortlist(self._names[index] for index in group)}. They are "
                    f"confounded: {self._combination(group)}{fixable}."
                )
        for one in estimates:
            sides = {"open_below": "lower", "open_above": "higher"}.get(one.profile or "")
            if one.reason == "open_profile" and one.name in self._failing:
                yield (
                    f"Not determined: {one.name}. The model fails at values that the data do not "
                    "rule out. If those values make no sense, exclude them with --bounds."
                )
            elif one.reason == "open_profile":
                yield (
                    f"Not determined: {one.name}. Its profile is open: but for any bounds, far "
                    f"{sides or 'lower and higher'} values fit about as well."
                )
        if names := named("too_few"):
            yield (
                f"Not determined: {names}. The fit uses up every observation, which leaves none to "
                "measure the noise by. Add data, or free fewer parameters."
            )
        for one in estimates:
            if one.at_bound and one.interval:
                yield (
                    f"The best value of {one.name} is on its bound, {one.value:g}. It has no "
                    "standard error, and its interval is one-sided."
                )

    def _combination(self, group: tuple[int, ...]) -> str:
        """Slopes at one point cannot tell a product from a sum, so each is tried a way off."""
        here = self._landscape.at(self._best.values)
        if len(group) == 2 and here is not None and self._best.values[list(group)].all():
            pair: Floats = self._best.values[list(group)]
            effect = abs(pair[0]) * np.linalg.norm(here.jacobian[:, group[0]])
            for kind, (combine, undo) in _COMBINATIONS.items():
                values = self._best.values.copy()
                values[list(group)] = 1.1 * pair[0], undo(*pair, 1.1 * pair[0])
                there = self._landscape.at(values)
                if there and np.linalg.norm(there.values - here.values) < 1e-5 * effect:
                    return f"the data see only their {kind}, {combine(*pair):.5g}"
        return "a change in one can be undone by the rest"


def _is_open(end: End, other: End, found: ParameterEstimate, expected: float) -> bool:
    """Whether the data set no limit on this side. A near bound is a limit that they agree with."""
    distance = abs(end.value - found.value)
    if end.kind == "propped":
        return expected > _PLATEAU * distance
    if end.kind != "bound":
        return end.kind != "crossed"
    if other.kind not in ("crossed", "propped") or found.reason:
        return True
    reach = abs(other.value - found.value)
    return distance > _PLATEAU * reach or expected > _LOPSIDED * (distance + reach)
