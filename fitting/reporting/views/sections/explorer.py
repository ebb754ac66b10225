"""The report's explorer: every combination of a cut and a penalty, ready to show."""

import math

from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.policies.presets import POLICY_START
from fitting.campus.decisions.whatif.effects import Effect
from fitting.campus.decisions.whatif.exploration import CUT_STEP, CUTS, Exploration
from fitting.reporting.document import Explorer, ExplorerState, Section
from fitting.reporting.views.sections import policies
from fitting.reporting.views.sections.survey import drinkers
from fitting.reporting.views.text import percent
from fitting.support.arrays import Floats

_USUAL_CUT = 20
_TICK_STEPS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5)
_MOST_TICKS = 5


def explorer_section(
    exploration: Exploration | None, opening_cut: float | None = None
) -> Section | None:
    if exploration is None:
        return None
    group, example = exploration.group, exploration.effects[0][0]
    ranged, counted = example.ratio_interval is not None, example.students is not None
    explorer = Explorer(
        f"Change in {drinkers(group)}, by year of the policy",
        [
            "Year",
            "Change",
            *(["Interval"] if ranged else []),
            "Share",
            *(["Students"] if counted else []),
        ],
        [penalty.title if penalty else "No penalties" for penalty in exploration.penalties],
        [
            [_state(one, group, cut, penalty) for cut, one in zip(CUTS, row, strict=True)]
            for penalty, row in zip(exploration.penalties, exploration.effects, strict=True)
        ],
        min(cut for cut in CUTS if cut >= (opening_cut or _USUAL_CUT)),
        CUT_STEP,
    )
    return Section("Try a policy", [explorer], only="report")


def _ticks(changes: Floats) -> list[float]:
    """Each state has an axis of its own, or a small effect would be a flat line."""
    least, most = round(float(changes.min()), 4), round(float(changes.max()), 4)
    fallback = math.ceil((most - least) / _MOST_TICKS)
    step = next((one for one in _TICK_STEPS if most - least <= _MOST_TICKS * one), fallback)
    return [step * n for n in range(min(math.floor(least / step), -1), math.ceil(most / step) + 1)]


def _state(effect: Effect, group: str, cut: int, penalty: Policy | None) -> ExplorerState:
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
            policies.change_in(effect, group, year),
            *filter(None, [policies.change_span(effect, group, year)]),
            policies.share_in(effect, group, year),
            *([policies.students_in(effect, group, year)] if effect.students else []),
        ]
        for year in years
    ]
    measures = [f"wetness cut by {cut}%"] if cut else []
    measures += [penalty.title.lower()] if penalty else []
    sentence = "With no cut and no penalties, nothing changes."
    if measures:
        sentence = f"With {' and '.join(measures)}, {_effect(effect, group)}"
        sentence += " of a smaller campus." if penalty else "."
    return ExplorerState(
        sentence=sentence,
        line=" ".join(line),
        band=" ".join(band[0] + band[1][::-1]) if band else "",
        ticks=[(down(tick), policies.change(1 + tick).replace(".0%", "%")) for tick in ticks],
        rows=rows,
    )


def _effect(effect: Effect, group: str) -> str:
    interval, gained = (effect.ratio_interval or {}).get(group), effect.students_change
    span = f" (from {_fewer(interval[1])} to {_fewer(interval[0])})" if interval else ""
    students = f"is {abs(gained[group]):,.0f} students and " if gained else ""
    return (
        f"the model projects {_fewer(effect.ratio[group] or 0)} {drinkers(group)} after "
        f"{effect.policy.years - POLICY_START} years{span}, which {students}"
        f"takes their share from {percent(effect.share_without[group], 1)} to "
        f"{percent(effect.share[group], 1)}"
    )


def _fewer(ratio: float) -> str:
    return f"{abs(ratio - 1):.1%} {'more' if ratio > 1 else 'fewer'}"
