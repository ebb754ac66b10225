"""Every view of the report's explorer, ready to show. Its script only swaps one for another."""

import math
from dataclasses import dataclass
from typing import TypedDict

from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.policies.presets import POLICY_START
from fitting.campus.decisions.whatif.effects import Effect
from fitting.campus.decisions.whatif.exploration import CUT_STEP, CUTS, Exploration
from fitting.reporting import sentences as say
from fitting.reporting.views import whatif
from fitting.support.arrays import Floats

_USUAL_CUT = 20
_TICK_STEPS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5)
_MOST_TICKS = 5


class View(TypedDict):
    """`line` and `band` are points in a square of side 100. `rows` has one for each year.

    `ticks` holds each label of the y axis, after its percentage of the way down.
    """

    sentence: str
    line: str
    band: str
    ticks: list[tuple[float, str]]
    rows: list[list[str]]


@dataclass(frozen=True)
class Explorer:
    """`views` is penalty × cut."""

    drinkers: str
    headings: list[str]
    penalties: list[str]
    views: list[list[View]]
    first_cut: int
    cut_step: int = CUT_STEP

    @property
    def first(self) -> View:
        return self.views[0][CUTS.index(self.first_cut)]

    @property
    def lengths(self) -> list[int]:
        return sorted({len(views[0]["rows"]) for views in self.views})


def lay_out(exploration: Exploration, opening_cut: float | None = None) -> Explorer:
    group, example = exploration.group, exploration.effects[0][0]
    ranged, counted = example.ratio_interval is not None, example.students is not None
    return Explorer(
        say.drinkers(group),
        ["Year", "Change", *["Interval"] * ranged, "Share", *["Students"] * counted],
        [penalty.title if penalty else "No penalties" for penalty in exploration.penalties],
        [
            [_view(one, group, cut, penalty) for cut, one in zip(CUTS, row, strict=True)]
            for penalty, row in zip(exploration.penalties, exploration.effects, strict=True)
        ],
        min(cut for cut in CUTS if cut >= (opening_cut or _USUAL_CUT)),
    )


def _ticks(changes: Floats) -> list[float]:
    """Each view has an axis of its own, or a small effect would be a flat line."""
    least, most = round(float(changes.min()), 4), round(float(changes.max()), 4)
    fallback = math.ceil((most - least) / _MOST_TICKS)
    step = next((one for one in _TICK_STEPS if most - least <= _MOST_TICKS * one), fallback)
    return [step * n for n in range(min(math.floor(least / step), -1), math.ceil(most / step) + 1)]


def _view(effect: Effect, group: str, cut: int, penalty: Policy | None) -> View:
    years = range(POLICY_START + 1, effect.policy.years + 1)
    changes = effect.series["ratio"].lines(group)[:, POLICY_START - 1 :] - 1
    ticks = _ticks(changes)

    def down(change: float) -> float:
        return round(100 * (ticks[-1] - change) / (ticks[-1] - ticks[0]), 2)

    line, *band = (
        [f"{100 * x / len(years):.4g},{down(y):g}" for x, y in enumerate(values)]
        for values in changes.tolist()
    )
    rows = [
        [
            str(year - POLICY_START),
            whatif.change_in(effect, group, year),
            *filter(None, [whatif.change_span(effect, group, year)]),
            whatif.share_in(effect, group, year),
            *([whatif.students_in(effect, group, year)] if effect.students else []),
        ]
        for year in years
    ]
    measures = [f"wetness cut by {cut}%"] * bool(cut) + ([penalty.title.lower()] if penalty else [])
    sentence = "With no cut and no penalties, nothing changes."
    if measures:
        sentence = f"With {' and '.join(measures)}, {_effect(effect, group)}"
        sentence += " of a smaller campus." if penalty else "."
    return View(
        sentence=sentence,
        line=" ".join(line),
        band=" ".join(band[0] + band[1][::-1]) if band else "",
        ticks=[(down(tick), whatif.change(1 + tick).replace(".0%", "%")) for tick in ticks],
        rows=rows,
    )


def _effect(effect: Effect, group: str) -> str:
    interval, gained = (effect.ratio_interval or {}).get(group), effect.students_change
    span = f" (from {_fewer(interval[1])} to {_fewer(interval[0])})" if interval else ""
    students = f"is {abs(gained[group]):,.0f} students and " if gained else ""
    return (
        f"the model projects {_fewer(effect.ratio[group] or 0)} {say.drinkers(group)} after "
        f"{effect.policy.years - POLICY_START} years{span}, which {students}"
        f"takes their share from {say.percent(effect.share_without[group], 1)} to "
        f"{say.percent(effect.share[group], 1)}"
    )


def _fewer(ratio: float) -> str:
    return f"{abs(ratio - 1):.1%} {'more' if ratio > 1 else 'fewer'}"
