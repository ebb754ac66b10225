"""What each policy would do to each campus."""

from collections.abc import Sequence

from fitting.reporting.document import Block, Charts, Document, Extent, Section, Table
from fitting.reporting.views.sections import policies, wetness
from fitting.reporting.views.sections.assumptions import figure_subtitle
from fitting.reporting.views.sections.campus_report import ProjectedCampus, campus_report
from fitting.reporting.views.sections.survey import drinkers


def document(
    campuses: Sequence[ProjectedCampus], extent: Extent, show_small_counts: bool
) -> Document:
    return campus_report(campuses, "policies", extent, show_small_counts)


def figure(campus: ProjectedCampus) -> Document:
    projection, comparison, _ = campus
    subtitle = figure_subtitle(
        comparison.own_rates,
        policies.charts_note(comparison),
        "The wetness is unknown, so only the bands mean anything." if not comparison.known else "",
    )
    charts = policies.charts(comparison, policies.shown_groups(comparison))
    title = f"Projections for {policies.headline(projection, comparison)}"
    return Document(title, subtitle, [Charts(charts)])


def subgroup_tables(parts: Sequence[ProjectedCampus]) -> list[Block]:
    """They give changes alone, since the model's shares would follow any that are hidden."""
    first, names = parts[0].comparison, [str(one.projection.subgroup) for one in parts]
    titles = [effect.policy.title for effect in first.effects]
    changes = [policies.change_cells(one.comparison) for one in parts]
    title = f"Change in the number of {drinkers(first.group)}, if a policy acts on that subgroup"
    across = [[name, *row] for name, row in zip(names, changes, strict=True)]
    down = [
        ["" if place else policy, name, row[column]]
        for column, policy in enumerate(titles)
        for place, (name, row) in enumerate(zip(names, changes, strict=True))
    ]
    wide = Table(title, ["Subgroup", *titles], across, wide=True, name="changes")
    return [
        wetness.subgroup_table([(one.fit, found.fit) for one, found, _ in parts if one.fit]),
        Section("", [wide], only="report"),
        Section("", [Table(title, ["Policy", "Subgroup", "Change"], down)], only="summary"),
    ]
