"""What the campus jobs return."""

from typing import TYPE_CHECKING

from fitting.api.base import Result
from fitting.campus.policies import choose_policies
from fitting.campus.projection import CampusProjection, Scenario, project_fit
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
        return [headline, *(f"  Warning: {warning}" for warning in campus.warnings)]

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

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._one().warnings

    def _print(self) -> None:
        from fitting.reporting.terminal import print_fits

        print_fits(self.campuses)

    def _page(self, show_small_counts: bool) -> str:
        from fitting.reporting.html import render

        projections = [project_fit(fit, choose_policies((), ())) for fit in self.campuses]
        return render(projections, self._provenance, show_small_counts)


class WhatIfResult(Result[CampusProjection]):
    """Each policy's projected effect on each campus."""

    _command = "whatif"

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The scenarios of the only campus."""
        return self._one().scenarios

    def to_frame(self) -> "pd.DataFrame":
        """One row for each campus, scenario and group."""
        import pandas as pd

        frame = pd.DataFrame([row for one in self.campuses for row in records.projection_rows(one)])
        numeric = dict.fromkeys(("ratio", "ratio_low", "ratio_high"), "float")
        return frame.astype({**numeric, "determined": "boolean", "fits": "boolean"})

    def plot(self, campus: str | int | None = None) -> "Figure":
        """Each group's change year by year, for one campus."""
        from fitting.reporting.figures import plot_projection

        return plot_projection(self._one(campus))

    def _describe(self, campus: CampusProjection) -> list[str]:
        known = campus.fit is None or campus.fit.determined
        return [
            say.headline(campus.fit) if campus.fit else f"A campus of {campus.campus}",
            *(f"  Warning: {warning}" for warning in campus.warnings),
            *(
                f"  {scenario.name}: binge drinkers projected "
                + (say.change(scenario.ratio["binge"]) if known else "unknown")
                + (f" ({span})" if (span := say.change_span(scenario, "binge")) else "")
                for scenario in campus.scenarios
            ),
        ]

    def _record(self, campus: CampusProjection) -> Record:
        return records.projection_record(campus)

    def _print(self) -> None:
        from fitting.reporting.terminal import print_projections

        print_projections(self.campuses)

    def _page(self, show_small_counts: bool) -> str:
        from fitting.reporting.html import render

        return render(self.campuses, self._provenance, show_small_counts)
