"""Wetness regressed on what else is known of the campuses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from fitting.errors import InputError, listed, quoted
from fitting.support.arrays import Floats
from fitting.tables.covariates import campuses_where, covariate
from fitting.tables.survey import Survey


@dataclass(frozen=True)
class Covariates:
    """The covariates of each campus that has them all and meets the condition `where`.

    `lacking` counts the campuses that meet it but miss a value.
    """

    names: tuple[str, ...]
    where: str | None
    values: Mapping[str, Floats]
    lacking: int


@dataclass(frozen=True)
class Coefficient:
    """The change in wetness for one unit of a covariate, with its interval and its t test."""

    slope: float
    interval: tuple[float, float]
    p_value: float


@dataclass(frozen=True, eq=False)
class Regression:
    """An ordinary least-squares regression of wetness on covariates.

    `values` is campus × covariate, and `wetness` the response, for the campuses used. `lacking`
    counts those left out for a missing value. `covariance` is of the intercept and then the slopes.
    """

    where: str | None
    level: float
    slopes: Mapping[str, Coefficient]
    intercept: float
    r_squared: float
    lacking: int
    values: Floats = field(repr=False)
    wetness: Floats = field(repr=False)
    covariance: Floats = field(repr=False)

    def line(self, column: int, along: Floats) -> tuple[Floats, Floats]:
        """Wetness along one covariate with the others at their means, and its band's half-width."""
        design = np.tile([1, *self.values.mean(axis=0)], (len(along), 1))
        design[:, 1 + column] = along
        coefficients = [self.intercept, *(one.slope for one in self.slopes.values())]
        stderr = np.sqrt(np.sum(design @ self.covariance * design, axis=1).clip(0))
        df = len(self.wetness) - len(coefficients)
        return design @ coefficients, special.stdtrit(df, 0.5 + self.level / 2) * stderr


def gather(surveys: Sequence[Survey], names: Sequence[str], where: str | None) -> Covariates:
    """The covariates, checked before calibrating so that a mistake in them costs no time."""
    table = np.column_stack([covariate(surveys, name, "explain") for name in names])
    chosen = campuses_where(surveys, where, "where") if where else np.ones(len(surveys), dtype=bool)
    complete = ~np.isnan(table).any(axis=1)
    values = {surveys[i].campus: table[i] for i in np.flatnonzero(chosen & complete).tolist()}
    covariates = Covariates(tuple(names), where, values, int(np.sum(chosen & ~complete)))
    _design(covariates, list(values))
    return covariates


def explain(covariates: Covariates, wetness: Mapping[str, float], level: float) -> Regression:
    from statsmodels.regression.linear_model import OLS

    campuses = [campus for campus in covariates.values if campus in wetness]
    design = _design(covariates, campuses)
    response = np.array([wetness[campus] for campus in campuses])
    if not np.ptp(response):
        raise InputError(
            "the campuses all have one wetness.", "Use more of them.", option="explain"
        )
    fit = OLS(response, design, hasconst=True).fit()
    rows = np.column_stack([fit.params, fit.conf_int(1 - level), fit.pvalues]).tolist()
    slopes = [Coefficient(slope, (low, high), p) for slope, low, high, p in rows[1:]]
    return Regression(
        where=covariates.where,
        level=level,
        slopes=dict(zip(covariates.names, slopes, strict=True)),
        intercept=float(fit.params[0]),
        r_squared=float(fit.rsquared),
        lacking=covariates.lacking,
        values=design[:, 1:],
        wetness=response,
        covariance=fit.cov_params(),
    )


def _design(covariates: Covariates, campuses: Sequence[str]) -> Floats:
    names = listed(map(quoted, covariates.names))
    among = f" where {covariates.where}" if covariates.where else ""
    least = len(covariates.names) + 3
    if len(campuses) < least:
        problem = f"only {len(campuses)} campus(es){among} have {names}."
        raise InputError(problem, f"Give at least {least}.", option="explain")
    values = np.array([covariates.values[campus] for campus in campuses])
    centred, spans = values - values.mean(axis=0), np.ptp(values, axis=0)
    if not spans.all() or np.linalg.matrix_rank(centred / spans) < spans.size:
        raise InputError(
            f"among the campuses{among}, {names} must each vary in a way of its own.",
            "Drop one that is constant, or that the others determine.",
            option="explain",
        )
    return np.column_stack([np.ones(len(values)), values])
