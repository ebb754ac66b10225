"""What the jobs on a study return."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fitting.api.base import Result
from fitting.api.results import fits_frame
from fitting.api.tabulation import TabulationResult
from fitting.campus.calibration.findings import Calibration
from fitting.campus.calibration.regression import Regression
from fitting.campus.calibration.resampling import CrossValidation
from fitting.campus.model.scale import ModelDiscrepancy, Scale
from fitting.campus.model.scale_file import ranges_record, scale_record
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting import study_records, study_sentences
from fitting.reporting.records import wetness as records
from fitting.reporting.records.wetness import Record
from fitting.reporting.views import fit as fit_view
from fitting.support import files
from fitting.tables.survey import SIMULATED_DATA

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class CalibrationResult(Result[CampusFit]):
    """A calibrated scale, and the fit of each campus on it."""

    _calibration: Calibration
    explanation: Regression | None
    _other_inputs: tuple[Path, ...]
    _command = "calibrate"

    @property
    def ranges(self) -> dict[str, dict[str, float]]:
        return ranges_record(self._calibration.scale)

    @property
    def converged(self) -> bool:
        return self._calibration.outcome.converged

    @property
    def misfit(self) -> ModelDiscrepancy:
        return self._calibration.misfit

    @property
    def cross_validation(self) -> CrossValidation | None:
        return self._calibration.cross_validation

    @property
    def warnings(self) -> tuple[str, ...]:
        """About the scale and the study. Each campus has its own as well."""
        return self._calibration.warnings

    def __repr__(self) -> str:
        lines = study_sentences.summary(self._calibration, self.explanation)
        return "\n".join(
            [
                study_sentences.headline(self._calibration),
                *(f"  {label}: {text}" for label, text in lines),
                *(f"  Warning: {warning}" for warning in self.warnings),
            ]
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row for each campus."""
        return fits_frame(self.campuses)

    def ranges_frame(self) -> "pd.DataFrame":
        """One row for each rate and end."""
        import pandas as pd

        return pd.DataFrame(study_records.range_rows(self._calibration))

    def to_dict(self) -> Record:
        """The object that `--json` prints. It opens as a calibration file too."""
        findings = study_records.findings(self._calibration, self.explanation)
        return {**super().to_dict(), **findings, **scale_record(self._calibration.scale)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the calibration file, for the `ranges` of a later job. It omits the surveys."""
        record = self.to_dict()
        del record["campuses"]
        _save_json(Path(path), record, self._inputs())

    def plot(self, campus: str | int | None = None) -> "Figure":
        """Each rate against wetness; or for a campus named, its fit."""
        from fitting.reporting.figures import plot_fit
        from fitting.reporting.study_figures import plot_calibration

        if campus is not None:
            return plot_fit(self._one(campus), None)
        return plot_calibration(self._calibration, self.explanation)

    def _describe(self, campus: CampusFit) -> list[str]:
        return [fit_view.headline(campus, None)]

    def _record(self, campus: CampusFit) -> Record:
        return records.fit_record(campus)

    def _inputs(self) -> list[Path]:
        return [*super()._inputs(), *self._other_inputs]

    def _print_notices(self) -> None:
        from fitting.reporting.notices import print_notices

        print_notices(self.campuses, self.rows, self.warnings)

    def _print(self) -> None:
        from fitting.reporting.study_terminal import print_calibration

        print_calibration(self._calibration, self.explanation)

    def _page(self, show_small_counts: bool) -> str:
        from fitting.reporting.html import render_study

        return render_study(
            self._calibration, self.explanation, self._provenance, show_small_counts
        )


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedStudy(TabulationResult):
    """Simulated counts, and the truth behind them."""

    _truth: Scale
    _other_inputs: tuple[Path, ...]
    _command = "synthesize"

    @property
    def truth(self) -> Record:
        """Each campus's true `wetness` and the true `ranges`, as in a calibration file."""
        about = {key: value for key, value in super().to_dict().items() if key != "campuses"}
        return {**about, "simulated": True, **scale_record(self._truth)}

    def to_dict(self) -> Record:
        return {**super().to_dict(), **self.truth}

    def save_truth(self, path: str | os.PathLike[str]) -> None:
        _save_json(Path(path), self.truth, self._inputs())

    def _print_notices(self) -> None:
        from fitting.reporting.notices import print_notices

        print_notices((), None, [SIMULATED_DATA])

    def _inputs(self) -> list[Path]:
        return [*self._other_inputs]


def _save_json(path: Path, record: Record, inputs: list[Path]) -> None:
    files.check_suffix(path, ".json", inputs)
    files.save(path, json.dumps(record, indent=2, allow_nan=False) + "\n")
