"""The record of a model's fit to a time series."""

from dataclasses import dataclass

from fitting.inference.estimation.bands import Bands
from fitting.inference.optimise.multistart import Multistart
from fitting.inference.uncertainty.dispersion import Dispersion
from fitting.inference.uncertainty.intervals import ParameterEstimate
from fitting.language.model import Model
from fitting.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Estimation:
    """A model's fit to a time series, with its uncertainty and diagnostics.

    Attributes
    ----------
    free
        The model's own names for the parameters that were fitted.
    noise, size
        The likelihood's name, and the negative binomial's size if that is the one.
    dispersion
        The dispersion. None if the fit did not converge, or left no degrees of freedom.
    search, other_optima
        The multistart search, and the other optima that it found which fit about as well.
    draws
        The bootstrap's estimates, as replicate × parameter.
    at_rows, smooth
        The fitted values and their bands at the data's times, and on a fine grid.
    residuals
        Row × observable: observed less fitted, in standard deviations.
    """

    model: Model
    free: frozenset[str]
    noise: str
    level: float
    parameters: dict[str, ParameterEstimate]
    correlations: dict[str, dict[str, float]]
    converged: bool
    sse: float
    deviance: float | None
    log_likelihood: float | None
    aic: float | None
    observations: int
    dispersion: Dispersion | None
    size: float | None
    search: Multistart
    other_optima: tuple[dict[str, float], ...]
    draws: Floats | None
    at_rows: Bands
    smooth: Bands | None
    residuals: Floats
    warnings: tuple[str, ...]
