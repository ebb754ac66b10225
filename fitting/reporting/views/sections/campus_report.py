"""The report on a campus and its policies. `wetness` and `whatif` differ in their summaries."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from fitting.campus.decisions.whatif.exploration import Exploration
from fitting.campus.decisions.whatif.projection import CampusProjection, PolicyComparison
from fitting.reporting.document import (
    Answers,
    Block,
    Chart,
    Charts,
    Document,
    Extent,
    Facts,
    Section,
    Table,
)
from fitting.reporting.views.sections import layout, policies, shared_scale, wetness
from fitting.reporting.views.sections.assumptions import assumptions_section, method_section
from fitting.reporting.views.sections.disclosure import Disclosure
from fitting.reporting.views.sections.explorer import explorer_section
from fitting.reporting.views.sections.policy_steps import definitions
from fitting.reporting.views.sections.survey import drinkers

SUBTITLE = "campus drinking report"
_METHOD = (
    "Each policy is run on every plausible version of the campus, and compared with the same "
    "version without it. The model learns from how campuses differ, and assumes that one campus "
    "would change in the same way. It does not say which measures would bring a change about."
)


class ProjectedCampus(NamedTuple):
    """A campus's projections, the method's results that lead, and any for a page's explorer."""

    projection: CampusProjection
    comparison: PolicyComparison
    exploration: Exploration | None = None


def campus_report(
    campuses: Sequence[ProjectedCampus],
    summary_of: Literal["wetness", "policies"],
    extent: Extent,
    show_small_counts: bool,
    more_overview: Sequence[Block] = (),
) -> Document:
    count, (first, leading, _) = len(campuses), campuses[0]
    parts = [
        _part(one, summary_of, count <= layout.MOST_CHARTED, show_small_counts)
        for one in campuses[: layout.detailed(count, extent)]
    ]
    projections, comparisons, _ = zip(*campuses, strict=True)
    overview: list[Block] = []
    if count > 1:
        fits = [(one.projection.fit, one.comparison.fit) for one in campuses if one.projection.fit]
        overview = [wetness.overview(fits, extent, show_small_counts)]
        if extent == "report":
            overview.append(policies.overview(projections, comparisons))
        else:  # a column for each policy would be too wide for a terminal
            overview += map(policies.campus_section, projections, comparisons)
            overview += [policies.introduction(leading), *more_overview]
    method = method_section(first.scale, leading.own_rates, _METHOD)
    surveys = [one.fit.survey for one in projections if one.fit]
    caveats = policies.caveats(leading)
    return layout.lay_out(SUBTITLE, surveys, extent, parts, overview, caveats, method)


def _part(
    campus: ProjectedCampus, summary_of: str, charted: bool, show_small_counts: bool
) -> layout.CampusPart:
    projection, comparison, exploration = campus
    fit, own = projection.fit, comparison.fit
    disclosure = Disclosure.of(fit.survey, show_small_counts) if fit else None
    ranking = policies.ranking(projection, comparison)
    opening: list[Block] = [Section(policies.question(comparison), [ranking], name="card")]
    evidence: list[Block] = [explorer_section(exploration)]
    methods: list[Block] = []
    if fit and disclosure:
        answers = Answers(wetness.answers(fit, own, disclosure.withheld))
        opening[:0] = [_in_short(wetness.with_interval(fit, own), comparison), answers]
        evidence += [
            wetness.survey_section(fit, own, disclosure, charted, summary_of == "wetness"),
            wetness.rates_section(fit, own, charted),
            wetness.rank_section(fit, own) if charted else None,
        ]
        table = shared_scale.methods_table(fit, own, disclosure.withheld)
        methods += [
            Section("", [table], only=None if summary_of == "wetness" else "report"),
            Section("", [shared_scale.alternatives_table(fit)], only="report"),
        ]
    only: Literal["report"] | None = None if summary_of == "policies" else "report"
    if comparison.own_rates:
        methods.append(Section("", [policies.methods_table(projection, comparison)], only=only))
    panels = policies.charts(comparison) if charted and comparison.known else []
    assumed = (projection.assumptions, projection.scale, disclosure, comparison.own_rates, own)
    evidence += [
        Section("Each policy in detail", _detail(projection, comparison, panels), only=only),
        Section("Comparison of methods", methods, name="methods"),
        assumptions_section(*assumed),
    ]
    # A printed first page that has room shows the ranked group's chart, and then the key.
    yearly = Section("Year by year", [Charts(panels[1::-1])], only="report", name="on-paper")
    name = fit.campus if fit else f"A campus of {projection.campus}"
    return layout.CampusPart(name, opening, evidence, yearly, says_what_wetness_is=bool(fit))


def _in_short(estimate: str, comparison: PolicyComparison) -> Section | None:
    """A phone shows the cards one under another, so this puts the answers on its first screen."""
    rows = [
        [
            effect.policy.title,
            policies.change_in(effect, comparison.group)
            + policies.while_in_force(effect, comparison),
        ]
        for effect in comparison.ranked[:5]
    ]
    text = f"In short: wetness is {estimate}. The projections' intervals are given below."
    table = Table("", ["Policy", f"Change in {drinkers(comparison.group)}"], rows)
    return Section("", [text, table], only="report", name="in-short") if comparison.known else None


def _detail(
    projection: CampusProjection, comparison: PolicyComparison, panels: Sequence[Chart]
) -> list[Block]:
    charts = Charts(panels, policies.charts_note(comparison))
    return [
        policies.introduce_changes(comparison),
        Section("", [charts, policies.by_group(comparison)], only="report"),
        Section("", [policies.each_group(projection, comparison)], only="summary"),
        policies.by_year(comparison) if comparison.known else None,
        Section("What each policy changes", [Facts(definitions(projection, comparison))]),
    ]
