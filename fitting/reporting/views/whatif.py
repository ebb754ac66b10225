"""What each policy would do to each campus."""

from collections.abc import Sequence

from fitting.reporting.document import Charts, Document, Extent
from fitting.reporting.views.sections import policies
from fitting.reporting.views.sections.assumptions import figure_subtitle
from fitting.reporting.views.sections.campus_report import ProjectedCampus, campus_report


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
