"""What reports with an explorer show. Its policies are run here, so that no template runs any."""

from collections.abc import Sequence

from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.campus.decisions.whatif.exploration import explore
from fitting.campus.decisions.whatif.projection import CampusBaseline, CampusProjection
from fitting.reporting import html
from fitting.reporting.decisions.explorer import Explorer, lay_out


def projection_content(
    projections: Sequence[CampusProjection], own_rates: bool
) -> dict[str, object]:
    return {
        "projections": projections,
        "outlooks": [projection.outlook(own_rates) for projection in projections],
        "explorers": [_explorer(one, len(projections), own_rates) for one in projections],
    }


def plan_content(plans: Sequence[GoalPlan], owns: Sequence[OwnPlan | None]) -> dict[str, object]:
    explorers = [
        _explorer(
            CampusBaseline.fitted(plan.fit), len(plans), own is not None, (own or plan).cut_percent
        )
        for plan, own in zip(plans, owns, strict=True)
    ]
    return {"plans": plans, "owns": owns, "explorers": explorers}


def _explorer(
    campus: CampusBaseline, campuses: int, own_rates: bool, opening_cut: float | None = None
) -> Explorer | None:
    exploration = explore(campus, own_rates) if campuses <= html.MOST_CHARTED else None
    return lay_out(exploration, opening_cut) if exploration else None
