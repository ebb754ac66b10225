"""Policies that change a covariate, such as outlet density, through a study's regression."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from fitting.campus.decisions.policies.changes import WETNESS, Change, Policy
from fitting.campus.decisions.policies.presets import POLICY_START
from fitting.campus.decisions.policies.scenario_file import DEFAULT_YEARS, MAX_PERCENT
from fitting.campus.model.scale import Scale, Study
from fitting.campus.wetness import cautions
from fitting.errors import InputError, Location, quoted, suggestion
from fitting.language.entries import Entry
from fitting.tables.covariates import covariate, plain_name
from fitting.tables.survey import Survey

_EXAMPLE = "outlet_density=-25%"
_SIGNED_AMOUNT = re.compile(r"([+-](?:\d+\.?\d*|\.\d+))\s*(%?)")
_error = partial(InputError, option="covariate")


@dataclass(frozen=True)
class Association(Policy):
    """A policy that moves a covariate from `before` to `after`.

    Wetness changes by the difference that the regression predicts between two such campuses, which
    need not be a causal effect.
    """

    covariate: str = ""
    before: float | None = None
    after: float | None = None
    slope: float = 0.0
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class CovariateSlope:
    """The change in wetness per unit of a covariate, with the covariate's mean and range."""

    value: float
    stderr: float
    df: float
    mean: float | None
    extent: tuple[float, float] | None


@dataclass(frozen=True)
class CovariateChange:
    """A requested change in a covariate, in per cent or else in the covariate's own units."""

    name: str
    amount: float
    in_percent: bool
    slope: CovariateSlope
    where: str | None

    @property
    def written(self) -> str:
        return f"{self.amount:+.10g}{'%' * self.in_percent}"

    def policy_for(self, survey: Survey | None) -> Association:
        own = self._value_in(survey)
        before = self.slope.mean if own is None else own
        if before is None and self.in_percent:
            raise _error(
                f"a percentage needs the campus's own {quoted(self.name)}.",
                "Add that column to its survey, or give the change in the covariate's units.",
            )
        step = (before or 0) * self.amount / 100 if self.in_percent else self.amount
        after = None if before is None else before + step
        low, high = self.slope.extent or (-math.inf, math.inf)
        if before is not None and after is not None and after < 0 <= min(low, before):
            raise _error(
                f"{self.written} would take {quoted(self.name)} from {before:.4g} to below 0.",
                "For a percentage, end it with %.",
            )
        name = quoted(self.name)
        applies = {
            cautions.COVARIATE_ASSUMED.format(name): own is None and self.in_percent,
            cautions.EXTRAPOLATED.format(name): any(
                not low <= value <= high for value in (before, after) if value is not None
            ),
            cautions.SUBSET_REGRESSION.format(quoted(self.where)): bool(self.where),
        }
        change = Change(
            POLICY_START,
            WETNESS,
            by=self.slope.value * step,
            stderr=self.slope.stderr * step,
            df=self.slope.df,
        )
        size = self.written[1:]
        title = f"{'Lower' if self.amount < 0 else 'Raise'} {self.name} by {size} (an association)"
        return Association(
            f"{self.name} {self.written}",
            title,
            DEFAULT_YEARS,
            (change,),
            covariate=self.name,
            before=before,
            after=after,
            slope=self.slope.value,
            warnings=cautions.applicable(applies),
        )

    def _value_in(self, survey: Survey | None) -> float | None:
        if survey is None or plain_name(self.name) not in map(plain_name, survey.covariates):
            return None
        value = float(covariate([survey], self.name, "covariate")[0])
        return None if math.isnan(value) else value


def read_changes(asked: Iterable[tuple[str, object]], scale: Scale) -> list[CovariateChange]:
    """Read pairs of a covariate's name and its changes, such as "-25%" or "-25%,-50%"."""
    changes = []
    for name, amounts in asked:
        study = scale.study
        if study is None or study.regression is None:
            raise _error(
                f"the scale {quoted(scale.name)} has no regression on {quoted(name)}.",
                f"Calibrate a study with `explain={quoted(name)}`, and give the result as "
                "`ranges=`.",
            )
        regression = study.regression.fields("{}", "slopes", "campuses")
        slopes = regression["slopes"].table('{"outlet_density": {"slope": 0.01}}')
        known = {plain_name(one): one for one in slopes}
        if plain_name(name) not in known:
            raise InputError(
                f"its regression has no {quoted(name)}.",
                suggestion(name, slopes),
                Location(scale.name, option="covariate"),
            )
        found = known[plain_name(name)]
        where = regression["where"].text() if "where" in regression else None
        slope = _slope(study, regression, found)
        changes += [CovariateChange(found, *one, slope, where) for one in _amounts(amounts)]
    return changes


def _amounts(given: object) -> list[tuple[float, bool]]:
    listed = given if isinstance(given, list | tuple) else [given]
    texts = [f"{one:+f}" if isinstance(one, int | float) else str(one) for one in listed]
    amounts = []
    for text in ",".join(texts).replace("−", "-").replace("–", "-").split(","):
        if not (match := _SIGNED_AMOUNT.fullmatch(text.strip())):
            raise _error(
                f"{quoted(text)} is not a change.",
                f"Give it a sign and a point for decimals, as in {_EXAMPLE}, or leave out the % "
                "for the covariate's own units.",
            )
        amount = float(match[1]) + 0.0
        if not math.isfinite(amount) or (match[2] and not -100 <= amount <= MAX_PERCENT):
            raise _error(f"{quoted(text)} is out of range.", f"Give from -100% to +{MAX_PERCENT}%.")
        amounts.append((amount, bool(match[2])))
    return amounts


def _slope(study: Study, regression: dict[str, Entry], name: str) -> CovariateSlope:
    slopes, campuses = regression["slopes"].table("{}"), regression["campuses"].number()
    keys = slopes[name].fields("{}", "slope", "interval")
    df = max(campuses - len(slopes) - 1, 1)
    value = keys["slope"].number()
    if {"stderr", "mean", "range"} <= keys.keys():
        stderr, centre = keys["stderr"].number(), keys["mean"].number()
        return CovariateSlope(value, stderr, df, centre, _pair(keys["range"]))
    # Files from release 0.1 have only the slope's interval. A line fitted to the whole study passes
    # through its means, so with one covariate that covariate's mean follows from the wetness.
    low, high = _pair(keys["interval"])
    stderr = (high - low) / 2 / float(special.stdtrit(df, 0.5 + study.level / 2))
    mean = None
    if value and len(slopes) == 1 and campuses == len(study.wetness) and "intercept" in regression:
        mean_wetness = float(np.mean([*study.wetness.values()]))
        mean = (mean_wetness - regression["intercept"].number()) / value
    return CovariateSlope(value, stderr, df, mean, None)


def _pair(entry: Entry) -> tuple[float, float]:
    ends = [item.number() for item in entry.items("[0.1, 0.2]")]
    return min(ends), max(ends)
