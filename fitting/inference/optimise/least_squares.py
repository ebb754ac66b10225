"""Local minimisation through lmfit, with its traps stepped round."""

from typing import TYPE_CHECKING

import numpy as np

from fitting.errors import ComputationError
from fitting.inference.residuals import Residuals
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    import lmfit

_MOST_STEPS = 30
_NEAR_ENOUGH = 1e-4


def minimise(
    residuals: Residuals, start: "lmfit.Parameters", tolerance: float = 1e-9
) -> "lmfit.minimizer.MinimizerResult":
    result = _least_squares(residuals, start, xtol=tolerance, ftol=tolerance / 1000, gtol=1e-12)
    if not result.success:
        raise ComputationError(f"the fit did not converge: {result.message}")
    return result


def search(
    residuals: Residuals, sizes: Floats, tolerance: float, most_evaluations: int, **options: object
) -> tuple[Floats, bool]:
    """The best point found, and whether it settled. A flat valley can be followed for ever."""
    best = (np.inf, np.array([parameter.value for parameter in residuals.free.values()]))

    def remember(parameters: "lmfit.Parameters", _: int, errors: Floats) -> None:
        # Cut short, lmfit returns its last trial, which may be a rejected one.
        nonlocal best
        if errors @ errors < best[0]:
            best = (
                float(errors @ errors),
                np.array([parameters[name].value for name in residuals.free]),
            )

    result = _least_squares(
        residuals,
        residuals.parameters(),
        x_scale=sizes,
        max_nfev=most_evaluations,
        iter_cb=remember,
        **{"xtol": tolerance, "ftol": tolerance, **options},
    )
    return best[1], bool(result.success and not result.aborted)


def nearest_minimum(residuals: Residuals, value: float) -> float:
    """Gauss-Newton steps in one bounded parameter, for refits too many and too near for lmfit."""
    (bounds,) = residuals.free.values()
    errors, jacobian = residuals.at([value])
    for _ in range(_MOST_STEPS):
        slopes = jacobian[:, 0]
        step = -float(errors @ slopes) / max(float(slopes @ slopes), 1e-300)
        step = min(max(step, bounds.min - value), bounds.max - value)
        while abs(step) > _NEAR_ENOUGH:
            trial = residuals.at([value + step])
            if trial.values @ trial.values < errors @ errors:
                break
            step /= 2
        else:
            return value + step
        value, (errors, jacobian) = value + step, trial
    return value


def _least_squares(
    residuals: Residuals, start: "lmfit.Parameters", **options: object
) -> "lmfit.minimizer.MinimizerResult":
    import lmfit

    # lmfit's default method can report success at a wrong point when it starts on a bound. Its
    # standard errors, which go unused, are zero or roots of negative numbers where the fit is flat.
    with np.errstate(invalid="ignore", divide="ignore"):
        return lmfit.minimize(
            residuals, start, "least_squares", jac=residuals.jacobian, scale_covar=False, **options
        )
