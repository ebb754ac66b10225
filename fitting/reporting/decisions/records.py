"""Projections, plans and evaluations as plain data: JSON objects, and flat rows."""

from dataclasses import asdict

from fitting.campus.decisions.changes import Change
from fitting.campus.decisions.evaluation import Evaluation, History
from fitting.campus.decisions.outcomes import Scenario
from fitting.campus.decisions.planning import Plan
from fitting.campus.decisions.projection import CampusProjection
from fitting.reporting.records import Record, assumptions_record, check_record, estimate_record
from fitting.tables.survey import GROUPS

# The measures that have an interval, where there is one.
_RANGED = ("ratio", "share", "students", "students_change")
_NO_ENDS = (None, None)


def projection_record(projection: CampusProjection) -> Record:
    return {
        "campus": projection.campus,
        "fits": projection.fits,
        "warnings": list(projection.warnings),
        "wetness": projection.wetness,
        **estimate_record(projection.fit),
        "enrolment": projection.enrolment,
        "scenarios": [_scenario(scenario, projection.fits) for scenario in projection.scenarios],
        "assumptions": assumptions_record(projection.assumptions),
    }


def _scenario(scenario: Scenario, fits: bool | None) -> Record:
    years = scenario.policy.years
    return {
        "name": scenario.name,
        "fits": fits,
        "title": scenario.policy.title,
        "years": years,
        "changes": [_change(change) for change in scenario.policy.changes],
        "rank": scenario.rank,
        "rank_interval": _ends(scenario.rank_interval),
        **_year(scenario, years),
        "yearly": [{"year": year, **_year(scenario, year)} for year in range(1, years + 1)],
    }


def _change(change: Change) -> Record:
    """As a scenario file would have it."""
    to = list(change.to) if len(change.to) > 1 else next(iter(change.to), None)
    keys = {"at": change.at, "what": change.what, "groups": list(change.groups) or None}
    keys |= {"percent": change.percent, "to": to, "over": change.over or None}
    return {key: one for key, one in {**keys, "until": change.until}.items() if one is not None}


def _year(scenario: Scenario, year: int) -> Record:
    record: Record = {}
    for measure, series in scenario.series.items():
        record[measure] = series.at(year)
        if measure in _RANGED:
            intervals = series.intervals(year)
            record[f"{measure}_interval"] = intervals and {
                group: _ends(ends) for group, ends in intervals.items()
            }
    return record


def projection_rows(projection: CampusProjection, yearly: bool) -> list[Record]:
    rows = []
    for scenario in projection.scenarios:
        last = scenario.policy.years
        for year in range(1 if yearly else last, last + 1):
            measures = _year(scenario, year)
            for group in GROUPS:
                row = {"campus": projection.campus, "fits": projection.fits}
                row |= {"determined": projection.fit.determined if projection.fit else None}
                row |= {"scenario": scenario.name}
                cells = {name: values and values[group] for name, values in measures.items()}
                rows.append(
                    _flat(row | {"rank": scenario.rank, "year": year, "group": group} | cells)
                )
    return rows


def plan_record(plan: Plan) -> Record:
    return {
        "campus": plan.campus,
        "fits": plan.fit.fits,
        "warnings": list(plan.warnings),
        **estimate_record(plan.fit),
        "goal": {**asdict(plan.goal), "groups": list(plan.goal.groups)},
        **_plan_figures(plan),
        **asdict(plan.design),
        "assumptions": assumptions_record(plan.fit.assumptions),
    }


def plan_row(plan: Plan) -> Record:
    start = {"campus": plan.campus, "fits": plan.fit.fits, "wetness": plan.fit.wetness}
    return _flat(start | _plan_figures(plan))


def _plan_figures(plan: Plan) -> Record:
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


def evaluation_record(evaluation: Evaluation) -> Record:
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
        **_history_details(evaluation.own),
        "comparison": other
        and {
            "campus": other.survey.campus,
            **_history_figures(other),
            "change": other.change,
            **_history_details(other),
        },
    }


def evaluation_row(evaluation: Evaluation) -> Record:
    start = {"campus": evaluation.campus, "fits": evaluation.fits}
    return _flat(start | _evaluation_figures(evaluation))


def _evaluation_figures(evaluation: Evaluation) -> Record:
    return {
        "determined": evaluation.determined,
        "change_year": evaluation.change_year,
        **_history_figures(evaluation.own),
        "own_change": evaluation.own.change,
        "change": evaluation.change,
        "change_interval": list(evaluation.change_interval),
        "cautious_change_interval": list(evaluation.cautious_change_interval),
        "p_value": evaluation.p_value,
    }


def _history_figures(history: History) -> Record:
    record: Record = {}
    for side, period in zip(("before", "after"), history.periods, strict=True):
        record |= {side: period.wetness, f"{side}_interval": list(period.interval)}
    return record | {"survey_p_value": history.survey_p_value}


def _history_details(history: History) -> Record:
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
    return {"periods": periods, "assumptions": assumptions_record(history.assumptions)}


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
