"""What a goal asks of a campus, in plain words and tables."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from fitting.campus.decisions.planning.goals import Goal
from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.power import POWER
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.campus.decisions.whatif.exploration import Exploration
from fitting.errors import plural
from fitting.reporting.charts import planning as draw
from fitting.reporting.document import (
    Answer,
    Answers,
    Block,
    Chart,
    Charts,
    Document,
    Extent,
    Section,
    Table,
)
from fitting.reporting.views.sections import layout, shared_scale, subgroups, wetness
from fitting.reporting.views.sections.assumptions import (
    NO_OWN_RATES,
    assumptions_section,
    figure_subtitle,
    method_section,
)
from fitting.reporting.views.sections.disclosure import Disclosure
from fitting.reporting.views.sections.explorer import explorer_section
from fitting.reporting.views.sections.policies import CUT_CAVEAT, PROJECTION_CAVEAT
from fitting.reporting.views.text import chance, interval_name, percent, percent_span, sentences
from fitting.support.arrays import Floats

_MEASURES_CAVEAT = "The model does not say which measures would bring a cut about."
_VERDICTS = ((0.95, "Very likely"), (0.7, "Likely"), (0.3, "Perhaps"), (0.0, "Unlikely"))
_METHOD = (
    "For each plausible version of the campus, the plan finds the smallest cut that meets the goal "
    "six years on. The number of respondents is what `evaluate()` would need, with one survey a "
    "year that has the same groups as this one."
)


class PlannedCampus(NamedTuple):
    """A campus's plan, and what its charts need. With no `own`, that is the `share_curve`."""

    plan: GoalPlan
    own: OwnPlan | None
    share_curve: tuple[Floats, Floats] | None = None
    exploration: Exploration | None = None


def document(
    campuses: Sequence[PlannedCampus], extent: Extent, show_small_counts: bool
) -> Document:
    count, first = len(campuses), campuses[0]
    parts = [
        _part(one, count <= layout.MOST_CHARTED, show_small_counts)
        for one in campuses[: layout.detailed(count, extent)]
    ]
    caveats = [PROJECTION_CAVEAT, _MEASURES_CAVEAT if first.own else NO_OWN_RATES, CUT_CAVEAT]
    method = method_section(first.plan.fit.scale, first.own is not None, _METHOD)
    subtitle = f"plan for a goal of {goal(first.plan.goal)} of students"
    surveys = [one.plan.fit.survey for one in campuses]
    return layout.lay_out(subtitle, surveys, extent, parts, [overview(campuses)], caveats, method)


def figure(campus: PlannedCampus) -> Document:
    plan, own, *_ = campus
    title = f"{plan.campus}: {goal(plan.goal)}, {status(plan, own)}"
    return Document(title, figure_subtitle(own is not None), [_chart(campus, wide=True)])


def _part(campus: PlannedCampus, charted: bool, show_small_counts: bool) -> layout.CampusPart:
    plan, own, _, exploration = campus
    fit, own_fit = plan.fit, own.fit if own else None
    disclosure = Disclosure.of(fit.survey, show_small_counts)
    shaded = "that share" if own else "today's wetness"
    caption = (
        "The curve is the model's share once the campus has settled, and the dashed line is the "
        f"goal. The shading is the interval of {shaded}."
    )
    curve = Section("The share as wetness falls", [caption, _chart(campus)], only="report")
    evidence: list[Block] = [
        explorer_section(exploration, (own or plan).cut_percent),
        wetness.survey_section(fit, own_fit, disclosure, charted, summarised=False),
        Section("Comparison of methods", [methods(plan, own)], name="methods"),
        assumptions_section(fit.assumptions, fit.scale, disclosure, own is not None, own_fit),
    ]
    opening = Answers(answers(plan, own, disclosure.withheld))
    illustration = curve if own or fit.determined else None
    return layout.CampusPart(plan.campus, [opening], evidence, illustration)


def _chart(campus: PlannedCampus, wide: bool = False) -> Charts | None:
    plan, own, curve, _ = campus
    alt = f"The {plan.goal.name} share as wetness falls. {answer(plan, own)}"
    if own:
        return Charts([Chart(lambda axes: draw.share_by_cut(axes, plan, own), alt, wide)])
    return curve and Charts(
        [Chart(lambda axes: draw.share_by_wetness(axes, plan, curve), alt, wide)]
    )


def goal(aim: Goal) -> str:
    return f"{aim.name} {'at least' if aim.at_least else 'at most'} {100 * aim.share:.4g}%"


def cut(percent: float) -> str:
    """Whole percentages, except where that would round a real cut to nothing or to everything."""
    return f"{percent:.{0 if percent in (0, 100) or 1 <= percent <= 99 else 1}f}%"


def cut_span(interval: tuple[float, float] | None) -> str:
    return " to ".join(map(cut, interval)) if interval and interval[1] else ""


def _interval(plan: GoalPlan, own: OwnPlan | None) -> tuple[float, float] | None:
    return own.cut_interval if own else plan.cautious_cut_interval


def status(plan: GoalPlan, own: OwnPlan | None) -> str:
    if own is None and plan.reachable is None:
        return "unknown"
    needed, interval = (own or plan).cut_percent, _interval(plan, own)
    if needed is None:
        return "probably out of reach" if interval else "out of reach"
    if needed == 0:
        where = " in the model" if plan.survey_share is None else ""
        return f"probably met{where}" if any(interval or ()) else f"met{where or ' already'}"
    return f"cut {cut(needed)}"


def answer(plan: GoalPlan, own: OwnPlan | None) -> str:
    if own is None and plan.reachable is None:
        return "The survey cannot tell the wetness, so it cannot tell what the goal needs."
    chosen, interval = own or plan, _interval(plan, own)
    needed, level = chosen.cut_percent, interval_name(plan.fit.level)
    if needed is None:
        return (
            f"No cut in wetness {'is likely to reach' if interval else 'reaches'} this goal. The "
            f"nearest that one comes is about {percent(chosen.nearest_share or 0, 1)}."
        )
    if needed == 0 and interval and interval[1]:
        return (
            f"The goal is probably met already, but within the {level} it could still need a cut "
            f"of up to {cut(interval[1])}."
        )
    if needed == 0:
        return "The goal is met already."
    open_ended = interval is not None and interval[1] == 100
    return sentences(
        f"Cut wetness by {cut(needed)} ({level} {cut_span(interval)}).",
        "That size has an even chance of being enough." if own else "",
        "Even the largest cut may not be enough." if open_ended else "",
    )


def answers(plan: GoalPlan, own: OwnPlan | None, withheld: Collection[str] = ()) -> list[Answer]:
    share = (own or plan).share_now
    estimate = f"Wetness is {wetness.with_interval(plan.fit, own.fit if own else None)}."
    found = [
        Answer(
            "Now",
            "Where is it now?",
            "Unknown" if share is None else percent(share, 1),
            sentences(_now(plan, own, bool(withheld)), estimate),
        ),
        Answer("Answer", "How much is enough?", status(plan, own).capitalize(), answer(plan, own)),
    ]
    if own:
        found.insert(1, _within_reach(own))
    if needed := respondents(plan, own):
        text = _survey_advice(plan, own)
        found.append(Answer("Survey", "What survey shows it?", needed.capitalize(), text))
    return found


def _within_reach(own: OwnPlan) -> Answer:
    """Its figure is a word, since a large percentage would be read as the chance of success."""
    text = sentences(
        f"The chance that a deep enough cut would meet the goal is {chance(own.chance_reachable)}.",
        "That is not the chance that a given policy will succeed.",
        f"The chance that the goal is met already is {chance(own.chance_met)}."
        if own.chance_met > 0.01
        else "",
    )
    verdict = next(word for least, word in _VERDICTS if own.chance_reachable >= least)
    return Answer("Reach", "Is it within reach?", verdict, text)


def _now(plan: GoalPlan, own: OwnPlan | None, withhold: bool) -> str:
    share, years = (own or plan).share_now, plan.fit.survey.years
    if share is None:
        return ""
    interval = f" ({percent_span(own.share_now_interval)})" if own else ""
    modelled = f"The {plan.goal.name} share is {percent(share, 1)}{interval}."
    if plan.survey_share is None or plan.latest_share is None:
        counted = plan.goal.as_counted_in(plan.fit.survey).name
        return f"{modelled} That is the model's alone: the survey's figure is for {counted}."
    if withhold:
        return modelled
    latest = f", and {percent(plan.latest_share, 1)} in year {years[-1]}" if len(years) > 1 else ""
    overall = " overall" if len(years) > 1 else ""
    return f"{modelled} The survey had {percent(plan.survey_share, 1)}{overall}{latest}."


def respondents(plan: GoalPlan, own: OwnPlan | None) -> str:
    """Empty where there is no change to show."""
    chosen = own or plan
    if not chosen.cut_percent:
        return ""
    needed = chosen.respondents_per_year
    return "more years" if needed is None else f"{needed:,} a year"


def design(plan: GoalPlan) -> str:
    before, after = plan.design.years_before, plan.design.years_after
    return f"{plural(before, 'yearly survey')} before the change and {after} after"


def _survey_advice(plan: GoalPlan, own: OwnPlan | None) -> str:
    needed, power = (own or plan).respondents_per_year, percent(POWER)
    if needed is None:
        return (
            f"With {design(plan)}, no number of respondents gives an {power} chance of showing "
            "this change, since years vary by themselves. Plan for more years on each side."
        )
    return sentences(
        f"With {design(plan)}, about {needed:,} respondents a year give an {power} chance of "
        "showing this change.",
        "That allows for sampling error alone, so it is the least that will do."
        if own is None
        else "",
    )


def methods(plan: GoalPlan, own: OwnPlan | None) -> Table:
    def row(name: str, figures: GoalPlan | OwnPlan, span: str, needed: int | None) -> list[str]:
        if figures.cut_percent is None:
            return [name, "unknown" if figures.share_now is None else "out of reach", span, ""]
        surveyed = (
            "" if not figures.cut_percent else "no size will do" if not needed else f"{needed:,}"
        )
        return [name, cut(figures.cut_percent), span, surveyed]

    cautious = (cut_span(plan.cautious_cut_interval), plan.cautious_respondents_per_year)
    rows = [
        row("Shared scale", plan, cut_span(plan.cut_interval), plan.respondents_per_year),
        row("Shared scale, cautious", plan, *cautious),
    ]
    if plan.fit.likelihood.dispersion is None:
        rows[1][3] = ""
    if own:
        shown = (cut_span(own.cut_interval), own.respondents_per_year)
        rows.insert(0, row("Own rates (shown above)", own, *shown))
    target = (
        f"Its target is a wetness of {plan.target_wetness or 0:.4f}." if plan.cut_percent else ""
    )
    note = sentences(
        f"{shared_scale.SAME_RATES}, and allows only for sampling error, so its figures are "
        "too sure.",
        f"Here it {shared_scale.verdict(plan.fit)}.",
        target,
    )
    headings = ["Method", "Cut", interval_name(plan.fit.level), "Respondents a year"]
    return Table("", headings, rows, [note], wide=True)


def overview(campuses: Sequence[PlannedCampus]) -> Table:
    first, sampled = campuses[0].plan, campuses[0].own is not None
    rows = [
        [
            plan.campus,
            wetness.estimate(plan.fit, own.fit if own else None),
            *([chance(own.chance_reachable)] if own else []),
            status(plan, own),
            cut_span(_interval(plan, own)),
            respondents(plan, own),
            wetness.remark(plan.fits, own.fit if own else None),
        ]
        for plan, own, *_ in campuses
    ]
    level = interval_name(first.fit.level)
    headings = [
        "Campus",
        "Wetness",
        *(["Chance"] if sampled else []),
        "Answer",
        level,
        "Survey",
        "Note",
    ]
    note = "“Chance” is that a deep enough cut would meet the goal. " if sampled else ""
    note += f"“Survey” is what it takes to show the change, with {design(first)}."
    return Table(f"How much is enough for {goal(first.goal)}?", headings, rows, [note], wide=True)


def subgroup_tables(parts: Sequence[PlannedCampus]) -> list[Block]:
    table, names = overview(parts), [one.plan.subgroup for one in parts]
    note = "The goal and the survey are for each subgroup by itself."
    return [subgroups.relabelled(table, names, table.title, sentences(note, *table.notes))]
