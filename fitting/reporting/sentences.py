"""Results in plain words, shared by the terminal and the report."""

from collections.abc import Collection, Sequence

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.diagnostics import SIGNIFICANCE, TOLERATED_MISS
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.errors import listed
from fitting.tables.survey import GROUPS, Survey

_SOURCES = {"option": "as given", "table": "from the table", "default": "assumed"}


def percent(share: float, decimals: int = 0) -> str:
    return f"{share:.{decimals}%}"


def percent_span(interval: tuple[float, float]) -> str:
    return " to ".join(percent(end, 1) for end in interval)


def chance(probability: float) -> str:
    """Draws cannot show that anything is certain."""
    if 0.01 <= probability <= 0.99:
        return percent(probability)
    return "over 99%" if probability > 0.5 else "under 1%"


def group(column: str) -> str:
    members = column.split("+")
    if len(members) == len(GROUPS) - 1:
        (rest,) = set(GROUPS).difference(members)
        return "drinkers" if rest == "abstainer" else "other"
    return listed(members, "or")


def drinkers(column: str) -> str:
    return f"{listed(column.split('+'))} drinkers"


def level(confidence: float) -> str:
    return f"{100 * confidence:.10g}%"


def count(students: float) -> str:
    return f"{students:,.1f}".removesuffix(".0")


def span(interval: tuple[float, float]) -> str:
    """Two decimals, or more where two would make the ends look the same."""
    low, high = interval
    decimals = next((n for n in (2, 3) if round(low, n) != round(high, n)), 4)
    return f"{low:.{decimals}f} to {high:.{decimals}f}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.1 else 2}f}"


def plural(number: float, noun: str) -> str:
    return f"{count(number)} {noun}{'' if number == 1 else 's'}"


def sample(survey: Survey) -> str:
    noun = "effective respondent" if (survey.counts % 1).any() else "respondent"
    respondents = plural(round(float(survey.counts.sum())), noun)
    return f"{respondents} in {plural(len(survey.years), 'survey')}"


def scale(chosen: Scale) -> str:
    return f"the scale of {chosen.name}" if chosen.sha256 else f"the {chosen.name} scale"


def wetness(fit: CampusFit) -> str:
    return f"{fit.wetness:.2f}" if fit.determined else "unknown"


def verdict(fit: CampusFit) -> str:
    if fit.fits and fit.fit_check and abs(fit.fit_check.gap) > TOLERATED_MISS:
        return "may fit"
    return {True: "fits", False: "does not fit", None: "cannot be tested"}[fit.fits]


def fit_reason(fit: CampusFit, withheld: Collection[str] = ()) -> str:
    """Why the verdict is what it is. No figure is given for a group in `withheld`."""
    check = fit.fit_check
    if check is None:
        return "Two groups leave nothing to check the model against."
    p, gap = p_value(check.p_value), _points(check.gap)
    if check.group in withheld:
        return f"The model's largest miss is in a group with hidden counts ({p})."
    subject = "With all years taken together, it" if len(fit.survey.years) > 1 else "It"
    misses = f"{subject} misses the {check.group} share by {gap}"
    if check.failed:
        return f"{misses}, too much to be chance ({p})."
    if abs(check.gap) > TOLERATED_MISS:
        if (fit.lasting_dispersion or 1) > 1.5:
            return f"{misses}, which is not unusual in the scale's study ({p})."
        return f"{misses}, but in a survey of this size that could be chance ({p})."
    if check.p_value < SIGNIFICANCE:
        return f"{misses}: more than chance ({p}), but under the 5 points that fail the check."
    return f"{subject} comes within {gap} of every group's share ({p})."


def from_study(fit: CampusFit) -> str:
    """What the calibration's study adds to the interval."""
    lasting, sd = fit.lasting_dispersion or 0, fit.scale_doubt.sd
    parts = {
        f"the study's lasting misfit (× {lasting:.1f} in variance)": lasting,
        f"doubt about the scale (sd {sd:.3f})": sd,
    }
    added = [text for text, size in parts.items() if size]
    return f"Its intervals allow for {listed(added)}." if added and fit.determined else ""


def change_between_years(fit: CampusFit, withheld: Collection[str] = ()) -> str:
    check = fit.change_check
    if check is None:
        return "There is nothing to compare between years."
    finding = "The years differ"
    if not check.failed:
        finding += " a little, under the 10 points that fail the check"
    if check.p_value >= SIGNIFICANCE:
        finding = "No clear change between years"
    move = "" if check.group in withheld else f": {check.group} moves most, by {_points(check.gap)}"
    return f"{finding}{move} ({p_value(check.p_value)})."


def _points(gap: float) -> str:
    return f"{100 * abs(gap):.1f} percentage points"


def leaving(assumptions: Assumptions, own_rates: bool = False) -> str:
    rates, source = assumptions.leaving, assumptions.leaving_source
    shown = ", ".join(f"{rate:g}" for rate in (rates[:1] if len(set(rates)) == 1 else rates))
    doubt = ", allowing for 0.15 to 0.41" * (own_rates and source == "default")
    return f"{shown} a year ({_SOURCES[source]}{doubt})"


def intake(
    assumptions: Assumptions, from_survey: bool, withhold: bool = False, own_rates: bool = False
) -> str:
    source = _SOURCES[assumptions.intake_source]
    if assumptions.intake_source == "default":
        source += " to be like the students surveyed" * from_survey + ", or drier" * own_rates
        if from_survey and withhold:
            return source
    return f"{shares(assumptions.intake)} ({source})"


def shares(values: Sequence[float]) -> str:
    return ", ".join(map(percent, values))


def assumption_lines(
    assumptions: Assumptions, from_survey: bool, own_rates: bool
) -> list[tuple[str, str]]:
    return [
        ("Leaving", leaving(assumptions, own_rates)),
        ("Intake", intake(assumptions, from_survey, own_rates=own_rates)),
    ]


def alternative(other: Assumptions, base: Assumptions) -> str:
    if other.leaving != base.leaving:
        return f"Leaving is {other.leaving[0]:g} a year"
    return f"New students are {shares(other.intake)}"


def caution_scope(assumptions: Assumptions) -> str:
    """What the cautious interval allows for."""
    doubts = {
        "how long students stay": assumptions.leaving_source,
        "how new students drink": assumptions.intake_source,
    }
    guessed = [doubt for doubt, source in doubts.items() if source == "default"]
    if not guessed:
        return "is the same, since leaving and intake were both supplied"
    return f"also allows for doubt about {listed(guessed)}"
