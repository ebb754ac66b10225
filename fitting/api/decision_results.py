"""What `what_if`, `plan` and `evaluate` return."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fitting import files
from fitting.api.base import Result
from fitting.campus.decisions.evaluation import Evaluation
from fitting.campus.decisions.outcomes import Scenario
from fitting.campus.decisions.planning import Plan
from fitting.campus.decisions.projection import RANKED_BY, CampusProjection
from fitting.reporting import sentences as say
from fitting.reporting.decisions import evaluation_words, plan_words, records, scenario_words
from fitting.reporting.records import Record
from fitting.tables.writer import as_csv

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# Any other column but a name holds numbers, also where all of them are missing.
_COLUMN_TYPES = {
    **dict.fromkeys(("fits", "determined", "reachable", "already_met"), "boolean"),
    **dict.fromkeys(("rank", "respondents_per_year", "cautious_respondents_per_year"), "Int64"),
    **dict.fromkeys(("year", "change_year"), "int64"),
}
_NAMES = ("campus", "scenario", "group")


class WhatIfResult(Result[CampusProjection]):
    """Each policy's projected effect on each campus."""

    _command = "whatif"

    @property
    def fits(self) -> bool | None:
        return self._one().fits

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The scenarios of the only campus."""
        return self._one().scenarios

    def to_frame(self, yearly: bool = False) -> "pd.DataFrame":
        """One row for each campus, scenario and group: in the last year, or in every year."""
        return _frame(self._rows(yearly))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """The yearly table, in which no name can run as a spreadsheet's formula."""
        files.check_suffix(Path(path), ".csv", self._inputs())
        files.save(Path(path), as_csv(self._rows(yearly=True)))

    def plot(self, campus: str | int | None = None) -> "Figure":
        """Each group's change year by year, for one campus."""
        from fitting.reporting.decisions.figures import plot_projection

        return plot_projection(self._one(campus))

    def _rows(self, yearly: bool) -> list[Record]:
        return [row for one in self.campuses for row in records.projection_rows(one, yearly)]

    def _describe(self, campus: CampusProjection) -> list[str]:
        lines = [scenario_words.headline(campus), *self._warning_lines(campus)]
        for scenario in campus.ranked:
            change = scenario_words.change_in(scenario, RANKED_BY) if campus.known else "unknown"
            span = scenario_words.change_span(scenario, RANKED_BY)
            lines.append(f"  {scenario.name}: binge drinkers projected {change}")
            lines[-1] += f" ({span})" if span else ""
        return lines

    def _record(self, campus: CampusProjection) -> Record:
        return records.projection_record(campus)

    def _print(self) -> None:
        from fitting.reporting.decisions.terminal import print_projections

        print_projections(self.campuses)

    def _page(self, show_small_counts: bool) -> str:
        from fitting.reporting.html import render

        return render("report", self._provenance, show_small_counts, projections=self.campuses)


class PlanResult(Result[Plan]):
    """What a goal asks of each campus. With one campus, its headline figures are here too."""

    _command = "plan"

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

    def to_frame(self) -> "pd.DataFrame":
        """One row for each campus."""
        return _frame(map(records.plan_row, self.campuses))

    def plot(self, campus: str | int | None = None) -> "Figure":
        """The goal's share at each wetness, with today's and the target, for one campus."""
        from fitting.reporting.decisions.figures import plot_plan

        return plot_plan(self._one(campus))

    def _describe(self, campus: Plan) -> list[str]:
        needed = plan_words.respondents(campus)
        return [
            say.headline(campus.fit),
            *self._warning_lines(campus),
            f"  Goal: {plan_words.goal(campus.goal)}. {plan_words.answer(campus)}",
            *[f"  Respondents: {needed} a year, {plan_words.design(campus)}"] * bool(needed),
        ]

    def _record(self, campus: Plan) -> Record:
        return records.plan_record(campus)

    def _print(self) -> None:
        from fitting.reporting.decisions.terminal import print_plans

        print_plans(self.campuses)

    def _page(self, show_small_counts: bool) -> str:
        from fitting.reporting.html import render

        return render("plan", self._provenance, show_small_counts, plans=self.campuses)


class EvaluationResult(Result[Evaluation]):
    """Each campus's change. With one campus, its headline figures are attributes here too."""

    _command = "evaluate"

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

    def to_frame(self) -> "pd.DataFrame":
        """One row for each campus."""
        return _frame(map(records.evaluation_row, self.campuses))

    def to_dict(self) -> Record:
        return {**super().to_dict(), "caveat": evaluation_words.caveat(self.campuses[0])}

    def plot(self, campus: str | int | None = None) -> "Figure":
        """The surveys against the model, and the likelihood of each change, for one campus."""
        from fitting.reporting.decisions.figures import plot_evaluation

        return plot_evaluation(self._one(campus))

    def _describe(self, campus: Evaluation) -> list[str]:
        return [evaluation_words.headline(campus), *self._warning_lines(campus)]

    def _record(self, campus: Evaluation) -> Record:
        return records.evaluation_record(campus)

    def _print(self) -> None:
        from fitting.reporting.decisions.terminal import print_evaluations

        print_evaluations(self.campuses)

    def _page(self, show_small_counts: bool) -> str:
        from fitting.reporting.html import render

        return render("evaluation", self._provenance, show_small_counts, evaluations=self.campuses)


def _frame(rows: Iterable[Record]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(rows)
    return frame.astype(
        {c: _COLUMN_TYPES.get(c, "float") for c in frame.columns if c not in _NAMES}
    )
