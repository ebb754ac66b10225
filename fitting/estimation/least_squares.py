"""Local minimisation through lmfit, with its traps stepped round."""

from typing import TYPE_CHECKING

from fitting.errors import ComputationError
from fitting.estimation.residuals import Residuals

if TYPE_CHECKING:
    import lmfit


def minimise(residuals: Residuals, start: "lmfit.Parameters") -> "lmfit.minimizer.MinimizerResult":
    import lmfit

    # lmfit's default method can report success at a wrong point when it starts on a bound.
    result = lmfit.minimize(
        residuals,
        start,
        method="least_squares",
        jac=residuals.jacobian,
        scale_covar=False,
        xtol=1e-9,
        ftol=1e-12,
        gtol=1e-12,
    )
    if not result.success:
        raise ComputationError(f"the fit did not converge: {result.message}")
    return result
