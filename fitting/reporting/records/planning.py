"""Plans as JSON objects and flat rows."""

from dataclasses import asdict

from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.reporting.records.common import Record, attributes, flat, own_block
from fitting.reporting.records.wetness import assumptions_record, estimate_record, own_fit_record

_FIGURES = (
    "share_now",
    "survey_share",
    "reachable",
    "already_met",
    "nearest_share",
    "target_wetness",
    "target_interval",
    "cautious_target_interval",
    "cut_percent",
    "cut_interval",
    "cautious_cut_interval",
    "respondents_per_year",
    "cautious_respondents_per_year",
)
_OWN_PLAN = (
    "share_now",
    "share_now_interval",
    "chance_reachable",
    "chance_met",
    "cut_percent",
    "cut_interval",
    "nearest_share",
    "respondents_per_year",
)


def plan_record(plan: GoalPlan, own: OwnPlan | None) -> Record:
    return {
        "campus": plan.campus,
        "fits": plan.fit.fits,
        "warnings": list(plan.warnings),
        **estimate_record(plan.fit),
        "goal": {**asdict(plan.goal), "groups": list(plan.goal.groups)},
        **attributes(plan, _FIGURES),
        **asdict(plan.design),
        "assumptions": assumptions_record(plan.fit.assumptions),
        **own_block(own, _own_plan),
    }


def _own_plan(own: OwnPlan) -> Record:
    return attributes(own, _OWN_PLAN) | own_fit_record(own.fit) | {"warnings": list(own.warnings)}


def plan_row(plan: GoalPlan, own: bool) -> Record:
    start = {"campus": plan.campus, "fits": plan.fit.fits, "wetness": plan.fit.wetness}
    added = attributes(plan.own, _OWN_PLAN, "own_rates_") if own else {}
    return flat(start | attributes(plan, _FIGURES) | added)
