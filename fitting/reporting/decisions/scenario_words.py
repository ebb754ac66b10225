"""Projections in plain words."""

import math
from dataclasses import dataclass

from fitting.campus.decisions.changes import INTAKE, LEAVING, Change
from fitting.campus.decisions.outcomes import Scenario
from fitting.campus.decisions.policies import POLICY_START, Target
from fitting.campus.decisions.projection import Campus, CampusProjection
from fitting.errors import listed
from fitting.reporting import sentences as say
from fitting.tables.survey import GROUPS

MISFIT = "The model does not fit this survey, so do not rely on these projections."
PROJECTION_CAVEAT = "These are a model's projections, not measured effects of a policy."
CUT_CAVEAT = (
    "A percentage cut depends on where the scale's zero lies, which surveys cannot tell, so its "
    "effect is less certain than it looks."
)
_RANGE_CAVEAT = "Intervals carry the uncertainty in wetness only; the model's own is larger."
_DRAWN_RANGE_CAVEAT = (
    "Intervals carry the uncertainty in the scale and in any estimate of wetness, but take the "
    "model as right."
)
_LEAVING_CAVEAT = (
    "Making students leave sooner shrinks the campus, so head counts can fall while shares hold."
)
_ASSUMED_LEAVING_CAVEAT = (
    "That effect is about in proportion to the rate of leaving, which is assumed here and is not "
    "in the intervals: give your own with --leaving."
)
_INTAKE_CAVEAT = (
    "In this model new students take on the campus's habits within months, so a change in intake "
    "does little, and may go either way."
)
_PERCENTILE_CAVEAT = (
    "A percentile is a rough target: the published values are by least squares, and their answers "
    "may have been sorted into groups by other rules."
)


@dataclass(frozen=True)
class Calendar:
    """The years to show. A file's scenarios keep its times; others count from their start."""

    origin: int
    first: int
    last: int

    @classmethod
    def of(cls, projection: CampusProjection) -> "Calendar":
        policies = [scenario.policy for scenario in projection.scenarios]
        origin = 0 if any(policy.from_file for policy in policies) else POLICY_START
        start = min((policy.start for policy in policies if policy.changes), default=0)
        return cls(origin, math.floor(start) + 1, max(policy.years for policy in policies))

    @property
    def label(self) -> str:
        return "Year of the policy" if self.origin else "Year of the run"

    def years(self, most: int) -> list[int]:
        """Evenly spaced, with the first and the last."""
        step = max(math.ceil((self.last - self.first) / (most - 1)), 1)
        return [*range(self.first, self.last, step), self.last]


def headline(campus: Campus) -> str:
    return say.headline(campus.fit) if campus.fit else f"A campus of {campus.campus}"


def change(ratio: float | None) -> str:
    """A ratio as a signed percentage."""
    return "none to count" if ratio is None else f"{ratio - 1:+z.1%}".replace("+0.0%", "0.0%")


def change_in(scenario: Scenario, group: str, year: int | None = None) -> str:
    return change(scenario.series["ratio"].at(year or scenario.policy.years)[group])


def change_span(scenario: Scenario, group: str, year: int | None = None) -> str:
    return _span(scenario, "ratio", group, year)


def students_span(scenario: Scenario, group: str) -> str:
    return _span(scenario, "students_change", group, None)


def _span(scenario: Scenario, measure: str, group: str, year: int | None) -> str:
    interval = (scenario.series[measure].intervals(year or scenario.policy.years) or {}).get(group)
    return " to ".join(map(change if measure == "ratio" else gain, interval or ()))


def gain(students: float) -> str:
    return f"{round(students):+,}" if round(students) else "0"


def share_in(scenario: Scenario, group: str, year: int) -> str:
    return say.percent(scenario.series["share"].at(year)[group] or 0, 1)


def students_in(scenario: Scenario, group: str, year: int | None = None) -> str:
    return f"{scenario.series['students'].at(year or scenario.policy.years)[group]:,.0f}"


def rank(scenario: Scenario) -> str:
    """With the places that it could take instead, where the order is in doubt."""
    if scenario.rank is None:
        return ""
    best, worst = scenario.rank_interval or (scenario.rank, scenario.rank)
    return str(scenario.rank) + (f" ({best}-{worst})" if best != worst else "")


def steps(scenario: Scenario, calendar: Calendar) -> list[str]:
    changes = sorted(scenario.policy.changes, key=lambda one: one.at)
    return [_step(one, calendar.origin) for one in changes] or ["Nothing changes."]


def _step(one: Change, origin: int) -> str:
    when = f"After {_years(one.at - origin)}" if one.at > origin else "At once"
    whose = "every group" if one.groups == GROUPS else listed(one.groups or [""])
    subject = {LEAVING: f"leaving for {whose}", INTAKE: f"the share of new students for {whose}"}
    if one.percent is None:
        move = f"becomes {listed(f'{value:.4g}' for value in one.to)}"
    else:
        move = f"{'falls' if one.percent < 0 else 'rises'} by {abs(one.percent):.10g}%"
    phased = f", phased in over {_years(one.over)}" if one.over else ""
    ends = f", until {_years(one.until - origin)} have passed" if one.until else ""
    return f"{when}, {subject.get(one.what, one.what)} {move}{phased}{ends}."


def _years(length: float) -> str:
    return f"{length:g} year{'' if length == 1 else 's'}"


def kinds(projection: CampusProjection) -> str:
    """What the built-in policies stand for."""
    policies = [one.policy for one in projection.scenarios if not one.policy.from_file]
    applies = {
        "Cuts stand for less access to alcohol.": any(one.cuts for one in policies),
        "Penalties make heavy drinkers leave sooner.": any(
            one.changes_to(LEAVING) for one in policies
        ),
    }
    return " ".join(text for text, holds in applies.items() if holds)


def range_caveat(campus: Campus) -> str:
    if campus.scale.study is not None and campus.scale.study.draws is not None:
        return _DRAWN_RANGE_CAVEAT
    return _RANGE_CAVEAT if campus.fit else ""


def caveats(projection: CampusProjection) -> str:
    policies = [scenario.policy for scenario in projection.scenarios]
    calendar = Calendar.of(projection)
    lengths = listed(map(str, sorted({one.years - calendar.origin for one in policies})), "or")
    by_percentile = any(isinstance(one, Target) and one.percentile is not None for one in policies)
    leaves = any(one.changes_to(LEAVING) for one in policies)
    applies = {
        f"Figures are for the last {calendar.label.lower()}, year {lengths}.": True,
        "Ranks go by the fall in binge drinkers.": len(policies) > 1,
        PROJECTION_CAVEAT: True,
        range_caveat(projection): True,
        CUT_CAVEAT: any(one.cuts for one in policies),
        _LEAVING_CAVEAT: leaves,
        _ASSUMED_LEAVING_CAVEAT: leaves and projection.assumptions.leaving_source == "default",
        _INTAKE_CAVEAT: any(one.from_file and one.changes_to(INTAKE) for one in policies),
        _PERCENTILE_CAVEAT: by_percentile and projection.scale.study is None,
    }
    return " ".join(text for text, holds in applies.items() if text and holds)
