"""What fitting returns."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fitting.api.sampled import SampledResult
from fitting.campus.decisions.policies.presets import published_policies
from fitting.campus.decisions.whatif.projection import CampusBaseline, CampusProjection, project
from fitting.campus.wetness.own_rates import OwnFit
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting.records import wetness as records
from fitting.reporting.records.wetness import Record
from fitting.reporting.views import fit as view

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_PRINTED_WITH_POLICIES = 12


class WetnessResult(SampledResult[CampusFit]):
    """The fit of each campus. With one campus, its headline figures are attributes here too.

    `wetness`, `interval` and `cautious_interval` take the campus to have exactly the scale's rates,
    so those intervals are too narrow. `own` allows for a campus's own rates: prefer it.
    """

    _command = "fit"

    @property
    def own(self) -> OwnFit:
        """The own-rates fit of the only campus, computed on first use."""
        return self._one().own

    @property
    def wetness(self) -> float:
        """On the shared scale. See `own.wetness`."""
        return self._one().wetness

    @property
    def interval(self) -> tuple[float, float]:
        """On the shared scale, which leaves out that campuses differ. See `own.interval`."""
        return self._one().interval

    @property
    def cautious_interval(self) -> tuple[float, float]:
        """The same, allowing for other leaving and intake but still not for other rates."""
        return self._one().cautious_interval

    @property
    def fits(self) -> bool | None:
        """Whether the shared scale fits, or None if untestable. `own` holds either way."""
        return self._one().fits

    def to_frame(self, own: bool = False) -> "pd.DataFrame":
        """One row for each campus, on the shared scale.

        Parameters
        ----------
        own
            Add the own-rates figures, in columns that start with `own_rates_`.

        Returns
        -------
        pandas.DataFrame
        """
        if own:
            self._sample()
        return fits_frame(self.campuses, own)

    def plot(self, campus: str | int | None = None) -> "Figure":
        """The survey against the model, the standing and the campus's own rates, for one campus."""
        from fitting.reporting.figures import plot_fit

        return plot_fit(fit := self._one(campus), self._own_of(fit))

    def _describe(self, campus: CampusFit) -> list[str]:
        own = self._own_of(campus)
        method = "with its own rates" if own else "on the shared scale"
        return [f"{view.headline(campus, own)}, {method}", *self._warning_lines(campus)]

    def _record(self, campus: CampusFit) -> Record:
        own = self._own_of(campus)
        return records.fit_record(campus) | records.own_block(own, records.own_fit_record)

    @cached_property
    def _projections(self) -> list[CampusProjection]:
        """Of the paper's five policies, for the terminal and the report."""
        self._sample()
        projections = [
            project(CampusBaseline.fitted(fit), published_policies()) for fit in self.campuses
        ]
        self._sample(campuses=projections)
        return projections

    def _print(self) -> None:
        from fitting.reporting.terminal import print_fit, print_fits

        projections = self._projections if len(self) <= _MOST_PRINTED_WITH_POLICIES else []
        outlooks = [projection.outlook(self._with_own) for projection in projections]
        if len(self) > 1:
            print_fits(self.campuses, self._owns(), projections, outlooks)
        else:
            print_fit(projections[0], outlooks[0])

    def _page(self, show_small_counts: bool) -> str:
        from fitting.api.pages import projection_content

        content = projection_content(self._projections, self._with_own)
        return self._render("report", show_small_counts, **content)


def fits_frame(fits: Sequence[CampusFit], own: bool = False) -> "pd.DataFrame":
    import pandas as pd

    rows = [records.fit_row(fit) | (records.own_fit_row(fit.own) if own else {}) for fit in fits]
    return pd.DataFrame(rows).astype({"fits": "boolean", "least_squares_stderr": float})
