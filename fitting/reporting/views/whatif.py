"""What each policy would do, in plain words and tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fitting.campus.decisions.policies.changes import INTAKE, LEAVING, Change, Policy
from fitting.campus.decisions.policies.covariates import Association
from fitting.campus.decisions.policies.presets import POLICY_START, Target
from fitting.campus.decisions.whatif.effects import Effect
from fitting.campus.decisions.whatif.projection import (
    CampusBaseline,
    CampusProjection,
    PolicyComparison,
)
from fitting.errors import listed
from fitting.reporting import sentences as say
from fitting.reporting.views import fit as fit_view
from fitting.reporting.views.parts import NO_OWN_RATES, Table, sentences
from fitting.tables.survey import GROUPS

PROJECTION_CAVEAT = "These are a model's projections, not measured effects of a policy."
CUT_CAVEAT = "A cut's effect depends on where the scale puts zero, which surveys cannot tell."
SPEED_CAVEAT = "Trust where a projection ends more than its speed: real habits change more slowly."
_ASSOCIATION_CAVEAT = (
    "A covariate's effect is an association between campuses: changing it may not do the same."
)
_MOST_CAVEATS = 3
_LEAVING_NOTE = "Leaving sooner shrinks the campus, so head counts can fall while shares hold."
_INTAKE_NOTE = "New students soon take on the campus's habits in this model, so intake does little."
_PERCENTILE_NOTE = (
    "The target is rough: the published campuses' answers may have been grouped by other rules."
)


@dataclass(frozen=True)
class Calendar:
    """The years to show. A file's scenarios keep its times; others count from their start."""

    origin: int
    first: int
    last: int

    @classmethod
    def of(cls, outlook: PolicyComparison) -> "Calendar":
        policies = [effect.policy for effect in outlook.effects]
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


def headline(campus: CampusBaseline, outlook: PolicyComparison) -> str:
    if campus.fit:
        return fit_view.headline(campus.fit, outlook.fit)
    return f"A campus of {campus.campus}"


def change(ratio: float | None) -> str:
    """A ratio as a signed percentage."""
    return "none to count" if ratio is None else f"{ratio - 1:+z.1%}".replace("+0.0%", "0.0%")


def change_in(effect: Effect, group: str, year: int | None = None) -> str:
    return change(effect.series["ratio"].at(year or effect.policy.years)[group])


def change_span(effect: Effect, group: str, year: int | None = None) -> str:
    return _span(effect, "ratio", group, year)


def students_span(effect: Effect, group: str) -> str:
    return _span(effect, "students_change", group, None)


def _span(effect: Effect, measure: str, group: str, year: int | None) -> str:
    interval = (effect.series[measure].intervals(year or effect.policy.years) or {}).get(group)
    return " to ".join(map(change if measure == "ratio" else gain, interval or ()))


def gain(students: float) -> str:
    return f"{round(students):+,}" if round(students) else "0"


def share_in(effect: Effect, group: str, year: int) -> str:
    return say.percent(effect.series["share"].at(year)[group] or 0, 1)


def students_in(effect: Effect, group: str, year: int | None = None) -> str:
    return f"{effect.series['students'].at(year or effect.policy.years)[group]:,.0f}"


def rank(effect: Effect) -> str:
    """With the places that it could take instead, where the order is in doubt."""
    if effect.rank is None:
        return ""
    best, worst = effect.rank_interval or (effect.rank, effect.rank)
    return str(effect.rank) + (f" ({best}-{worst})" if best != worst else "")


def _steps(policy: Policy, calendar: Calendar, campus: CampusBaseline) -> str:
    changes = sorted(policy.changes, key=lambda one: one.at)
    by_percentile = isinstance(policy, Target) and policy.percentile is not None
    return sentences(
        _association(policy) if isinstance(policy, Association) else "",
        *[_step(one, calendar.origin) for one in changes] or ["Nothing changes."],
        f"It is followed to year {policy.years - calendar.origin}.",
        _LEAVING_NOTE * any((one.percent or 0) > 0 for one in policy.changes_to(LEAVING)),
        _INTAKE_NOTE * bool(policy.from_file and policy.changes_to(INTAKE)),
        _PERCENTILE_NOTE * (by_percentile and campus.scale.study is None),
    )


def _association(policy: Association) -> str:
    move = f" Here it goes from {policy.before:.4g} to {policy.after:.4g}." if policy.before else ""
    return (
        f"In the scale's study, wetness differs by {policy.slope:+.2g} for each unit of "
        f"{policy.covariate}.{move}"
    )


def _step(one: Change, origin: int) -> str:
    when = f"After {_years(one.at - origin)}" if one.at > origin else "At once"
    whose = "every group" if one.groups == GROUPS else listed(one.groups or [""])
    subject = {LEAVING: f"leaving for {whose}", INTAKE: f"the share of new students for {whose}"}
    if one.by is not None:
        move = f"{'falls' if one.by < 0 else 'rises'} by about {abs(one.by):.2g}"
    elif one.percent is None:
        move = f"becomes {listed(f'{value:.4g}' for value in one.to)}"
    else:
        move = f"{'falls' if one.percent < 0 else 'rises'} by {abs(one.percent):.10g}%"
    phased = f", phased in over {_years(one.over)}" if one.over else ""
    ends = f", until {_years(one.until - origin)} have passed" if one.until else ""
    return f"{when}, {subject.get(one.what, one.what)} {move}{phased}{ends}."


def _years(length: float) -> str:
    return f"{length:g} year{'' if length == 1 else 's'}"


def definitions(campus: CampusBaseline, outlook: PolicyComparison) -> list[tuple[str, str]]:
    """Each policy's title, and what it changes."""
    calendar = Calendar.of(outlook)
    return [(one.policy.title, _steps(one.policy, calendar, campus)) for one in outlook.effects]


def introduction(outlook: PolicyComparison) -> str:
    return sentences("Shares are the model's: without the policy, and with it.", kinds(outlook))


def kinds(outlook: PolicyComparison) -> str:
    """When the figures are for, and what the built-in policies stand for."""
    built_in = [effect.policy for effect in outlook.effects if not effect.policy.from_file]
    return sentences(
        "Figures are for each policy's last year.",
        "Cuts stand for less access to alcohol." * any(one.cuts for one in built_in),
        "Penalties make heavy drinkers leave sooner: their number can fall while their share holds."
        * any(one.changes_to(LEAVING) for one in built_in),
    )


def caveats(outlook: PolicyComparison) -> list[str]:
    policies = [effect.policy for effect in outlook.effects]
    applies = {
        PROJECTION_CAVEAT: True,
        NO_OWN_RATES: not outlook.own_rates,
        _ASSOCIATION_CAVEAT: any(isinstance(one, Association) for one in policies),
        SPEED_CAVEAT: True,
        CUT_CAVEAT: any(one.cuts for one in policies),
    }
    return [text for text, holds in applies.items() if holds][:_MOST_CAVEATS]


def question(outlook: PolicyComparison) -> str:
    return f"What would each policy do to {listed(outlook.group.split('+'))} drinking?"


def policies(campus: CampusBaseline, outlook: PolicyComparison) -> Table:
    """The first screen's table, from the policy that does most."""
    group, level = outlook.group, f"{say.level(campus.level)} interval"
    ranked = len(outlook.effects) > 1 and outlook.effects[0].rank is not None
    counted = outlook.known and campus.enrolment is not None
    rows = []
    for effect in outlook.ranked:
        share = _shares(effect, group)
        shares = (effect.share_interval or {}).get(group)
        row = [effect.policy.title, *[rank(effect)] * ranked]
        row += [share if outlook.known else "unknown", say.percent_span(shares) if shares else ""]
        if counted and effect.students_change:
            row += [_ranged(gain(effect.students_change[group]), students_span(effect, group))]
        else:
            row += [ranged_change(effect, group, outlook.known)]
        rows.append(row)
    headings = [
        "Policy",
        *["Rank"] * ranked,
        f"{group.capitalize()} share",
        f"{level}, with it",
        "Change in students" if counted else "Change in number",
    ]
    return Table(question(outlook), headings, rows, [introduction(outlook)])


def ranged_change(effect: Effect, group: str, known: bool) -> str:
    return _ranged(change_in(effect, group), change_span(effect, group), known)


def _ranged(value: str, span: str, known: bool = True) -> str:
    return (value if known else "unknown") + (f" ({span})" if span else "")


def lead(outlook: PolicyComparison) -> str:
    """How far the best policy is ahead of the next, which overlapping intervals do not show."""
    if len(outlook.effects) < 2 or not outlook.effects[0].difference:
        return ""
    first, second = outlook.ranked[:2]
    gap, ends = second.difference[first.name]
    low, high = (f"{end:z.1%}" for end in ends)
    return (
        f"“{first.policy.title}” leaves fewer {say.drinkers(outlook.group)} than "
        f"“{second.policy.title}”, by {gap:z.1%} ({low} to {high}) of their number with no policy."
    )


def shown_groups(outlook: PolicyComparison) -> list[str]:
    return list(dict.fromkeys((*GROUPS, outlook.group)))


def _medians_note(outlook: PolicyComparison) -> list[str]:
    return ["Each figure is a median of its own, so they need not add up."] * outlook.own_rates


def by_group(outlook: PolicyComparison) -> Table:
    def cell(effect: Effect, group: str) -> str:
        students = effect.students_change if outlook.known else None
        gained = f", {gain(students[group])}" if students else ""
        return _ranged(change_in(effect, group) + gained, change_span(effect, group), outlook.known)

    groups = shown_groups(outlook)
    return Table(
        "Change in the number of students in each group, in the last year",
        ["Policy", *(group.capitalize() for group in groups)],
        [[one.policy.title, *(cell(one, group) for group in groups)] for one in outlook.ranked],
        _medians_note(outlook),
    )


def each_group(campus: CampusBaseline, outlook: PolicyComparison) -> Table:
    """The same with a row for each group, for a narrow screen."""
    rows = []
    for effect in outlook.ranked:
        students = effect.students_change if outlook.known else None
        for group in reversed(shown_groups(outlook)):
            rows.append(
                [
                    effect.name * (group == shown_groups(outlook)[-1]),
                    group,
                    change_in(effect, group) if outlook.known else "unknown",
                    change_span(effect, group),
                    _shares(effect, group) if outlook.known else "",
                    gain(students[group]) if students else "",
                ]
            )
    level = f"{say.level(campus.level)} interval"
    headings = ["Policy", "Group", "Change", level, "Share", "In students"]
    return Table("Each group, in the last year", headings, rows, _medians_note(outlook))


def _shares(effect: Effect, group: str) -> str:
    return f"{effect.share_without[group]:.1%} → {effect.share[group]:.1%}"


def by_year(outlook: PolicyComparison, most_years: int) -> Table:
    calendar = Calendar.of(outlook)
    years = calendar.years(most_years)
    rows = [
        [
            effect.policy.title,
            *(
                change_in(effect, outlook.group, y) if y <= effect.policy.years else ""
                for y in years
            ),
        ]
        for effect in outlook.ranked
    ]
    title = f"Change in {say.drinkers(outlook.group)}, by {calendar.label.lower()}"
    return Table(title, ["Policy", *(str(year - calendar.origin) for year in years)], rows)


def methods(projection: CampusProjection, outlook: PolicyComparison) -> Table:
    """For binge drinkers alone, since the shared scale has no intervals for merged groups."""
    shared = {scenario.name: scenario for scenario in projection.scenarios}
    rows = [
        [
            own.policy.title,
            *(
                ranged_change(effect, "binge", known)
                for effect, known in ((own, True), (shared[own.name], projection.known))
            ),
        ]
        for own in outlook.ranked
    ]
    title = "Change in binge drinkers alone, by each method"
    return Table(title, ["Policy", "Own rates", "Shared scale"], rows)


def overview(
    projections: Sequence[CampusProjection], outlooks: Sequence[PolicyComparison]
) -> Table:
    rows = [
        [
            projection.campus,
            outlook.group,
            *(ranged_change(one, outlook.group, outlook.known) for one in outlook.effects),
        ]
        for projection, outlook in zip(projections, outlooks, strict=True)
    ]
    headings = ["Campus", "Group", *(effect.policy.title for effect in outlooks[0].effects)]
    title = "What would each policy do to the number who binge?"
    return Table(title, headings, rows, [kinds(outlooks[0])])
