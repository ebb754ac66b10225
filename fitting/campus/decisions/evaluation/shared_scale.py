"""Did wetness change in a given year, by itself or against a campus without the policy?"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from fitting.campus.decisions.evaluation.own_rates import (
    OwnChange,
    SurveyedCampus,
    evaluate_with_own_rates,
)
from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness import cautions, diagnostics
from fitting.campus.wetness.diagnostics import ChiSquareTest
from fitting.campus.wetness.likelihood import WETNESS, WetnessLikelihood
from fitting.campus.wetness.posterior import DEFAULT_SEED
from fitting.campus.wetness.shared_scale import SCAN
from fitting.errors import InputError, listed, quoted
from fitting.inference import noise
from fitting.inference.residuals import Linearised, Residuals
from fitting.inference.uncertainty.contrasts import Contrasts
from fitting.support.arrays import Floats
from fitting.support.lazy import Lazy
from fitting.tables.survey import Survey

_MOST_VALLEYS = 2
# Weights on the wetness before and after, at the campus and then at the one compared with it.
_CHANGE = np.array([-1.0, 1.0, 1.0, -1.0])


class YearlyOverdispersion(NamedTuple):
    """How far wetness itself moves among years on the same side, against sampling error."""

    chi_square: float
    df: int

    def allowance(self, level: float) -> float:
        dispersion = self.chi_square / self.df if self.df else None
        return noise.deviance_allowance(level, dispersion, self.df)

    @property
    def clear(self) -> bool:
        return diagnostics.beyond_chance(self.chi_square, self.df)


@dataclass(frozen=True)
class Period:
    """The years on one side of the change. `shares` are the survey's own, pooled over them."""

    years: tuple[int, ...]
    shares: dict[str, float]
    wetness: float
    interval: tuple[float, float]
    fit_check: ChiSquareTest | None
    change_check: ChiSquareTest | None

    @property
    def at_bound(self) -> bool:
        return self.wetness in (0.0, 1.0)

    @property
    def determined(self) -> bool:
        return self.interval != (0.0, 1.0)


@dataclass(frozen=True, eq=False)
class BeforeAndAfter:
    """One campus, before and after, on the shared scale.

    Two tests use no model. `sampling_p_value` allows for sampling error alone, and `survey_p_value`
    also for how the years on each side scatter.
    """

    survey: Survey
    assumptions: Assumptions
    periods: tuple[Period, Period]
    survey_p_value: float | None
    sampling_p_value: float | None
    expected: Floats = field(repr=False)

    @property
    def change(self) -> float:
        return self.periods[1].wetness - self.periods[0].wetness

    @property
    def expected_shares(self) -> Floats:
        return self.expected / self.survey.respondents[:, None]

    @property
    def fits(self) -> bool | None:
        checks = [period.fit_check for period in self.periods]
        if any(check and check.failed for check in checks):
            return False
        return True if all(checks) else None


@dataclass(frozen=True, eq=False)
class OwnEvaluation(OwnChange):
    """An OwnChange that also answers for the campus's History, which `own` once named."""

    _history: BeforeAndAfter = field(repr=False)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._history, name)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """With a `comparison`, the change and its test are net of that campus's own change.

    These figures take the campus to have exactly the scale's rates, and its wetness to hold still
    on each side, so the test gives too many false alarms. `own` allows for both: prefer it.
    The JSON's `own_change` is not from `own`: it is `history.change`, before any netting out.
    """

    history: BeforeAndAfter
    comparison: BeforeAndAfter | None
    change_year: int
    change: float
    change_interval: tuple[float, float]
    cautious_change_interval: tuple[float, float]
    p_value: float
    chi_square: float = field(repr=False)
    df: int = field(repr=False)
    allowance: float = field(repr=False)
    swings: YearlyOverdispersion = field(repr=False)
    scale: Scale = field(repr=False)
    level: float = field(repr=False)
    seed: int = field(repr=False)

    @cached_property
    def _own(self) -> Lazy[OwnEvaluation]:
        return Lazy(_own_evaluation, replace(self))

    @property
    def own(self) -> OwnEvaluation:
        """The change on the campus with its own rates, computed on first use."""
        return self._own.value

    @property
    def subjects(self) -> list[SurveyedCampus]:
        return [SurveyedCampus(one.survey, one.assumptions) for one in self.histories]

    @property
    def campus(self) -> str:
        return self.history.survey.campus

    @property
    def before(self) -> float:
        return self.history.periods[0].wetness

    @property
    def after(self) -> float:
        return self.history.periods[1].wetness

    @property
    def survey_p_value(self) -> float | None:
        return self.history.survey_p_value

    @property
    def histories(self) -> list[BeforeAndAfter]:
        return [self.history, self.comparison] if self.comparison else [self.history]

    @property
    def dispersion(self) -> float | None:
        return self.chi_square / self.df if self.df else None

    @property
    def fits(self) -> bool | None:
        verdicts = {history.fits for history in self.histories}
        return False if False in verdicts else None if None in verdicts else True

    @property
    def determined(self) -> bool:
        return all(period.determined for one in self.histories for period in one.periods)

    @property
    def detected(self) -> bool:
        return self.p_value < 1 - self.level

    @property
    def warnings(self) -> tuple[str, ...]:
        periods = [period for history in self.histories for period in history.periods]
        other = self.comparison
        applies = {
            cautions.CHANGE_DOES_NOT_FIT: self.history.fits is False,
            cautions.COMPARISON_DOES_NOT_FIT: other is not None and other.fits is False,
            cautions.PERIOD_UNDETERMINED: not self.determined,
            cautions.PERIOD_AT_BOUND: any(one.at_bound and one.determined for one in periods),
            cautions.UNTESTED: self.fits is None,
            cautions.SCATTER_UNKNOWN: self.df == 0,
            cautions.ONLY_DRINKERS: diagnostics.lacks_abstainers(self.history.survey),
        }
        return (*cautions.those_that_apply(applies), *_data_warnings(self))

    def deviance_curve(self, changes: Floats) -> Floats:
        """How far the deviance at each size of change lies above the least."""
        fit = ChangeFit(self.subjects, self.scale, self.change_year, self.level)
        return np.array([fit.contrasts.rise(fit.weights, change) for change in changes])


def _data_warnings(evaluation: Evaluation) -> tuple[str, ...]:
    """Those that hold whichever method is used."""
    histories, study = evaluation.histories, evaluation.scale.study
    checks = [period.change_check for history in histories for period in history.periods]
    applies = {
        cautions.SHORT_STAY: any(one.assumptions.short_stay for one in histories),
        cautions.PERIOD_UNSTEADY: evaluation.swings.clear or any(c and c.failed for c in checks),
        cautions.OTHER_YEARS: len({one.survey.years for one in histories}) > 1,
        **dict.fromkeys(study.warnings if study else (), True),
        **{note: True for history in histories for note in history.survey.warnings},
    }
    return cautions.those_that_apply(applies)


def _own_evaluation(evaluation: Evaluation) -> OwnEvaluation:
    asked = (evaluation.scale, evaluation.change_year, evaluation.level, evaluation.seed)
    change = evaluate_with_own_rates(evaluation.subjects, *asked)
    change = replace(change, warnings=(*change.warnings, *_data_warnings(evaluation)))
    return OwnEvaluation(**vars(change), _history=evaluation.history)


class ChangeFit:
    """The likelihood in each campus's wetness before and after, with one dispersion for all."""

    def __init__(
        self, subjects: Sequence[SurveyedCampus], scale: Scale, year: int, level: float
    ) -> None:
        self._year = year
        self._campuses = [
            (survey, WetnessLikelihood(survey, scale, assumptions))
            for survey, assumptions in subjects
        ]
        self.weights = _CHANGE[: 2 * len(subjects)]
        free = {f"wetness_{index}": WETNESS["wetness"] for index in range(self.weights.size)}
        valleys = [side for campus in self._campuses for side in _valleys(*campus, year)]
        self.contrasts = Contrasts(Residuals(self._residuals, free), itertools.product(*valleys))
        self.wetness = self.contrasts.best.values
        self.expected = [
            noise.expected_counts(means.values, survey.counts)
            for survey, means in self._means(self.wetness)
        ]
        surveys = [subject.survey for subject in subjects]
        self.chi_square = sum(
            float(np.sum(noise.pearson_residuals(survey.counts, expected) ** 2))
            for survey, expected in zip(surveys, self.expected, strict=True)
        )
        self.df = sum(len(one.years) * (len(one.columns) - 1) - 2 for one in surveys)
        self._dispersion = self.chi_square / self.df if self.df else None
        self.allowance = noise.deviance_allowance(level, self._dispersion, self.df)

    def interval(self, weights: Floats | None = None) -> tuple[float, float]:
        return self.contrasts.interval(self.weights if weights is None else weights, self.allowance)

    def p_value(self) -> float:
        rise = self.contrasts.rise(self.weights, 0.0)
        return noise.deviance_p_value(rise, self._dispersion, self.df)

    def swings(self) -> YearlyOverdispersion:
        """A dispersion over all cells dilutes the one direction that can pass for a change."""
        chi_square, df = 0.0, 0
        for (survey, means), expected in zip(self._means(self.wetness), self.expected, strict=True):
            moves = noise.rescaled(means).jacobian.sum(axis=-1) * survey.respondents[:, None]
            direction = noise.pearson_residuals(expected + moves, expected)
            pulls = np.sum(direction * noise.pearson_residuals(survey.counts, expected), axis=1)
            weights = np.maximum(np.sum(direction**2, axis=1), 1e-100)
            for rows in _sides(survey, self._year):
                shifts = pulls[rows] / weights[rows] - pulls[rows].sum() / weights[rows].sum()
                chi_square, df = chi_square + float(weights[rows] @ shifts**2), df + shifts.size - 1
        return YearlyOverdispersion(chi_square, df)

    def interval_with_swings(self, level: float) -> tuple[float, float]:
        allowance = max(self.allowance, self.swings().allowance(level))
        return self.contrasts.interval(self.weights, allowance)

    def _means(self, wetness: Floats) -> list[tuple[Survey, Linearised]]:
        pairs = zip(self._campuses, wetness.reshape(-1, 2).tolist(), strict=True)
        return [(survey, model.by_change(self._year, *pair)) for (survey, model), pair in pairs]

    def _residuals(self, wetness: Floats) -> Linearised:
        parts = [noise.multinomial_deviance(means, s.counts) for s, means in self._means(wetness)]
        if len(parts) == 1:
            return parts[0]
        values, jacobians = zip(*parts, strict=True)
        return Linearised(np.concatenate(values), block_diag(*jacobians))


def check_sides(survey: Survey, year: int, source: str, remedy: str = "") -> None:
    first, last = survey.years[0], survey.years[-1]
    if first < year <= last:
        return
    side = f"before {year}" if year <= first else f"in or after {year}"
    years = f"run from {first} to {last}. Give a change year from {first + 1} to {last}"
    if len(survey.years) <= 2:
        years = (
            f"are {listed(map(str, survey.years))}. Give a change year after {first}, up to {last}"
        )
    if first == last:
        years = f"are {first} alone. Add a survey from the other side of the change"
    raise InputError(
        f"{source}: {quoted(survey.campus)} has no survey {side}, so there is nothing to compare. "
        f"Its years {years}{remedy}."
    )


def evaluate_campus(
    subjects: Sequence[SurveyedCampus],
    scale: Scale,
    year: int,
    level: float,
    seed: int = DEFAULT_SEED,
) -> Evaluation:
    """`subjects` holds the campus, and then any campus to compare it with."""
    fit = ChangeFit(subjects, scale, year, level)
    own, *compared = (
        _history(fit, index, subject, scale, year) for index, subject in enumerate(subjects)
    )
    interval = fit.interval()
    ends = [*interval, *fit.interval_with_swings(level)]
    alternatives = [subject.assumptions.alternatives() for subject in subjects]
    for name in dict.fromkeys(name for others in alternatives for name in others):
        otherwise = [
            SurveyedCampus(survey, others.get(name, assumptions))
            for (survey, assumptions), others in zip(subjects, alternatives, strict=True)
        ]
        ends += ChangeFit(otherwise, scale, year, level).interval()
    return Evaluation(
        history=own,
        comparison=compared[0] if compared else None,
        change_year=year,
        change=float(fit.weights @ fit.wetness),
        change_interval=interval,
        cautious_change_interval=(min(ends), max(ends)),
        p_value=fit.p_value(),
        chi_square=fit.chi_square,
        df=fit.df,
        allowance=fit.allowance,
        swings=fit.swings(),
        scale=scale,
        level=level,
        seed=seed,
    )


def _history(
    fit: ChangeFit, index: int, subject: SurveyedCampus, scale: Scale, year: int
) -> BeforeAndAfter:
    survey, expected = subject.survey, fit.expected[index]
    misfit = scale.study.misfit if scale.study else None

    def period(position: int, part: Survey, rows: slice) -> Period:
        wetness, pooled = float(fit.wetness[position]), part.counts.sum(axis=0)
        return Period(
            part.years,
            dict(zip(part.columns, (pooled / pooled.sum()).tolist(), strict=True)),
            wetness,
            fit.interval(np.eye(fit.wetness.size)[position]),
            diagnostics.check_fit(part, expected[rows], wetness in (0.0, 1.0), misfit),
            diagnostics.check_change(part),
        )

    sides = _sides(survey, year)
    before, after = (replace(survey, years=survey.years[s], counts=survey.counts[s]) for s in sides)
    periods = (period(2 * index, before, sides[0]), period(2 * index + 1, after, sides[1]))
    p_value, step = diagnostics.step_p_value(before, after), diagnostics.check_step(before, after)
    sampling = step.p_value if step else None
    return BeforeAndAfter(survey, subject.assumptions, periods, p_value, sampling, expected)


def _sides(survey: Survey, year: int) -> tuple[slice, slice]:
    first_after = int(np.searchsorted(survey.years, year))
    return slice(first_after), slice(first_after, None)


def _valleys(survey: Survey, comparison: WetnessLikelihood, year: int) -> list[list[float]]:
    """For each side, where to start: the lowest dips in its years' deviance along the scale."""
    residuals = comparison.likelihood()
    by_year = np.array([residuals.at([w]).values.reshape(len(survey.years), -1) for w in SCAN]) ** 2
    starts = []
    for rows in _sides(survey, year):
        scores = by_year[:, rows].sum(axis=(1, 2))
        padded = np.r_[np.inf, scores, np.inf]
        dips = np.flatnonzero((scores < padded[:-2]) & (scores <= padded[2:]))
        starts.append([SCAN[dip] for dip in dips[np.argsort(scores[dips])][:_MOST_VALLEYS]])
    return starts
