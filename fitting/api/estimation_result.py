"""What `estimate` returns."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fitting.api.models.base import ModelResult
from fitting.inference.estimation.outcome import Estimation, ParameterEstimate
from fitting.reporting.models import estimate_view
from fitting.reporting.models.view import View, csv_text

if TYPE_CHECKING:
    import pandas as pd

    from fitting.reporting.models.panels import Panels


@dataclass(frozen=True, eq=False, repr=False)
class EstimationResult(ModelResult):
    """`parameters` has each free parameter's `value`, `stderr`, `interval` and `determined`."""

    notes: tuple[str, ...]
    _fit: Estimation
    _command = "estimate"

    @property
    def parameters(self) -> dict[str, ParameterEstimate]:
        return self._fit.parameters

    @property
    def correlations(self) -> dict[str, dict[str, float]]:
        return self._fit.correlations

    @property
    def converged(self) -> bool:
        return self._fit.converged

    @property
    def sse(self) -> float:
        return self._fit.sse

    @property
    def deviance(self) -> float | None:
        return self._fit.deviance

    @property
    def log_likelihood(self) -> float | None:
        return self._fit.log_likelihood

    @property
    def aic(self) -> float | None:
        return self._fit.aic

    def to_frame(self) -> "pd.DataFrame":
        """One row for each free parameter."""
        import pandas as pd

        columns = ["parameter", "value", "stderr", "low", "high", "determined", "at_bound"]
        rows = [
            [
                name,
                one.value,
                one.stderr,
                *(one.interval or (None, None)),
                one.determined,
                one.at_bound,
            ]
            for name, one in self.parameters.items()
        ]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:5], float))

    def predictions(self) -> "pd.DataFrame":
        """One row for each cell of the data, empty ones too, with the fit and its bands."""
        import pandas as pd

        columns = estimate_view.PREDICTION_HEADINGS
        frame = pd.DataFrame(estimate_view.prediction_rows(self._fit), columns=list(columns))
        return frame.astype(dict.fromkeys(columns[3:], float))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the predictions."""
        rows = estimate_view.prediction_rows(self._fit)
        self._write(path, csv_text(estimate_view.PREDICTION_HEADINGS, rows))

    def _notes(self) -> Sequence[str]:
        return self.notes

    def _record(self) -> dict[str, Any]:
        return {**estimate_view.record(self._fit), "notes": list(self.notes)}

    def _view(self) -> View:
        return estimate_view.view(self._fit, self._sources["input"].name)

    def _panels(self) -> "Panels":
        from fitting.reporting.models import estimate_figures

        return estimate_figures.panels(self._fit)
