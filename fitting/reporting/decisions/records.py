"""Projections, plans and evaluations as plain data: JSON objects, and flat rows."""

from dataclasses import asdict

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.decisions.evaluation.shared_scale import BeforeAndAfter, Evaluation
from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.campus.decisions.policies.changes import Change
from fitting.campus.decisions.whatif.effects import Effect
from fitting.campus.decisions.whatif.projection import CampusProjection, PolicyComparison, Scenario
from fitting.reporting.records.wetness import (
    Record,
    assumptions_record,
    check_record,
    estimate_record,
    listed_tuples,
    own_block,
    own_fit_record,
)
from fitting.tables.survey import GROUPS

_NO_ENDS = (None, None)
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
_OWN_CHANGE = (
    "before",
    "before_interval",
    "after",
    "after_interval",
    "change",
    "change_interval",
    "chance_drier",
    "spread",
    "unusual",
    "effective_draws",
    "converged",
)


def projection_record(projection: CampusProjection, own: PolicyComparison | None) -> Record:
    scenarios = [_scenario(scenario, projection.fits) for scenario in projection.scenarios]
    for record, effect in zip(scenarios, own.effects if own else (), strict=False):
        record["own"] = _own_effect(effect, own.group if own else "")
    record = {
        "campus": projection.campus,
        "fits": projection.fits,
        "warnings": list(projection.warnings),
        "wetness": projection.wetness,
        **estimate_record(projection.fit),
        "enrolment": projection.enrolment,
        "scenarios": scenarios,
        "assumptions": assumptions_record(projection.assumptions),
    }
    if own and own.fit:
        record["own"] = own_fit_record(own.fit) | {"warnings": list(own.warnings)}
    return record


def _scenario(scenario: Scenario, fits: bool | None) -> Record:
    return {
        "name": scenario.name,
        "fits": fits,
        "title": scenario.policy.title,
        "years": scenario.policy.years,
        "changes": [_change(change) for change in scenario.policy.changes],
        **_effect(scenario),
    }


def _effect(effect: Effect) -> Record:
    places = {"rank": effect.rank, "rank_interval": effect.rank_interval}
    last = effect.in_year(effect.policy.years)
    record: Record = listed_tuples({**places, **last, "yearly": effect.yearly})
    return record


def _own_effect(effect: Effect, ranked_by: str) -> Record:
    difference = {name: listed_tuples(one._asdict()) for name, one in effect.difference.items()}
    return {"ranked_by": ranked_by, "difference": difference, **_effect(effect)}


def _change(change: Change) -> Record:
    """As a scenario file would have it, but for a covariate's change `by` an amount."""
    to = list(change.to) if len(change.to) > 1 else next(iter(change.to), None)
    keys = {"at": change.at, "what": change.what, "groups": list(change.groups) or None}
    keys |= {"percent": change.percent, "to": to, "by": change.by, "over": change.over or None}
    return {key: one for key, one in {**keys, "until": change.until}.items() if one is not None}


def projection_rows(projection: CampusProjection, yearly: bool, own: bool) -> list[Record]:
    rows = []
    for scenario in projection.scenarios:
        last = scenario.policy.years
        for year in range(1 if yearly else last, last + 1):
            measures = scenario.in_year(year)
            if own:
                measures |= {
                    f"own_rates_{name}": x for name, x in scenario.own.in_year(year).items()
                }
            for group in GROUPS:
                row = {"campus": projection.campus, "fits": projection.fits}
                row |= {"determined": projection.fit.determined if projection.fit else None}
                row |= {"scenario": scenario.name}
                cells = {name: values and values[group] for name, values in measures.items()}
                rows.append(
                    _flat(row | {"rank": scenario.rank, "year": year, "group": group} | cells)
                )
    return rows


def plan_record(plan: GoalPlan, own: OwnPlan | None) -> Record:
    return {
        "campus": plan.campus,
        "fits": plan.fit.fits,
        "warnings": list(plan.warnings),
        **estimate_record(plan.fit),
        "goal": {**asdict(plan.goal), "groups": list(plan.goal.groups)},
        **_plan_figures(plan),
        **asdict(plan.design),
        "assumptions": assumptions_record(plan.fit.assumptions),
        **own_block(own, _own_plan),
    }


def _own_plan(own: OwnPlan) -> Record:
    return _attributes(own, _OWN_PLAN) | own_fit_record(own.fit) | {"warnings": list(own.warnings)}


def _attributes(source: object, names: tuple[str, ...], prefix: str = "") -> Record:
    return {prefix + name: listed_tuples(getattr(source, name)) for name in names}


def plan_row(plan: GoalPlan, own: bool) -> Record:
    start = {"campus": plan.campus, "fits": plan.fit.fits, "wetness": plan.fit.wetness}
    added = _attributes(plan.own, _OWN_PLAN, "own_rates_") if own else {}
    return _flat(start | _plan_figures(plan) | added)


def _plan_figures(plan: GoalPlan) -> Record:
    return {
        "share_now": plan.share_now,
        "survey_share": plan.survey_share,
        "reachable": plan.reachable,
        "already_met": plan.already_met,
        "nearest_share": plan.nearest_share,
        "target_wetness": plan.target_wetness,
        "target_interval": _ends(plan.target_interval),
        "cautious_target_interval": _ends(plan.cautious_target_interval),
        "cut_percent": plan.cut_percent,
        "cut_interval": _ends(plan.cut_interval),
        "cautious_cut_interval": _ends(plan.cautious_cut_interval),
        "respondents_per_year": plan.respondents_per_year,
        "cautious_respondents_per_year": plan.cautious_respondents_per_year,
    }


def evaluation_record(evaluation: Evaluation, own: OwnChange | None) -> Record:
    other = evaluation.comparison
    return {
        "campus": evaluation.campus,
        "fits": evaluation.fits,
        "warnings": list(evaluation.warnings),
        **_evaluation_figures(evaluation),
        "likelihood": {
            "chi_square": evaluation.chi_square,
            "df": evaluation.df,
            "dispersion": evaluation.dispersion,
        },
        **_history_details(evaluation.history),
        "comparison": other
        and {
            "campus": other.survey.campus,
            **_history_figures(other),
            "change": other.change,
            **_history_details(other),
        },
        **own_block(own, _own_change),
    }


def _own_change(own: OwnChange) -> Record:
    comparison = own.comparison and _attributes(own.comparison, _OWN_CHANGE)
    return _attributes(own, _OWN_CHANGE) | {"comparison": comparison, "warnings": [*own.warnings]}


def evaluation_row(evaluation: Evaluation, own: bool) -> Record:
    start = {"campus": evaluation.campus, "fits": evaluation.fits}
    added = _attributes(evaluation.own, _OWN_CHANGE, "own_rates_") if own else {}
    return _flat(start | _evaluation_figures(evaluation) | added)


def _evaluation_figures(evaluation: Evaluation) -> Record:
    return {
        "determined": evaluation.determined,
        "change_year": evaluation.change_year,
        **_history_figures(evaluation.history),
        "own_change": evaluation.history.change,
        "change": evaluation.change,
        "change_interval": list(evaluation.change_interval),
        "cautious_change_interval": list(evaluation.cautious_change_interval),
        "p_value": evaluation.p_value,
    }


def _history_figures(history: BeforeAndAfter) -> Record:
    record: Record = {}
    for side, period in zip(("before", "after"), history.periods, strict=True):
        record |= {side: period.wetness, f"{side}_interval": list(period.interval)}
    return record | {"survey_p_value": history.survey_p_value}


def _history_details(history: BeforeAndAfter) -> Record:
    periods = [
        {
            "years": list(period.years),
            "shares": period.shares,
            "at_bound": period.at_bound,
            "fit_check": check_record(period.fit_check),
            "change_check": check_record(period.change_check),
        }
        for period in history.periods
    ]
    return {
        "sampling_p_value": history.sampling_p_value,
        "periods": periods,
        "assumptions": assumptions_record(history.assumptions),
    }


def _ends(interval: tuple[float, float] | None) -> list[float] | None:
    return None if interval is None else list(interval)


def _flat(record: Record) -> Record:
    """Each `x_interval` as the two columns `x_low` and `x_high`."""
    row = {}
    for key, value in record.items():
        if key.endswith("_interval"):
            stem = key.removesuffix("interval")
            row[f"{stem}low"], row[f"{stem}high"] = value or _NO_ENDS
        else:
            row[key] = value
    return row
