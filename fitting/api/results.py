"""What fitting returns."""

from typing import TYPE_CHECKING

from fitting.api.base import Result
from fitting.campus.decisions.policies import published_policies
from fitting.campus.decisions.projection import Campus, project
from fitting.campus.wetness import CampusFit
from fitting.reporting import records
from fitting.reporting import sentences as say
from fitting.reporting.records import Record

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class FitsResult(Result[CampusFit]):
    """A result with a fit for each campus."""

    def to_frame(self) -> "pd.DataFrame":
        """One row for each campus."""
        import pandas as pd

        frame = pd.DataFrame([records.fit_row(fit) for fit in self.campuses])
        return frame.astype({"fits": "boolean", "least_squares_stderr": float})

    def plot(self, campus: str | int | None = None) -> "Figure":
        """The survey against the model, the likelihood curve and the standing, for one campus."""
        from fitting.reporting.figures import plot_fit

        return plot_fit(self._one(campus))

    def _describe(self, campus: CampusFit) -> list[str]:
        headline = f"{say.headline(campus)}; the model {say.verdict(campus)}"
        return [headline, *self._warning_lines(campus)]

    def _record(self, campus: CampusFit) -> Record:
        return records.fit_record(campus)


class WetnessResult(FitsResult):
    """The fit of each campus. With one campus, its headline figures are attributes here too."""

    _command = "fit"

    @property
    def wetness(self) -> float:
        return self._one().wetness

    @property
    def interval(self) -> tuple[float, float]:
        return self._one().interval

    @property
    def cautious_interval(self) -> tuple[float, float]:
        return self._one().cautious_interval

    @property
    def fits(self) -> bool | None:
        return self._one().fits

    def _print(self) -> None:
        from fitting.reporting.terminal import print_fits

        print_fits(self.campuses)

    def _page(self, show_small_counts: bool) -> str:
        from fitting.reporting.html import render

        projections = [project(Campus.fitted(fit), published_policies()) for fit in self.campuses]
        return render("report", self._provenance, show_small_counts, projections=projections)
