"""What `estimate` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fitting.api.common.model_result import CsvResult
from fitting.inference.estimation.outcome import Estimation, ParameterEstimate
from fitting.reporting.document import Document, Extent
from fitting.reporting.records import estimation as records
from fitting.reporting.records.plain import DataTable
from fitting.reporting.views import estimation as view

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class EstimationResult(CsvResult):
    """A model's fit to data, as `estimate` returns it.

    `to_csv` and `write_csv` give the table of `predictions`.

    Attributes
    ----------
    parameters : dict of str to ParameterEstimate
        Each free parameter's `value`, `stderr` and confidence `interval`, of which an unbounded
        end is None. `determined` says whether it is identifiable from these data, and `reason`
        says why not. Each also has `at_bound`, `profile`, `confounded_with`, `bootstrap_stderr`
        and `bootstrap_interval`. The dict can be passed as `set` to another job.
    correlations : dict of str to dict of str to float
        The correlations among the estimates that have a standard error.
    converged : bool
        Whether the optimiser converged.
    sse : float
        The sum of squared errors.
    deviance : float or None
        The deviance, for counts. None for normal noise.
    log_likelihood : float or None
        The maximised log-likelihood.
    aic : float or None
        Akaike's information criterion. Compare it only between fits to the same data.
    warnings : tuple of str
        Reasons to doubt the fit, such as overdispersion, confounding or other local optima.
    notes : tuple of str
        How the data were read, where there was a choice.

    Examples
    --------
    >>> data = "data/simulated_relapse.csv"
    >>> result = fitting.estimate("relapse", data, "beta", noise="poisson")
    >>> beta = result.parameters["beta"]
    >>> round(beta.value, 1), beta.determined, result.converged
    (1.2, True, True)
    """

    _fit: Estimation
    _command = "estimate"

    @property
    def parameters(self) -> dict[str, ParameterEstimate]:
        """Each free parameter's estimate, with its uncertainty."""
        return self._fit.parameters

    @property
    def correlations(self) -> dict[str, dict[str, float]]:
        """The correlations among the estimates."""
        return self._fit.correlations

    @property
    def converged(self) -> bool:
        """Whether the optimiser converged."""
        return self._fit.converged

    @property
    def sse(self) -> float:
        """The sum of squared errors."""
        return self._fit.sse

    @property
    def deviance(self) -> float | None:
        """The deviance, or None for normal noise."""
        return self._fit.deviance

    @property
    def log_likelihood(self) -> float | None:
        """The maximised log-likelihood."""
        return self._fit.log_likelihood

    @property
    def aic(self) -> float | None:
        """Akaike's information criterion."""
        return self._fit.aic

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each free parameter: its value, standard error and interval."""
        frame = records.parameters(self._fit).to_frame()
        return frame.astype(dict.fromkeys(["value", "stderr", "low", "high"], float))

    def predictions(self) -> "pd.DataFrame":
        """Return a row for each cell of the data, empty ones too, with the fitted value.

        `low` and `high` bound the confidence band, and `prediction_low` and `prediction_high` the
        prediction band. `residual` is in standard deviations.
        """
        frame = self._table().to_frame()
        return frame.astype(dict.fromkeys(frame.columns[3:], float))

    def _table(self) -> DataTable:
        return records.predictions(self._fit)

    def _record(self) -> dict[str, Any]:
        return records.record(self._fit)

    def _view(self, extent: Extent, show_small_counts: bool) -> Document:
        return view.document(self._fit, self._sources["input"].name)
