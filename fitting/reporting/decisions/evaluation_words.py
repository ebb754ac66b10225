"""An evaluation in plain words."""

from collections.abc import Collection

from fitting.campus.decisions.evaluation import Evaluation, History, Period
from fitting.reporting import sentences as say

MISFIT = "The model does not fit the surveys, so do not rely on this change or its test."
_SCALE_CAVEAT = "The size of a change holds only on this scale."


def signed(change: float, decimals: int = 2) -> str:
    return f"{change:+.{decimals}f}" if round(change, decimals) else f"{0:.{decimals}f}"


def span(interval: tuple[float, float]) -> str:
    """With decimals enough to tell each end from the other, and from zero."""
    low, high = interval
    shown = {low, high, 0.0}
    decimals = next((n for n in (2, 3) if len({round(x, n) for x in shown}) == len(shown)), 4)
    return f"{signed(low, decimals)} to {signed(high, decimals)}"


def change(evaluation: Evaluation) -> str:
    return signed(evaluation.change) if evaluation.determined else "unknown"


def wetness(period: Period) -> str:
    return f"{period.wetness:.2f}" if period.determined else "unknown"


def years(period: Period) -> str:
    first, last = period.years[0], period.years[-1]
    return f"year {first}" if first == last else f"years {first} to {last}"


def period(one: Period, level: float) -> str:
    interval = f" ({say.level(level)} interval {say.span(one.interval)})" if one.determined else ""
    return f"wetness {wetness(one)}{interval}, in {years(one)}"


def course(history: History) -> str:
    before, after = history.periods
    return f"{history.survey.campus} went from {wetness(before)} to {wetness(after)}"


def surveyed(history: History, withheld: Collection[str] = ()) -> str:
    """What the counts say with no model. No figure is given for a group in `withheld`."""
    before, after = (one.shares for one in history.periods)
    group = next(name for name in before if "binge" in name.split("+"))
    moved = (
        f"The {group} share went from {say.percent(before[group], 1)} to "
        f"{say.percent(after[group], 1)}. "
    ) * (group not in withheld)
    if history.survey_p_value is None:
        return moved.strip()
    alone = ", by sampling error alone" * (len(history.survey.years) == 2)
    test = say.p_value(history.survey_p_value)
    return f"{moved}With no model, the test of any change in the mix gives {test}{alone}."


def misfit_sides(evaluation: Evaluation) -> str:
    """Where the campus's own surveys fail the check."""
    sides = zip(("before", "after"), evaluation.own.periods, strict=True)
    failed = [side for side, one in sides if one.fit_check and one.fit_check.failed]
    return f" {' or '.join(failed)} the change" if failed else ""


def finding(evaluation: Evaluation) -> str:
    if evaluation.fits is False:
        return "cannot tell"
    if not evaluation.detected:
        return "no clear change"
    direction = "drier" if evaluation.change < 0 else "wetter"
    return f"relatively {direction}" if evaluation.comparison else direction


def answer(evaluation: Evaluation) -> str:
    other, p = evaluation.comparison, say.p_value(evaluation.p_value)
    against = f", against {other.survey.campus}," if other else ""
    when = f"from year {evaluation.change_year}"
    seen = evaluation.survey_p_value
    if not evaluation.detected and not other and seen is not None and seen < 1 - evaluation.level:
        return (
            f"The surveys differ {when} ({say.p_value(seen)}), but the model cannot show that "
            f"wetness changed ({p}). Its test is weak where it misses a campus's mix of drinkers, "
            "however many respond."
        )
    if not evaluation.detected:
        return (
            f"There is no clear change in wetness{against} {when} ({p}). That does not show that "
            "there was none: any change in the interval fits the surveys."
        )
    if evaluation.fits is False:
        return f"The surveys{against} differ {when} ({p}), but perhaps not in wetness."
    low, high = evaluation.cautious_change_interval
    doubt = " The cautious interval does not rule out no change." * (low <= 0 <= high)
    both = f" That is because {course(evaluation.own)}, while {course(other)}." if other else ""
    return (
        f"The campus became {finding(evaluation)}{against} {when}, by more than chance ({p})."
        f"{both}{doubt}"
    )


def headline(evaluation: Evaluation) -> str:
    net = f"net of {evaluation.comparison.survey.campus} " if evaluation.comparison else ""
    return (
        f"{course(evaluation.own)}; change {net}{change(evaluation)} "
        f"({say.level(evaluation.level)} interval {span(evaluation.change_interval)}, "
        f"{say.p_value(evaluation.p_value)})"
    )


def verdict(evaluation: Evaluation) -> str:
    return {True: "fits", False: "does not fit", None: "cannot be tested"}[evaluation.fits]


def scatter(evaluation: Evaluation) -> str:
    if evaluation.dispersion is None:
        return "The test allows for sampling error alone."
    return (
        f"The counts scatter {evaluation.dispersion:.1f} times as much as sampling alone would "
        f"make them ({evaluation.df} degrees of freedom). The test allows for that, but not "
        "for swings in wetness itself from year to year."
    )


def caution_scope(evaluation: Evaluation) -> str:
    doubtful = max(evaluation.histories, key=lambda one: len(one.assumptions.alternatives()))
    assumed = say.caution_scope(doubtful.assumptions)
    if not evaluation.swings.df:
        return f"{assumed}; one survey on each side cannot show how wetness swings by itself"
    swings = "for how wetness swings among years on the same side"
    return (
        f"{assumed}, and {swings}" if doubtful.assumptions.alternatives() else f"allowing {swings}"
    )


def caveat(evaluation: Evaluation) -> str:
    if evaluation.comparison:
        return (
            "Before-and-after alone does not show cause. The comparison removes only what both "
            "campuses share: it takes them to have been on the same course without the policy. "
            f"{_SCALE_CAVEAT}"
        )
    return (
        "Before-and-after alone does not show cause: anything else that changed at the time, in "
        "the students, the town or the survey, shows up here too. Comparing with a campus that "
        "had no such policy (--compare) removes what both share. "
        f"{_SCALE_CAVEAT}"
    )


def many_tests(evaluation: Evaluation) -> str:
    other = evaluation.comparison
    net = f"{course(other)}, and a net change is a campus's own less that. " if other else ""
    return (
        f"{net}Where nothing changed, up to {say.level(1 - evaluation.level)} of campuses "
        "show a change by chance."
    )
