"""What a fit of any model finds."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from fitting.inference.estimation.dispersion import Dispersion
from fitting.inference.estimation.problem import Observations
from fitting.inference.optimise.multistart import Search
from fitting.language.model import Model
from fitting.support.arrays import Floats

Reason: TypeAlias = Literal["no_effect", "confounded", "open_profile", "too_few", "not_converged"]
Openness: TypeAlias = Literal["closed", "open_below", "open_above", "open"]


@dataclass(frozen=True)
class ParameterEstimate:
    """An end of `interval` is None where the data leave it open, and the whole if both are.

    `curve` has the values at which the profile was found, and its rise over the cut-off's.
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
        return self.reason is None

    def __float__(self) -> float:
        """So that a fit's parameters can be `set` in a later job."""
        return self.value


@dataclass(frozen=True, eq=False)
class Bands:
    """Row × observable, for the rows of `data`. Each band has its two ends first, or NaN."""

    data: Observations
    fitted: Floats
    band: Floats
    prediction_band: Floats


@dataclass(frozen=True, eq=False)
class Estimation:
    """`residuals` are row × observable, observed less fitted, in standard deviations."""

    model: Model
    free: frozenset[str]  # by the model's own names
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
    scatter: Dispersion | None
    size: float | None
    search: Search
    rivals: tuple[dict[str, float], ...]
    draws: Floats | None
    at_rows: Bands
    smooth: Bands | None
    residuals: Floats
    warnings: tuple[str, ...]
