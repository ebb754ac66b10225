"""Every view of the report's explorer, ready to show. Its script only swaps one for another."""

import math
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from fitting.arrays import Floats
from fitting.campus.decisions import policies
from fitting.campus.decisions.changes import Policy
from fitting.campus.decisions.outcomes import Scenario, run_policy
from fitting.campus.decisions.policies import PENALTIES, POLICY_START
from fitting.campus.decisions.projection import RANKED_BY, Campus
from fitting.reporting import sentences as say
from fitting.reporting.decisions import scenario_words as words
from fitting.tables.survey import GROUPS

CUT_STEP, _USUAL_CUT = 5, 20
_CUTS = range(0, 101, CUT_STEP)
_TICK_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_MOST_TICKS = 6


class View(TypedDict):
    """`line` and `band` are points in a square of side 100. `rows` has one for each year."""

    sentence: str
    line: str
    band: str
    rows: list[list[str]]


@dataclass(frozen=True)
class Explorer:
    """`views` is penalty × cut. `ticks` holds each label of the y axis by its percentage down."""

    penalties: list[str]
    views: list[list[View]]
    ticks: dict[float, str]
    first_cut: int

    @property
    def first(self) -> View:
        return self.views[0][_CUTS.index(self.first_cut)]

    @property
    def lengths(self) -> list[int]:
        return sorted({len(views[0]["rows"]) for views in self.views})


def explore(campus: Campus, opening_cut: float | None = None) -> Explorer | None:
    """None where there is no known wetness to cut, or no binge drinker to count."""
    if not campus.known:
        return None
    cases, penalties = campus.cases(), [None, *map(policies.penalty, PENALTIES)]
    scenarios = [
        [run_policy(cases, _policy(cut, penalty), campus.enrolment)[0] for cut in _CUTS]
        for penalty in penalties
    ]
    changes = np.hstack([_changes(scenario) for row in scenarios for scenario in row])
    if np.isnan(changes).any():
        return None
    ticks = _ticks(float(changes.min()), float(changes.max()))
    views = [
        [_view(campus, one, cut, penalty, ticks) for cut, one in zip(_CUTS, row, strict=True)]
        for penalty, row in zip(penalties, scenarios, strict=True)
    ]
    return Explorer(
        [penalty.title if penalty else "No penalties" for penalty in penalties],
        views,
        {
            round(_down(tick, ticks), 2): words.change(1 + tick).replace(".0%", "%")
            for tick in ticks
        },
        min(cut for cut in _CUTS if cut >= (opening_cut or _USUAL_CUT)),
    )


def _policy(cut: int, penalty: Policy | None) -> Policy:
    return policies.together(policies.cut(cut), penalty) if penalty else policies.cut(cut)


def _changes(scenario: Scenario) -> Floats:
    """The estimate and the band's two ends, from the last year without the policy."""
    ratio = scenario.series["ratio"]
    lines = np.array([ratio.values, *(ratio.band or [ratio.values] * 2)])
    return lines[:, POLICY_START - 1 :, GROUPS.index(RANKED_BY)] - 1


def _ticks(least: float, most: float) -> list[float]:
    """One axis serves all views, so that moving the slider moves the line."""
    least, most = round(least, 4), round(most, 4)
    fallback = math.ceil((most - least) / _MOST_TICKS)
    step = next((one for one in _TICK_STEPS if most - least <= _MOST_TICKS * one), fallback)
    return [step * n for n in range(min(math.floor(least / step), -1), math.ceil(most / step) + 1)]


def _down(change: float, ticks: list[float]) -> float:
    return 100 * (ticks[-1] - change) / (ticks[-1] - ticks[0])


def _view(
    campus: Campus, scenario: Scenario, cut: int, penalty: Policy | None, ticks: list[float]
) -> View:
    years = range(POLICY_START + 1, scenario.policy.years + 1)
    line, low, high = (
        [f"{100 * x / len(years):.4g},{_down(y, ticks):.2f}" for x, y in enumerate(changes)]
        for changes in _changes(scenario).tolist()
    )
    rows = [
        [
            str(year - POLICY_START),
            words.change_in(scenario, RANKED_BY, year),
            *filter(None, [words.change_span(scenario, RANKED_BY, year)]),
            words.share_in(scenario, RANKED_BY, year),
            *([words.students_in(scenario, RANKED_BY, year)] if campus.enrolment else []),
        ]
        for year in years
    ]
    measures = [f"wetness cut by {cut}%"] * bool(cut) + ([penalty.title.lower()] if penalty else [])
    sentence = "With no cut and no penalties, nothing changes."
    if measures:
        sentence = f"With {' and '.join(measures)}, {_effect(scenario)}"
        sentence += " of a smaller campus." if penalty else "."
    if campus.fits is False:
        sentence = f"{words.MISFIT} {sentence}"
    return View(sentence=sentence, line=" ".join(line), band=" ".join(low + high[::-1]), rows=rows)


def _effect(scenario: Scenario) -> str:
    interval, gained = (scenario.ratio_interval or {}).get(RANKED_BY), scenario.students_change
    span = f" (from {_fewer(interval[1])} to {_fewer(interval[0])})" if interval else ""
    students = f"is {abs(gained[RANKED_BY]):,.0f} students and " if gained else ""
    return (
        f"the model projects {_fewer(scenario.ratio[RANKED_BY] or 0)} binge drinkers after "
        f"{scenario.policy.years - POLICY_START} years{span}, which {students}"
        f"takes their share from {say.percent(scenario.share_without[RANKED_BY], 1)} to "
        f"{say.percent(scenario.share[RANKED_BY], 1)}"
    )


def _fewer(ratio: float) -> str:
    return f"{abs(ratio - 1):.1%} {'more' if ratio > 1 else 'fewer'}"
