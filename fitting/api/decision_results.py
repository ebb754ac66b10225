"""What `what_if`, `plan` and `evaluate` return."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fitting.api.sampled import SampledResult
from fitting.campus.decisions.evaluation.shared_scale import Evaluation, OwnEvaluation
from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.campus.decisions.whatif.projection import CampusProjection, Scenario
from fitting.campus.wetness.own_rates import OwnFit
from fitting.reporting import sentences as say
from fitting.reporting.decisions import records
from fitting.reporting.records.wetness import Record
from fitting.reporting.views import evaluate, plan, whatif
from fitting.support import files
from fitting.tables.writer import as_csv

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# Any other column but a name holds numbers, also where all of them are missing.
_COLUMN_TYPES = {
    **dict.fromkeys(("fits", "determined", "reachable", "already_met"), "boolean"),
    **dict.fromkeys(("own_rates_unusual", "own_rates_converged"), "boolean"),
    **dict.fromkeys(("own_rates_respondents_per_year", "own_rates_effective_draws"), "Int64"),
    **dict.fromkeys(("rank", "respondents_per_year", "cautious_respondents_per_year"), "Int64"),
    **dict.fromkeys(("year", "change_year"), "int64"),
}
_NAMES = ("campus", "scenario", "group")


class WhatIfResult(SampledResult[CampusProjection]):
    """Each policy's projected effect on each campus.

    A scenario's `ratio`, `share` and their intervals take the campus to have exactly the scale's
    rates, so those intervals are far too narrow. Its `own` allows for own rates: prefer it.
    """

    _command = "whatif"

    @property
    def own(self) -> OwnFit | None:
        """The own-rates fit of the only campus, computed on first use. None with no survey."""
        return self._one().own

    @property
    def fits(self) -> bool | None:
        return self._one().fits

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The scenarios of the only campus."""
        return self._one().scenarios

    def to_frame(self, yearly: bool = False, own: bool = False) -> "pd.DataFrame":
        """One row for each campus, scenario and group, on the shared scale.

        Parameters
        ----------
        yearly
            A row for every year, and not only the last.
        own
            Add the own-rates figures, in columns that start with `own_rates_`.

        Returns
        -------
        pandas.DataFrame
        """
        if own:
            self._sample()
        return _frame(self._rows(yearly, own))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """The yearly table, in which no name can run as a spreadsheet's formula."""
        files.check_suffix(Path(path), ".csv", self._inputs())
        self._sample()
        files.save(Path(path), as_csv(self._rows(yearly=True, own=self._with_own)))

    def plot(self, campus: str | int | None = None) -> "Figure":
        """Each group's change year by year, for one campus."""
        from fitting.reporting.decisions.figures import plot_projection

        return plot_projection(one := self._one(campus), one.outlook(self._with_own))

    def _rows(self, yearly: bool, own: bool) -> list[Record]:
        return [row for one in self.campuses for row in records.projection_rows(one, yearly, own)]

    def _describe(self, campus: CampusProjection) -> list[str]:
        outlook = campus.outlook(self._with_own)
        lines = [whatif.headline(campus, outlook), *self._warning_lines(campus)]
        for effect in outlook.ranked:
            change = whatif.ranged_change(effect, outlook.group, outlook.known)
            lines.append(f"  {effect.name}: {say.drinkers(outlook.group)} projected {change}")
        return lines

    def _record(self, campus: CampusProjection) -> Record:
        return records.projection_record(campus, self._own_of(campus))

    def _print(self) -> None:
        from fitting.reporting.terminal import print_projections

        self._sample()
        print_projections(self.campuses, [one.outlook(self._with_own) for one in self.campuses])

    def _page(self, show_small_counts: bool) -> str:
        from fitting.api.pages import projection_content

        self._sample()
        content = projection_content(self.campuses, self._with_own)
        return self._render("report", show_small_counts, **content)


class PlanResult(SampledResult[GoalPlan]):
    """What a goal asks of each campus. With one campus, its headline figures are here too.

    Those take the campus to have exactly the scale's rates, so their intervals are too narrow.
    `own` allows for a campus's own rates: prefer it.
    """

    _command = "plan"

    @property
    def own(self) -> OwnPlan:
        """The own-rates plan of the only campus, computed on first use."""
        return self._one().own

    @property
    def fits(self) -> bool | None:
        return self._one().fits

    @property
    def reachable(self) -> bool | None:
        return self._one().reachable

    @property
    def target_wetness(self) -> float | None:
        return self._one().target_wetness

    @property
    def cut_percent(self) -> float | None:
        return self._one().cut_percent

    @property
    def cut_interval(self) -> tuple[float, float] | None:
        return self._one().cut_interval

    @property
    def cautious_cut_interval(self) -> tuple[float, float] | None:
        return self._one().cautious_cut_interval

    @property
    def respondents_per_year(self) -> int | None:
        return self._one().respondents_per_year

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
        return _frame(records.plan_row(one, own) for one in self.campuses)

    def plot(self, campus: str | int | None = None) -> "Figure":
        """The goal's share under each size of cut, for one campus."""
        from fitting.reporting.decisions.figures import plot_plan

        return plot_plan(one := self._one(campus), self._own_of(one))

    def _describe(self, campus: GoalPlan) -> list[str]:
        own = self._own_of(campus)
        return [
            f"{campus.campus}: a goal of {plan.goal(campus.goal)}",
            *self._warning_lines(campus),
            *(f"  {answer.text}" for answer in plan.answers(campus, own)),
        ]

    def _record(self, campus: GoalPlan) -> Record:
        return records.plan_record(campus, self._own_of(campus))

    def _print(self) -> None:
        from fitting.reporting.terminal import print_plans

        print_plans(self.campuses, self._owns())

    def _page(self, show_small_counts: bool) -> str:
        from fitting.api.pages import plan_content

        return self._render("plan", show_small_counts, **plan_content(self.campuses, self._owns()))


class EvaluationResult(SampledResult[Evaluation]):
    """Each campus's change. With one campus, its headline figures are attributes here too.

    Those take the campus to have exactly the scale's rates, and wetness to hold still on each side,
    so `p_value` gives too many false alarms. `own` allows for both: prefer it.
    """

    _command = "evaluate"

    @property
    def own(self) -> OwnEvaluation:
        """The own-rates change of the only campus, computed on first use."""
        return self._one().own

    @property
    def fits(self) -> bool | None:
        return self._one().fits

    @property
    def before(self) -> float:
        return self._one().before

    @property
    def after(self) -> float:
        return self._one().after

    @property
    def change(self) -> float:
        return self._one().change

    @property
    def change_interval(self) -> tuple[float, float]:
        return self._one().change_interval

    @property
    def cautious_change_interval(self) -> tuple[float, float]:
        return self._one().cautious_change_interval

    @property
    def p_value(self) -> float:
        return self._one().p_value

    def __repr__(self) -> str:
        return f"{super().__repr__()}\nBefore-and-after alone does not show cause."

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
        return _frame(records.evaluation_row(one, own) for one in self.campuses)

    def to_dict(self) -> Record:
        """The object that `--json` prints."""
        caveats = evaluate.caveats(self.campuses[0], self._with_own)
        return {**super().to_dict(), "caveat": " ".join(caveats)}

    def plot(self, campus: str | int | None = None) -> "Figure":
        """The surveys on each side, and how plausible each change is, for one campus."""
        from fitting.reporting.decisions.figures import plot_evaluation

        return plot_evaluation(one := self._one(campus), self._own_of(one))

    def _describe(self, campus: Evaluation) -> list[str]:
        return [evaluate.headline(campus, self._own_of(campus)), *self._warning_lines(campus)]

    def _record(self, campus: Evaluation) -> Record:
        return records.evaluation_record(campus, self._own_of(campus))

    def _print(self) -> None:
        from fitting.reporting.terminal import print_evaluations

        print_evaluations(self.campuses, self._owns())

    def _page(self, show_small_counts: bool) -> str:
        content = {"evaluations": self.campuses, "owns": self._owns()}
        return self._render("evaluation", show_small_counts, **content)


def _frame(rows: Iterable[Record]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(rows)
    return frame.astype(
        {c: _COLUMN_TYPES.get(c, "float") for c in frame.columns if c not in _NAMES}
    )
