"""What each policy would do, in plain words and tables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from fitting.campus.decisions.policies.changes import LEAVING
from fitting.campus.decisions.policies.covariates import Association
from fitting.campus.decisions.whatif.effects import Effect
from fitting.campus.decisions.whatif.projection import (
    CampusBaseline,
    CampusProjection,
    PolicyComparison,
)
from fitting.errors import listed
from fitting.reporting.charts import whatif as draw
from fitting.reporting.document import Chart, Section, Table
from fitting.reporting.views.sections import wetness
from fitting.reporting.views.sections.assumptions import NO_OWN_RATES
from fitting.reporting.views.sections.lapses import Lapse, lapses
from fitting.reporting.views.sections.policy_steps import Calendar, duration
from fitting.reporting.views.sections.survey import drinkers
from fitting.reporting.views.text import interval_name, percent, percent_span, sentences
from fitting.tables.survey import GROUPS

PROJECTION_CAVEAT = "These are a model's projections, not measured effects of a policy."
CUT_CAVEAT = (
    "A 10% cut goes a tenth of the way to a dry campus. That benchmark is chosen, not measured."
)
SPEED_CAVEAT = "Trust where a projection ends more than its speed: real habits change more slowly."
_ASSOCIATION_CAVEAT = (
    "A covariate's effect is an association between campuses: changing it may not do the same."
)
_MEDIANS_NOTE = "Each figure is a median of its own, so they need not add up."
_MOST_CAVEATS = 3


def headline(campus: CampusBaseline, comparison: PolicyComparison) -> str:
    if campus.fit:
        return wetness.headline(campus.fit, comparison.fit)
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
    return percent(effect.series["share"].at(year)[group] or 0, 1)


def students_in(effect: Effect, group: str, year: int | None = None) -> str:
    return f"{effect.series['students'].at(year or effect.policy.years)[group]:,.0f}"


def rank(effect: Effect) -> str:
    """With the places that it could take instead, where the order is in doubt."""
    if effect.rank is None:
        return ""
    best, worst = effect.rank_interval or (effect.rank, effect.rank)
    return str(effect.rank) + (f" ({best}-{worst})" if best != worst else "")


def introduction(comparison: PolicyComparison) -> str:
    return sentences(
        "Shares are the model's: without the policy, and with it. The interval is for the second.",
        kinds(comparison),
    )


def kinds(comparison: PolicyComparison) -> str:
    """When the figures are for, and what the built-in policies stand for."""
    built_in = [effect.policy for effect in comparison.effects if not effect.policy.from_file]
    return sentences(
        "Figures are for the last year of each run.",
        "Cuts stand for less access to alcohol." if any(one.cuts for one in built_in) else "",
        "Penalties make heavy drinkers leave sooner: their number can fall while their share holds."
        if any(one.changes_to(LEAVING) for one in built_in)
        else "",
    )


def caveats(comparison: PolicyComparison) -> list[str]:
    policies = [effect.policy for effect in comparison.effects]
    applies = {
        PROJECTION_CAVEAT: True,
        NO_OWN_RATES: not comparison.own_rates,
        _ASSOCIATION_CAVEAT: any(isinstance(one, Association) for one in policies),
        SPEED_CAVEAT: True,
        CUT_CAVEAT: any(one.cuts for one in policies),
    }
    return [text for text, holds in applies.items() if holds][:_MOST_CAVEATS]


def question(comparison: PolicyComparison) -> str:
    return f"What would each policy do to {listed(comparison.group.split('+'))} drinking?"


def ranking(campus: CampusBaseline, comparison: PolicyComparison) -> Table:
    """The first screen's table, from the policy that does most."""
    group, level = comparison.group, interval_name(campus.level)
    ranked = len(comparison.effects) > 1 and comparison.effects[0].rank is not None
    counted = comparison.known and campus.enrolment is not None
    rows = []
    for effect in comparison.ranked:
        share = _shares(effect, group)
        shares = (effect.share_interval or {}).get(group)
        row = [effect.policy.title, *([rank(effect)] if ranked else [])]
        row += [share if comparison.known else "unknown", percent_span(shares) if shares else ""]
        if counted and effect.students_change:
            row += [_ranged(gain(effect.students_change[group]), students_span(effect, group))]
        else:
            row += [ranged_change(effect, group, comparison.known)]
        rows.append(row)
    headings = [
        "Policy",
        *(["Rank"] if ranked else []),
        f"{group.capitalize()} share",
        f"{level}",
        "Change in students" if counted else "Change in number",
    ]
    notes = [*lapse_notes(comparison), introduction(comparison)]
    return Table("", headings, rows, notes, wide=True, name="policies")


def lapse_notes(comparison: PolicyComparison) -> list[str]:
    """For each policy that has wholly or partly ended by its last year: when, and what it did."""

    def said(effect: Effect, lapse: Lapse) -> str:
        title, group = f"“{effect.policy.title}”", comparison.group
        size = _ranged(
            change_in(effect, group, lapse.year),
            change_span(effect, group, lapse.year),
            comparison.known,
        )
        whose = "its" if lapse.final else "that part's"
        which = f"{whose} last full year in force" if lapse.full else "when it is briefly in force"
        return (
            f"{title if lapse.final else f'Part of {title}'} ends {duration(lapse.time)} into "
            f"a run of {effect.policy.years}. In year {lapse.year}, {which}, the "
            f"change in the number of {drinkers(group)} is {size}."
        )

    return [
        sentences(*(said(effect, lapse) for lapse in found))
        for effect in comparison.ranked
        if (found := lapses(effect.policy))
    ]


def while_in_force(effect: Effect, comparison: PolicyComparison) -> str:
    """The same in brief, to follow the last year's change in a table's cell."""
    return "".join(
        f"; {change_in(effect, comparison.group, lapse.year)} in year {lapse.year}, before "
        f"{'it' if lapse.final else 'a part'} ends"
        for lapse in lapses(effect.policy)
        if comparison.known
    )


def change_cells(comparison: PolicyComparison) -> list[str]:
    """Each policy's change, for a table of several campuses or subgroups."""
    return [
        ranged_change(one, comparison.group, comparison.known) + while_in_force(one, comparison)
        for one in comparison.effects
    ]


def campus_section(campus: CampusBaseline, comparison: PolicyComparison) -> Section:
    """The same for one of several campuses, whose tables share a note."""
    notes = lapse_notes(comparison)
    table = replace(ranking(campus, comparison), title=question(comparison), notes=notes)
    return Section(headline(campus, comparison), [table])


def ranged_change(effect: Effect, group: str, known: bool) -> str:
    return _ranged(change_in(effect, group), change_span(effect, group), known)


def _ranged(value: str, span: str, known: bool = True) -> str:
    return (value if known else "unknown") + (f" ({span})" if span else "")


def introduce_changes(comparison: PolicyComparison) -> str:
    """With how far the best policy leads the next, which overlapping intervals do not show."""
    meaning = "Each change compares the number of students with the policy and without it."
    if len(comparison.effects) < 2 or not comparison.effects[0].difference:
        return meaning
    first, second = comparison.ranked[:2]
    gap, ends = second.difference[first.name]
    low, high = (f"{end:z.1%}" for end in ends)
    return (
        f"{meaning} “{first.policy.title}” leaves fewer {drinkers(comparison.group)} than "
        f"“{second.policy.title}”. The gap is {gap:z.1%} ({low} to {high}) of the number that "
        "there would be with no policy."
    )


def shown_groups(comparison: PolicyComparison) -> list[str]:
    return list(dict.fromkeys((*GROUPS, comparison.group)))


def _medians_note(comparison: PolicyComparison) -> list[str]:
    return [_MEDIANS_NOTE] if comparison.own_rates else []


def by_group(comparison: PolicyComparison) -> Table:
    def cell(effect: Effect, group: str) -> str:
        students = effect.students_change if comparison.known else None
        gained = f", {gain(students[group])}" if students else ""
        return _ranged(
            change_in(effect, group) + gained, change_span(effect, group), comparison.known
        )

    groups = shown_groups(comparison)
    return Table(
        "Change in the number of students in each group, in the last year",
        ["Policy", *(group.capitalize() for group in groups)],
        [[one.policy.title, *(cell(one, group) for group in groups)] for one in comparison.ranked],
        _medians_note(comparison),
        wide=True,
        name="changes",
    )


def each_group(campus: CampusBaseline, comparison: PolicyComparison) -> Table:
    """The same with a row for each group, for a narrow screen."""
    rows = []
    for effect in comparison.ranked:
        students = effect.students_change if comparison.known else None
        for group in reversed(shown_groups(comparison)):
            rows.append(
                [
                    effect.name * (group == shown_groups(comparison)[-1]),
                    group,
                    change_in(effect, group) if comparison.known else "unknown",
                    change_span(effect, group),
                    _shares(effect, group) if comparison.known else "",
                    gain(students[group]) if students else "",
                ]
            )
    level = interval_name(campus.level)
    headings = ["Policy", "Group", "Change", level, "Share", "In students"]
    return Table("Each group, in the last year", headings, rows, _medians_note(comparison))


def _shares(effect: Effect, group: str) -> str:
    return f"{effect.share_without[group]:.1%} → {effect.share[group]:.1%}"


def by_year(comparison: PolicyComparison) -> Table:
    calendar = Calendar.of(comparison)
    years = calendar.years()
    rows = [
        [
            effect.policy.title,
            *(
                change_in(effect, comparison.group, y) if y <= effect.policy.years else ""
                for y in years
            ),
        ]
        for effect in comparison.ranked
    ]
    title = f"Change in {drinkers(comparison.group)}, by {calendar.label.lower()}"
    headings = ["Policy", *(str(year - calendar.origin) for year in years)]
    return Table(title, headings, rows, name="changes yearly")


def charts(comparison: PolicyComparison, groups: Sequence[str] = ()) -> list[Chart]:
    """A key, then a panel for each group: by default the one ranked by, and those outside it."""
    drawn, calendar = comparison.ranked[: draw.MOST_LINES], Calendar.of(comparison)

    def chart(group: str) -> Chart:
        ends = "; ".join(f"{one.policy.title}: {change_in(one, group)}" for one in drawn)
        alt = f"Change in the {group} group year by year. In the last year: {ends}."
        years = (calendar.first, calendar.origin, calendar.label)
        return Chart(lambda axes: draw.changes(axes, drawn, group, *years), alt)

    others = [group for group in reversed(GROUPS) if group not in comparison.group.split("+")]
    alt = f"Key to the lines: {listed(effect.policy.title for effect in drawn)}."
    key = Chart(partial(draw.changes_key, effects=drawn), alt, is_key=True)
    return [key, *map(chart, groups or (comparison.group, *others))]


def charts_note(comparison: PolicyComparison) -> str:
    policies, most = len(comparison.effects), draw.MOST_LINES
    return f"The charts show the best {most} of {policies} policies." if policies > most else ""


def methods_table(projection: CampusProjection, comparison: PolicyComparison) -> Table:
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
        for own in comparison.ranked
    ]
    title = "Change in binge drinkers alone, by each method"
    return Table(title, ["Policy", "Own rates", "Shared scale"], rows, wide=True)


def overview(
    projections: Sequence[CampusProjection], comparisons: Sequence[PolicyComparison]
) -> Table:
    rows = [
        [projection.campus, comparison.group, *change_cells(comparison)]
        for projection, comparison in zip(projections, comparisons, strict=True)
    ]
    headings = ["Campus", "Group", *(effect.policy.title for effect in comparisons[0].effects)]
    title = "What would each policy do to the number who binge?"
    return Table(title, headings, rows, [kinds(comparisons[0])], wide=True, name="changes")
