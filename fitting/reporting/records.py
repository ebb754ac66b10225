"""Results as plain data: JSON objects, and flat rows for a DataFrame."""

from dataclasses import asdict
from typing import Any, TypeAlias

from fitting.campus.assumptions import Assumptions
from fitting.campus.diagnostics import Check
from fitting.campus.projection import CampusProjection, Scenario
from fitting.campus.wetness import CampusFit
from fitting.tables.survey import GROUPS

Record: TypeAlias = dict[str, Any]


def fit_record(fit: CampusFit) -> Record:
    likelihood = fit.likelihood
    return {
        "campus": fit.campus,
        **_estimate(fit),
        "least_squares": asdict(fit.least_squares),
        "warnings": list(fit.warnings),
        "years": list(fit.survey.years),
        "groups": list(fit.survey.columns),
        "respondents": float(fit.survey.counts.sum()),
        "likelihood": {
            "deviance": likelihood.deviance,
            "chi_square": likelihood.chi_square,
            "df": likelihood.df,
            "dispersion": likelihood.dispersion,
        },
        "fit_check": _check(fit.fit_check),
        "change_check": _check(fit.change_check),
        "worst_cells": [asdict(cell) for cell in fit.worst_cells],
        "standing": asdict(fit.standing) if fit.standing else None,
        "assumptions": _assumptions(fit.assumptions),
        "alternatives": [
            {
                "name": other.name,
                "leaving": _by_group(other.assumptions.leaving),
                "intake": _by_group(other.assumptions.intake),
                "wetness": other.wetness,
                "interval": list(other.interval),
            }
            for other in fit.alternatives
        ],
    }


def projection_record(projection: CampusProjection) -> Record:
    return {
        "campus": projection.campus,
        "wetness": projection.wetness,
        **_estimate(projection.fit),
        "scenarios": [_scenario(scenario) for scenario in projection.scenarios],
        "assumptions": _assumptions(projection.assumptions),
        "warnings": list(projection.warnings),
    }


def fit_row(fit: CampusFit) -> Record:
    return {
        "campus": fit.campus,
        "wetness": fit.wetness,
        "low": fit.interval[0],
        "high": fit.interval[1],
        "cautious_low": fit.cautious_interval[0],
        "cautious_high": fit.cautious_interval[1],
        "at_bound": fit.at_bound,
        "determined": fit.determined,
        "fits": fit.fits,
        "least_squares_wetness": fit.least_squares.wetness,
        "least_squares_stderr": fit.least_squares.stderr,
        "least_squares_sse": fit.least_squares.sse,
    }


def projection_rows(projection: CampusProjection) -> list[Record]:
    rows = []
    for scenario in projection.scenarios:
        ratio, share, before = scenario.ratio, scenario.share, scenario.share_without
        intervals = scenario.ratio_interval or {}
        for group in GROUPS:
            low, high = intervals.get(group) or (None, None)
            rows.append(
                {
                    "campus": projection.campus,
                    "scenario": scenario.name,
                    "group": group,
                    "ratio": ratio[group],
                    "ratio_low": low,
                    "ratio_high": high,
                    "share": share[group],
                    "share_without": before[group],
                    "determined": projection.fit.determined if projection.fit else None,
                    "fits": projection.fit.fits if projection.fit else None,
                }
            )
    return rows


def _estimate(fit: CampusFit | None) -> Record:
    if fit is None:
        return dict.fromkeys(("interval", "cautious_interval", "at_bound", "determined", "fits"))
    return {
        "wetness": fit.wetness,
        "interval": list(fit.interval),
        "cautious_interval": list(fit.cautious_interval),
        "at_bound": fit.at_bound,
        "determined": fit.determined,
        "fits": fit.fits,
    }


def _scenario(scenario: Scenario) -> Record:
    intervals = scenario.ratio_interval
    return {
        "name": scenario.name,
        "years": scenario.policy.years,
        "ratio": scenario.ratio,
        "ratio_interval": intervals
        and {group: list(ends) if ends else None for group, ends in intervals.items()},
        "share": scenario.share,
        "share_without": scenario.share_without,
    }


def _check(check: Check | None) -> Record | None:
    return asdict(check) if check else None


def _assumptions(assumptions: Assumptions) -> Record:
    return {
        **asdict(assumptions),
        "leaving": _by_group(assumptions.leaving),
        "intake": _by_group(assumptions.intake),
    }


def _by_group(values: tuple[float, ...]) -> dict[str, float]:
    return dict(zip(GROUPS, values, strict=True))
