"""A plan in plain words."""

from fitting.campus.decisions.goals import Goal
from fitting.campus.decisions.planning import Plan
from fitting.campus.decisions.power import MOST_RESPONDENTS, POWER
from fitting.reporting import sentences as say
from fitting.reporting.decisions.scenario_words import PROJECTION_CAVEAT

CAVEAT = (
    f"{PROJECTION_CAVEAT} The model does not say which measures bring a cut about. The percentage "
    "depends on where the scale's zero lies, which surveys cannot tell, and the "
    "target holds only on this scale."
)


def goal(aim: Goal) -> str:
    return f"{aim.name} {'at least' if aim.at_least else 'at most'} {100 * aim.share:.4g}%"


def cut(percent: float) -> str:
    """Whole percentages, except where that would round a real cut to nothing or to everything."""
    return f"{percent:.{0 if percent in (0, 100) or 1 <= percent <= 99 else 1}f}%"


def cut_span(interval: tuple[float, float] | None) -> str:
    return " to ".join(map(cut, interval or ()))


def status(plan: Plan) -> str:
    if plan.reachable is None:
        return "unknown"
    if not plan.reachable:
        return "out of reach"
    if plan.already_met:
        where = " in the model" * (plan.survey_share is None)
        doubtful = any(plan.cautious_cut_interval or ())
        return f"probably met{where}" if doubtful else f"met{where or ' already'}"
    return f"cut {cut(plan.cut_percent or 0)}"


def answer(plan: Plan) -> str:
    counted = plan.goal.as_counted_in(plan.fit.survey)
    if counted == plan.goal or plan.reachable is None:
        return _answer(plan)
    return (
        f"{_answer(plan)} That is for {plan.goal.name} alone, which only the model can tell: the "
        f"survey's figure is for {counted.name}."
    )


def _answer(plan: Plan) -> str:
    if plan.reachable is None:
        return "The survey cannot tell the wetness, so it cannot tell what the goal needs."
    if plan.nearest_share is not None:
        return (
            "No wetness at or below today's reaches this goal. The nearest that a cut comes is "
            f"{say.percent(plan.nearest_share, 1)}."
        )
    if plan.already_met and plan.cut_interval and plan.cut_interval[1]:
        return (
            f"The goal is probably met already, but within the {say.level(plan.fit.level)} "
            f"interval it could still need a cut of up to {cut(plan.cut_interval[1])}."
        )
    if plan.already_met:
        return f"The goal is {'probably ' * any(plan.cautious_cut_interval or ())}met already."
    return (
        f"Cut wetness by {cut(plan.cut_percent or 0)} ({say.level(plan.fit.level)} interval "
        f"{cut_span(plan.cut_interval)}), from {plan.fit.wetness:.2f} to {plan.target_wetness:.2f}."
    )


def now(plan: Plan, withhold: bool = False) -> str:
    shares = {"the model": plan.share_now, "the survey": None if withhold else plan.survey_share}
    known = (f"{say.percent(x, 1)} in {where}" for where, x in shares.items() if x is not None)
    said, years = ", and ".join(known), plan.fit.survey.years
    if len(years) > 1 and said:
        latest = None if withhold else plan.latest_share
        said += f", over years {years[0]} to {years[-1]}"
        said += "" if latest is None else f" (the last survey alone has {say.percent(latest, 1)})"
    return said


def target(plan: Plan) -> str:
    """With more digits, to pass on to `whatif`."""
    if plan.target_wetness is None or plan.already_met:
        return ""
    interval = plan.target_interval
    drawn = f" ({say.level(plan.fit.level)} interval {say.span(interval)})" if interval else ""
    return f"wetness {plan.target_wetness:.4f}{drawn}"


def cautious(plan: Plan) -> str:
    if not plan.fit.alternatives or not (plan.cautious_cut_interval or (0, 0))[1]:
        return ""
    targets = plan.cautious_target_interval
    reach = f" and a target of {say.span(targets)}" if targets else ""
    return (
        f"a cut of {cut_span(plan.cautious_cut_interval)}{reach}, "
        f"{say.caution_scope(plan.fit.assumptions)}"
    )


def respondents(plan: Plan) -> str:
    if not plan.reachable or plan.already_met:
        return ""
    needed = plan.respondents_per_year
    return f"over {MOST_RESPONDENTS:,}" if needed is None else f"at least {needed:,}"


def design(plan: Plan) -> str:
    before, after = plan.design.years_before, plan.design.years_after
    return (
        f"for {say.plural(before, 'year')} before the change and {after} after, to detect it with "
        f"{say.percent(POWER)} power at the {say.level(1 - plan.fit.level)} level"
    )


def scatter(plan: Plan) -> str:
    """What variation between years does to the sample size."""
    plain, careful = plan.respondents_per_year, plan.cautious_respondents_per_year
    if plain is None:
        return ""
    if plan.fit.likelihood.dispersion is None or careful == plain:
        return "That allows for sampling error alone, so it is the least that will do."
    outcome = "no number is enough: add years" if careful is None else f"it takes {careful:,}"
    return (
        "That takes the model to be exact. If the counts stray from it as much as in this survey, "
        f"{outcome}."
    )
