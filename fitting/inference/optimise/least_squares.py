"""One run of bounded least squares through lmfit, with its traps avoided."""

import math
from collections.abc import Iterable

import numpy as np

from fitting.inference.problem import Bounds, Linearised, Minimum, Problem
from fitting.inference.residuals import Residuals
from fitting.language.model import Parameter
from fitting.support.arrays import Floats


class _Trials(Residuals):
    """A residual function that rejects a point at which the model fails, and keeps the best."""

    def __init__(self, problem: Problem, start: Floats, bounds: Bounds) -> None:
        self._problem, self.best = problem, Minimum(start, math.inf)
        limits = np.column_stack([start, *bounds]).tolist()
        self.free = {f"x{index}": Parameter(*one) for index, one in enumerate(limits)}

    def at(self, values: Iterable[float]) -> Linearised:
        point, best = np.fromiter(values, float), self.best
        if failure := self._problem.failure_at(point):
            if math.isinf(best.objective):
                raise failure
            self.best, shape = best._replace(failure=failure), self._shape
            # scipy shortens a step whose residuals are infinite.
            return Linearised(np.full(shape[0], np.inf), np.zeros(shape))
        found = self._problem.residuals(point)
        self._shape: tuple[int, ...] = found.jacobian.shape
        if (objective := float(found.values @ found.values)) < best.objective:
            self.best = Minimum(point, objective, failure=best.failure)
        return found


def least_squares(
    problem: Problem, start: Floats, bounds: Bounds | None = None, **options: object
) -> Minimum:
    """The best point tried. `options` are lmfit's: `xtol`, `ftol`, `gtol` and `max_nfev`.

    It raises ComputationError only if the model fails at the start.
    """
    import lmfit

    trials = _Trials(problem, start, bounds or problem.bounds)
    options |= {"jac": trials.jacobian, "x_scale": problem.scales, "nan_policy": "propagate"}
    # lmfit's default method can report success at a wrong point when it starts on a bound. Its
    # standard errors, which go unused, are zero or roots of negative numbers where the fit is flat.
    with np.errstate(all="ignore"):
        result = lmfit.minimize(trials, trials.parameters(), "least_squares", **options)
    # When it runs out of evaluations, lmfit returns its last trial, which may be a rejected one.
    return trials.best._replace(converged=bool(result.success and not result.aborted))
