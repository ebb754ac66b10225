"""Local search in several bounded parameters, which may differ by many orders of magnitude."""

import math

import numpy as np

from fitting.inference.optimise.least_squares import least_squares
from fitting.inference.problem import FreeParameter, Linearised, Minimum, Problem
from fitting.support.arrays import Floats, Mask

# Tolerances: a search ends when it can lower the objective by only this fraction.
FINE, ROUGH = 1e-14, 1e-7
# With the Jacobian's columns scaled to length 1, a singular value below this counts as zero.
_SINGULAR = 1e-8
_MOST_RUNS, _EVALUATIONS_EACH = 4, 300
_NUDGE, _NEAR_BOUND, _TIE, _STALLED = 0.01, 1e-3, 1e-7, 1e-3


def minimise_on_both_scales(problem: Problem, start: Floats, tolerance: float = FINE) -> Minimum:
    """The better of two searches: on the linear scale, and on the log scale.

    The log scale suits a rate that starts at the wrong order of magnitude.
    """
    start = _off_bounds(problem, start)
    linear = minimise(problem, start, tolerance)
    if math.isinf(linear.objective):
        return linear
    nearer = _run(problem, start, np.ones(start.size, dtype=bool), ROUGH, log_scale=True)
    log = minimise(problem, nearer.values, tolerance)
    better = log.objective < (1 - _TIE) * linear.objective - problem.resolution
    surer = log.converged and not linear.converged and log.objective <= linear.objective
    return log if better or surer else linear


def minimise(
    problem: Problem, start: Floats, tolerance: float = FINE, fixed: int | None = None
) -> Minimum:
    """The minimum near `start`. The parameter whose index is `fixed` keeps its value.

    If the model fails at the start, the objective is infinite.
    """
    free = np.arange(start.size) != fixed
    best = Minimum(start, problem.objective(start), False)
    if math.isinf(best.objective):
        return best._replace(failure=problem.failure_at(start))
    # Each run rescales the parameters at the point where the run before ended.
    for _ in range(_MOST_RUNS):
        if _is_stationary(problem, best, free, tolerance):
            return Minimum(best.values, best.objective)
        before = best.objective
        best = _onto_bounds(problem, _run(problem, best.values, free, tolerance), free)
        if before - best.objective <= max(tolerance, _TIE) * best.objective + problem.resolution:
            failure = None if _is_stationary(problem, best, free, _STALLED) else best.failure
            return best._replace(converged=not failure, failure=failure)
    return Minimum(best.values, best.objective, _is_stationary(problem, best, free, ROUGH))


class _Rescaled(Problem):
    """A problem in coordinates that all start at 1, where its objective is 1 too.

    A unit step multiplies a parameter by e on the log scale, and otherwise adds its step size. So
    rates of any magnitude look alike to lmfit, and a start at 0 leaves room for a first step.
    """

    def __init__(self, problem: Problem, origin: Floats, free: Mask, log_scale: bool) -> None:
        self._problem, self._origin, self._free = problem, origin, free
        self._sizes = _step_sizes(problem, origin)[free]
        self._norm = math.sqrt(problem.objective(origin))
        first, self._limits = origin[free], np.array(problem.bounds)[:, free]
        self._logged = (first != 0) & log_scale
        with np.errstate(all="ignore"):
            logs = np.log(np.maximum(self._limits / first, 0))
            ends = 1 + np.where(self._logged, logs, (self._limits - first) / self._sizes)
        self.parameters = {f"x{i}": FreeParameter(1, *sorted(two)) for i, two in enumerate(ends.T)}

    def original(self, coordinates: Floats) -> Floats:
        """The values of all the original problem's parameters."""
        values, first, steps = self._origin.copy(), self._origin[self._free], coordinates - 1
        scaled = first * np.exp(steps * self._logged)
        moved = np.where(self._logged, scaled, first + self._sizes * steps)
        values[self._free] = np.clip(moved, *self._limits)
        return values

    def data_residuals(self, values: Floats) -> Linearised:
        original = self.original(values)
        if failure := self._problem.failure_at(original):
            raise failure
        residuals, jacobian = self._problem.residuals(original)
        stretch = np.where(self._logged, original[self._free], self._sizes) / self._norm
        return Linearised(residuals / self._norm, jacobian[:, self._free] * stretch)


def _run(
    problem: Problem, start: Floats, free: Mask, tolerance: float, log_scale: bool = False
) -> Minimum:
    """One run of least squares in rescaled coordinates. It never ends worse than it starts."""
    if not (before := problem.objective(start)):
        return Minimum(start, before)
    rescaled = _Rescaled(problem, start, free, log_scale)
    budget = _EVALUATIONS_EACH * (rescaled.start.size + 1) // (1 if tolerance == FINE else 6)
    limits = {"ftol": tolerance, "xtol": min(tolerance, 1e-10), "gtol": 1e-15, "max_nfev": budget}
    found = least_squares(rescaled, rescaled.start, None, **limits)
    values = rescaled.original(found.values)
    if (after := problem.objective(values)) < before:
        return found._replace(values=values, objective=after)
    return Minimum(start, before, failure=found.failure)


def _step_sizes(problem: Problem, values: Floats) -> Floats:
    """Each parameter's magnitude or, near zero, the change in it that would match the residuals."""
    (residuals, jacobian), (low, high) = problem.residuals(values), problem.bounds
    needed = np.linalg.norm(residuals) / np.maximum(np.linalg.norm(jacobian, axis=0), 1e-200)
    sizes = np.maximum(np.abs(values), np.clip(needed, 1e-12 * problem.scales, problem.scales))
    return np.asarray(np.minimum(sizes, high - low))


def _is_stationary(problem: Problem, point: Minimum, free: Mask, tolerance: float) -> bool:
    """Whether a full Gauss-Newton step would gain next to nothing."""
    (residuals, jacobian), (low, high) = problem.residuals(point.values), problem.bounds
    lengths = np.linalg.norm(jacobian, axis=0)
    blocked = np.where(residuals @ jacobian > 0, point.values <= low, point.values >= high)
    movable = free & ~blocked & (lengths > 0)
    columns = jacobian[:, movable] / lengths[movable]
    gain = columns @ np.linalg.lstsq(columns, residuals, rcond=_SINGULAR)[0]
    return bool(gain @ gain <= tolerance * point.objective + 1e-6 * problem.resolution)


def _off_bounds(problem: Problem, start: Floats) -> Floats:
    """The start, moved just inside its bounds: a rate of 0 may leave others with no gradient."""
    low, high = problem.bounds
    inward = (start <= low).astype(float) - (start >= high)
    sizes = problem.scales if problem.failure_at(start) else _step_sizes(problem, start)
    nudged = start + _NUDGE * inward * np.minimum(sizes, high - low)
    return start if problem.failure_at(nudged) else nudged


def _onto_bounds(problem: Problem, point: Minimum, free: Mask) -> Minimum:
    """The point, moved onto any near bound that fits as well. lmfit never quite reaches one."""
    near = _NEAR_BOUND * _step_sizes(problem, point.values)
    for bound in problem.bounds:
        distance = np.abs(point.values - bound)
        for index in np.flatnonzero(free & (distance > 0) & (distance < near)):
            values = point.values.copy()
            values[index] = bound[index]
            objective = problem.objective(values)
            if objective <= point.objective * (1 + 1e-10) + 1e-3 * problem.resolution:
                point = point._replace(values=values, objective=objective)
            point = point._replace(failure=problem.failure_at(values) or point.failure)
    return point
