"""What a goal asks of a campus, in plain words and tables."""

from collections.abc import Collection, Sequence

from fitting.campus.decisions.planning.goals import Goal
from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.power import POWER
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.reporting import sentences as say
from fitting.reporting.views import fit as fit_view
from fitting.reporting.views.parts import NO_OWN_RATES, Answer, Table, sentences
from fitting.reporting.views.whatif import CUT_CAVEAT, PROJECTION_CAVEAT

_MEASURES_CAVEAT = "The model does not say which measures would bring a cut about."


def caveats(own: OwnPlan | None) -> list[str]:
    return [PROJECTION_CAVEAT, _MEASURES_CAVEAT if own else NO_OWN_RATES, CUT_CAVEAT]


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
        where = " in the model" * (plan.survey_share is None)
        return f"probably met{where}" if any(interval or ()) else f"met{where or ' already'}"
    return f"cut {cut(needed)}"


def answer(plan: GoalPlan, own: OwnPlan | None) -> str:
    if own is None and plan.reachable is None:
        return "The survey cannot tell the wetness, so it cannot tell what the goal needs."
    chosen, interval = own or plan, _interval(plan, own)
    needed, level = chosen.cut_percent, f"{say.level(plan.fit.level)} interval"
    if needed is None:
        return (
            f"No cut in wetness {'is likely to reach' if interval else 'reaches'} this goal. The "
            f"nearest that one comes is about {say.percent(chosen.nearest_share or 0, 1)}."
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
        "That size has an even chance of being enough." * bool(own),
        "Even the largest cut may not be enough." * open_ended,
    )


def answers(plan: GoalPlan, own: OwnPlan | None, withheld: Collection[str] = ()) -> list[Answer]:
    share = (own or plan).share_now
    wetness = f"Wetness is {fit_view.with_interval(plan.fit, own.fit if own else None)}."
    found = [
        Answer(
            "Now",
            "Where is it now?",
            "Unknown" if share is None else say.percent(share, 1),
            sentences(_now(plan, own, bool(withheld)), wetness),
        ),
        Answer("Answer", "How much is enough?", status(plan, own).capitalize(), answer(plan, own)),
    ]
    if own:
        chance = say.chance(own.chance_reachable)
        met = f", and the chance that it is met already is {say.chance(own.chance_met)}"
        text = (
            f"The chance that some cut meets the goal is {chance}{met * (own.chance_met > 0.01)}."
        )
        found.insert(1, Answer("Chance", "What are the chances?", chance.capitalize(), text))
    if needed := respondents(plan, own):
        text = _survey_advice(plan, own)
        found.append(Answer("Survey", "What survey shows it?", needed.capitalize(), text))
    return found


def _now(plan: GoalPlan, own: OwnPlan | None, withhold: bool) -> str:
    share, years = (own or plan).share_now, plan.fit.survey.years
    if share is None:
        return ""
    interval = f" ({say.percent_span(own.share_now_interval)})" if own else ""
    modelled = f"The {plan.goal.name} share is {say.percent(share, 1)}{interval}."
    if plan.survey_share is None or plan.latest_share is None:
        counted = plan.goal.as_counted_in(plan.fit.survey).name
        return f"{modelled} That is the model's alone: the survey's figure is for {counted}."
    if withhold:
        return modelled
    latest = f", and {say.percent(plan.latest_share, 1)} in year {years[-1]}" * (len(years) > 1)
    overall = " overall" * (len(years) > 1)
    return f"{modelled} The survey had {say.percent(plan.survey_share, 1)}{overall}{latest}."


def respondents(plan: GoalPlan, own: OwnPlan | None) -> str:
    """Empty where there is no change to show."""
    chosen = own or plan
    if not chosen.cut_percent:
        return ""
    needed = chosen.respondents_per_year
    return "more years" if needed is None else f"{needed:,} a year"


def design(plan: GoalPlan) -> str:
    before, after = plan.design.years_before, plan.design.years_after
    return f"{say.plural(before, 'yearly survey')} before the change and {after} after"


def _survey_advice(plan: GoalPlan, own: OwnPlan | None) -> str:
    needed, power = (own or plan).respondents_per_year, say.percent(POWER)
    if needed is None:
        return (
            f"With {design(plan)}, no number of respondents gives an {power} chance of showing "
            "this change, since years vary by themselves. Plan for more years on each side."
        )
    return sentences(
        f"With {design(plan)}, about {needed:,} respondents a year give an {power} chance of "
        "showing this change.",
        "That allows for sampling error alone, so it is the least that will do." * (own is None),
    )


def methods(plan: GoalPlan, own: OwnPlan | None) -> Table:
    def row(name: str, figures: GoalPlan | OwnPlan, span: str, needed: int | None) -> list[str]:
        if figures.cut_percent is None:
            return [name, "unknown" if figures.share_now is None else "out of reach", span, ""]
        surveyed = "" if not figures.cut_percent else "none enough" if not needed else f"{needed:,}"
        return [name, cut(figures.cut_percent), span, surveyed]

    cautious = (cut_span(plan.cautious_cut_interval), plan.cautious_respondents_per_year)
    rows = [
        row("Shared scale", plan, cut_span(plan.cut_interval), plan.respondents_per_year),
        row("The same, cautious", plan, *cautious),
    ]
    if plan.fit.likelihood.dispersion is None:
        rows[1][3] = ""
    if own:
        shown = (cut_span(own.cut_interval), own.respondents_per_year)
        rows.insert(0, row("Own rates (shown above)", own, *shown))
    target = f"Its target is a wetness of {plan.target_wetness or 0:.4f}." * bool(plan.cut_percent)
    note = sentences(
        "The shared scale gives every campus of one wetness the same rates, and counts on sampling "
        "error alone, so its figures are too sure.",
        f"Here it {say.verdict(plan.fit)}.",
        target,
    )
    headings = ["Method", "Cut", f"{say.level(plan.fit.level)} interval", "Respondents a year"]
    return Table("Comparison of methods", headings, rows, [note])


def overview(plans: Sequence[GoalPlan], owns: Sequence[OwnPlan | None]) -> Table:
    sampled = owns[0] is not None
    rows = [
        [
            plan.campus,
            fit_view.wetness(plan.fit, own.fit if own else None),
            *([say.chance(own.chance_reachable)] if own else []),
            status(plan, own),
            cut_span(_interval(plan, own)),
            respondents(plan, own),
            fit_view.remark(plan.fits, own.fit if own else None),
        ]
        for plan, own in zip(plans, owns, strict=True)
    ]
    level = f"{say.level(plans[0].fit.level)} interval"
    headings = ["Campus", "Wetness", *["Chance"] * sampled, "Answer", level, "Survey", "Note"]
    note = "“Chance” is that of some cut meeting the goal. " * sampled
    note += f"“Survey” is what it takes to show the change, with {design(plans[0])}."
    return Table(f"How much is enough for {goal(plans[0].goal)}?", headings, rows, [note])
