"""What simulating returns."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.api.models.base import ModelResult
from fitting.engines.simulation import Simulation
from fitting.engines.stochastic.ensemble import Ensemble
from fitting.reporting.models import ensemble_view, simulation_view
from fitting.reporting.models.view import View, csv_text
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

    from fitting.reporting.models.panels import Panels


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult(ModelResult):
    """Simulated values at each time, for each setting of any sweep."""

    _simulation: Simulation
    _command = "simulate"

    def to_frame(self) -> "pd.DataFrame":
        """The table that the command prints."""
        import pandas as pd

        simulation, times = self._simulation, self._simulation.times
        blocks = [_rows(times, case.values, case.setting) for case in simulation.cases]
        return pd.DataFrame(np.vstack(blocks), columns=simulation_view.headings(simulation))

    def to_csv(self) -> str:
        simulation = self._simulation
        return csv_text(simulation_view.headings(simulation), simulation_view.rows(simulation))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        self._write(path, self.to_csv())

    def _record(self) -> dict[str, Any]:
        return simulation_view.record(self._simulation)

    def _view(self) -> View:
        return simulation_view.view(self._simulation)

    def _panels(self) -> "Panels":
        from fitting.reporting.models import simulation_figures

        return simulation_figures.panels(self._simulation)


@dataclass(frozen=True, eq=False, repr=False)
class EnsembleResult(ModelResult):
    """Runs in which chance plays a part, for each setting of any sweep."""

    notes: tuple[str, ...]
    _ensemble: Ensemble
    _command = "simulate"

    def to_frame(self) -> "pd.DataFrame":
        """The table that the command prints, with a row for each run and time."""
        import pandas as pd

        ensemble, (runs, times, columns) = self._ensemble, self._ensemble.cases[0].values.shape
        labels = np.column_stack([np.tile(ensemble.times, runs), np.arange(runs).repeat(times) + 1])
        blocks = [
            _rows(labels, one.values.reshape(-1, columns), one.setting) for one in ensemble.cases
        ]
        frame = pd.DataFrame(np.vstack(blocks), columns=ensemble_view.headings(ensemble))
        return frame.astype(dict.fromkeys(["run", *ensemble.model.compartments], "int64"))

    def summary(self, given_survival: bool = False) -> "pd.DataFrame":
        """For each time and column: the mean, sd, median and band of the runs, or the survivors."""
        import pandas as pd

        headings, rows = ensemble_view.summary_table(self._ensemble, given_survival)
        return pd.DataFrame(rows, columns=headings)

    def extinction(self) -> "pd.DataFrame":
        """For each setting: how many runs died out, and that probability with its interval."""
        import pandas as pd

        headings, rows = ensemble_view.extinction_table(self._ensemble)
        return pd.DataFrame(rows, columns=headings)

    def to_csv(self) -> str:
        return csv_text(ensemble_view.headings(self._ensemble), ensemble_view.rows(self._ensemble))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        self._write(path, self.to_csv())

    def _notes(self) -> Sequence[str]:
        return self.notes

    def _record(self) -> dict[str, Any]:
        return {**ensemble_view.record(self._ensemble), "notes": list(self.notes)}

    def _view(self) -> View:
        return ensemble_view.view(self._ensemble)

    def _panels(self) -> "Panels":
        from fitting.reporting.models import ensemble_figures

        return ensemble_figures.panels(self._ensemble)


def _rows(labels: Floats, values: Floats, setting: Mapping[str, float]) -> Floats:
    return np.column_stack([labels, values, np.tile([*setting.values()], (len(values), 1))])
