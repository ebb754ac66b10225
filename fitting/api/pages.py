"""The reports that have an explorer, whose policies are run here so that no template runs any."""

from collections.abc import Sequence

from fitting.campus.decisions.exploration import explore
from fitting.campus.decisions.own_plan import OwnPlan
from fitting.campus.decisions.planning import Plan
from fitting.campus.decisions.projection import Campus, CampusProjection
from fitting.reporting import html
from fitting.reporting.decisions.explorer import Explorer, lay_out
from fitting.tables.reader import Provenance


def projection_page(
    projections: Sequence[CampusProjection],
    own_rates: bool,
    provenance: Provenance | None,
    show_small_counts: bool,
) -> str:
    return html.render(
        "report",
        provenance,
        show_small_counts,
        projections=projections,
        outlooks=[projection.outlook(own_rates) for projection in projections],
        explorers=[_explorer(one, len(projections), own_rates) for one in projections],
    )


def plan_page(
    plans: Sequence[Plan],
    owns: Sequence[OwnPlan | None],
    provenance: Provenance | None,
    show_small_counts: bool,
) -> str:
    explorers = [
        _explorer(Campus.fitted(plan.fit), len(plans), own is not None, (own or plan).cut_percent)
        for plan, own in zip(plans, owns, strict=True)
    ]
    content = {"plans": plans, "owns": owns, "explorers": explorers}
    return html.render("plan", provenance, show_small_counts, **content)


def _explorer(
    campus: Campus, campuses: int, own_rates: bool, opening_cut: float | None = None
) -> Explorer | None:
    exploration = explore(campus, own_rates) if campuses <= html.MOST_CHARTED else None
    return lay_out(exploration, opening_cut) if exploration else None
