"""Each parameter's standard error and confidence interval, or the reason why it has none."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from fitting.inference.problem import Minimum, Problem
from fitting.inference.uncertainty.dispersion import Dispersion
from fitting.inference.uncertainty.fisher import FisherInformation
from fitting.inference.uncertainty.profile import ProfileEnd, ProfileLikelihood
from fitting.support.arrays import Floats, Mask

Reason: TypeAlias = Literal["no_effect", "confounded", "open_profile", "too_few", "not_converged"]
Openness: TypeAlias = Literal["closed", "open_below", "open_above", "open"]

# A bound this many times farther than the other end is reached only along a plateau.
_PLATEAU = 5.0
# A standard error that is wrong by this factor about the profile's width describes nothing.
_LOPSIDED = 20.0
# Within this factor of the solver's numerical error, a profile would only measure that error.
_EXACT = 1e4
_OPENNESS: tuple[Openness, ...] = ("closed", "open_below", "open_above", "open")


@dataclass(frozen=True)
class ParameterEstimate:
    """One fitted parameter, with its uncertainty.

    Attributes
    ----------
    name : str
        The parameter's name.
    value : float
        The best fit.
    stderr : float or None
        From the Fisher information. None on a bound, or where no one error describes the profile.
    interval : tuple of (float or None), or None
        The confidence interval. An end is None where the data leave it open, and the whole is None
        if they leave both.
    at_bound : bool
        Whether the value lies on one of its bounds.
    reason : str or None
        Why the parameter is not identifiable: "no_effect", "confounded", "open_profile", "too_few"
        observations or "not_converged".
    confounded_with : tuple of str
        The parameters that can undo a change in this one.
    profile : str or None
        Whether its profile likelihood is "closed", "open_below", "open_above" or "open".
    bootstrap_stderr, bootstrap_interval
        The same from the bootstrap, or None.
    curve : tuple of arrays, or None
        The values at which the profile was found, and its rise as a fraction of the threshold.
    """

    name: str
    value: float
    stderr: float | None = None
    interval: tuple[float | None, float | None] | None = None
    at_bound: bool = False
    reason: Reason | None = None
    confounded_with: tuple[str, ...] = field(default=(), repr=False)
    profile: Openness | None = field(default=None, repr=False)
    bootstrap_stderr: float | None = field(default=None, repr=False)
    bootstrap_interval: tuple[float, float] | None = field(default=None, repr=False)
    curve: tuple[Floats, Floats] | None = field(default=None, repr=False, compare=False)

    @property
    def determined(self) -> bool:
        """Whether the data identify this parameter."""
        return self.reason is None

    def __float__(self) -> float:
        """The value, so that a fit's parameters can be `set` in a later job."""
        return self.value


@dataclass(eq=False)
class ConfidenceIntervals:
    """The confidence intervals about a problem's best fit, found one parameter at a time.

    `dispersion` is None if no observation is left to estimate it. `failed` collects the parameters
    whose profile came to values at which the model fails.
    """

    problem: Problem
    best: Minimum
    information: FisherInformation
    dispersion: Dispersion | None
    level: float
    failed: set[str] = field(default_factory=set)

    @property
    def exact(self) -> bool:
        """Whether the model matches the data to about the solver's precision."""
        return self.best.objective <= _EXACT * self.problem.resolution

    @cached_property
    def structural(self) -> Mask:
        """Which parameters are unidentifiable at the start too, and so probably at any values."""
        if self.problem.failure_at(self.problem.start):
            return np.asarray(self.information.confounded)
        at_start = FisherInformation(self.problem, self.problem.start)
        return np.asarray(at_start.confounded | at_start.no_effect)

    def estimate(self, index: int, profile: bool) -> ParameterEstimate:
        """With a profile-likelihood interval, or else a Wald interval. It may raise BetterFit."""
        information, names = self.information, list(self.problem.parameters)
        value, low, high = (float(one[index]) for one in (self.best.values, *self.problem.bounds))
        found = ParameterEstimate(names[index], value, at_bound=value in (low, high))
        if not self.best.converged:
            return replace(found, reason="not_converged")
        if information.no_effect[index]:
            found = replace(found, reason="no_effect", profile="open")
        elif information.confounded[index]:
            others = tuple(names[other] for other in information.confounded_with(index))
            found = replace(found, reason="confounded", confounded_with=others, profile="open")
        if self.dispersion is None:
            return replace(found, reason=found.reason or "too_few")
        stderr = math.sqrt(self.dispersion.dispersion * information.covariance[index, index])
        if found.determined and not found.at_bound:
            found = replace(found, stderr=stderr)
        width = math.inf if found.reason else self.dispersion.critical_value(self.level) * stderr
        # Counts have a known variance, so even an exact fit to them has a profile.
        if profile and not (self.exact and self.dispersion.dispersion < 1):
            return self._profiled(found, index, width, self.dispersion.threshold(self.level))
        ends = max(value - width, low), min(value + width, high)
        return replace(found, interval=ends) if found.determined else found

    def _profiled(
        self, found: ParameterEstimate, index: int, width: float, threshold: float
    ) -> ParameterEstimate:
        """`width` is the half-width of the Wald interval, and infinite where there is none."""
        profile = ProfileLikelihood(self.problem, self.best, index, threshold)
        size, tangent = max(abs(found.value), self.problem.scales[index]), 0 * self.best.values
        if found.determined:
            size = max(size, math.sqrt(threshold) / self.information.sensitivities[index])
            tangent = self.information.covariance[index] / self.information.covariance[index, index]
        if found.reason == "confounded" and self.structural[index]:
            profile.sketch(abs(found.value) or size)
            return replace(found, curve=profile.curve)
        low, high = (profile.end(side, width, size, tangent) for side in (-1, 1))
        if "failed" in (low.kind, high.kind):
            self.failed.add(found.name)
        below, above = _is_open(low, high, found, width), _is_open(high, low, found, width)
        found = replace(found, profile=_OPENNESS[below + 2 * above], curve=profile.curve)
        if below and above:
            return replace(found, stderr=None, reason=found.reason or "open_profile")
        ends = None if below else float(low.value), None if above else float(high.value)
        if below or above:
            return replace(found, stderr=None, interval=ends, reason="open_profile")
        longer_side = max(found.value - low.value, high.value - found.value)
        stderr = found.stderr if width / _LOPSIDED < longer_side < _LOPSIDED * width else None
        return replace(found, stderr=stderr, interval=ends, reason=None)


def _is_open(end: ProfileEnd, other: ProfileEnd, found: ParameterEstimate, width: float) -> bool:
    """Whether the data set no limit on this side. A near bound is a limit that they agree with."""
    distance = abs(end.value - found.value)
    if end.kind == "constrained":
        return bool(width > _PLATEAU * distance)
    if end.kind != "bound":
        return end.kind != "crossed"
    if other.kind not in ("crossed", "constrained") or found.reason:
        return True
    opposite = abs(other.value - found.value)
    return bool(distance > _PLATEAU * opposite or width > _LOPSIDED * (distance + opposite))
