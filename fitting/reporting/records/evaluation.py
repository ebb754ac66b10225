"""Evaluations as JSON objects and flat rows."""

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.decisions.evaluation.shared_scale import BeforeAndAfter, Evaluation
from fitting.reporting.records.common import Record, attributes, flat, own_block
from fitting.reporting.records.wetness import assumptions_record, check_record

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
    comparison = own.comparison and attributes(own.comparison, _OWN_CHANGE)
    return attributes(own, _OWN_CHANGE) | {"comparison": comparison, "warnings": [*own.warnings]}


def evaluation_row(evaluation: Evaluation, own: bool) -> Record:
    start = {"campus": evaluation.campus, "fits": evaluation.fits}
    added = attributes(evaluation.own, _OWN_CHANGE, "own_rates_") if own else {}
    return flat(start | _evaluation_figures(evaluation) | added)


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
