"""One campus's wetness if it has exactly the scale's rates: by likelihood, and least squares."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.published import peers
from fitting.campus.model.scale import ModelDiscrepancy, Rank, Scale
from fitting.campus.wetness import cautions, diagnostics
from fitting.campus.wetness.calibration_uncertainty import CalibrationUncertainty, scale_doubt
from fitting.campus.wetness.diagnostics import CellResidual, ChiSquareTest
from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.campus.wetness.own_rates import OwnFit, fit_own_rates
from fitting.campus.wetness.posterior import DEFAULT_SEED
from fitting.inference import noise
from fitting.inference.optimise.scan import Profile
from fitting.support.arrays import Floats
from fitting.support.lazy import Lazy
from fitting.tables.survey import Survey


def wetness_grid(points: int, low: float = 0.0, high: float = 1.0) -> Floats:
    """Evenly spaced in √wetness, because the campus changes fastest near the dry end."""
    grid = np.linspace(math.sqrt(low), math.sqrt(high), points) ** 2
    grid[[0, -1]] = low, high
    return grid


SCAN = wetness_grid(17).tolist()


@dataclass(frozen=True)
class LikelihoodEstimate:
    """The likelihood estimate under one set of assumptions.

    The interval spans every wetness whose deviance is within `allowance` of the least. On a
    calibrated scale, doubt about the scale widens it further.
    """

    wetness: float
    interval: tuple[float, float]
    at_bound: bool
    broken_interval: bool
    deviance: float
    allowance: float
    chi_square: float
    df: int
    dispersion: float | None

    @property
    def overdispersed(self) -> bool:
        return diagnostics.beyond_chance(self.chi_square, self.df)


@dataclass(frozen=True)
class LeastSquaresEstimate:
    """The published method. No standard error is given on a bound, or if it exceeds the scale."""

    wetness: float
    stderr: float | None
    sse: float
    at_bound: bool


@dataclass(frozen=True)
class Alternative:
    """The estimate if one assumption were otherwise."""

    name: str
    assumptions: Assumptions
    wetness: float
    interval: tuple[float, float]


@dataclass(frozen=True, eq=False)
class CampusFit:
    """All that one survey says about its campus. A check that cannot be made is None.

    `wetness`, the intervals and `standing` take the campus to have exactly the scale's rates. Real
    campuses do not, so these intervals are too narrow. `own` allows for that: prefer it.
    """

    survey: Survey
    scale: Scale
    level: float
    assumptions: Assumptions
    likelihood: LikelihoodEstimate
    least_squares: LeastSquaresEstimate
    alternatives: tuple[Alternative, ...]
    expected: Floats
    fit_check: ChiSquareTest | None
    change_check: ChiSquareTest | None
    worst_cells: tuple[CellResidual, ...]
    standing: Rank | None
    scale_doubt: CalibrationUncertainty
    interval_on_fixed_scale: tuple[float, float]
    seed: int

    def __repr__(self) -> str:
        low, high = self.interval
        known = f"wetness={self.wetness:.3f}, interval=({low:.3f}, {high:.3f})"
        estimate = known if self.determined else "wetness unknown"
        return f"CampusFit({self.campus!r}, {estimate}, fits={self.fits})"

    @cached_property
    def _own(self) -> Lazy[OwnFit]:
        return Lazy(fit_own_rates, self.survey, self.scale, self.assumptions, self.level, self.seed)

    @property
    def own(self) -> OwnFit:
        """The fit that lets the campus have rates of its own, computed on first use."""
        return self._own.value

    @property
    def campus(self) -> str:
        return self.survey.campus

    @property
    def wetness(self) -> float:
        return self.likelihood.wetness

    @property
    def interval(self) -> tuple[float, float]:
        return self.likelihood.interval

    @property
    def cautious_interval(self) -> tuple[float, float]:
        """The envelope of the interval and those under the alternative assumptions."""
        ends = [*self.interval, *(end for other in self.alternatives for end in other.interval)]
        return min(ends), max(ends)

    @property
    def at_bound(self) -> bool:
        return self.likelihood.at_bound

    @property
    def determined(self) -> bool:
        """False when the survey rules out no wetness at all."""
        return self.interval != (0.0, 1.0)

    @property
    def fits(self) -> bool | None:
        return None if self.fit_check is None else not self.fit_check.failed

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader must know before using the shared-scale estimate, the gravest first."""
        on_bound = self.at_bound and self.determined
        applies = {
            cautions.ONLY_DRINKERS: diagnostics.lacks_abstainers(self.survey),
            cautions.DOES_NOT_FIT: self.fits is False,
            cautions.UNDETERMINED: not self.determined,
            cautions.NOBODY_DRINKS: self.assumptions.intake_source == "default"
            and not any(self.assumptions.intake[1:]),
            cautions.SHORT_STAY: self.assumptions.short_stay,
            cautions.AT_DRY_END: on_bound and self.wetness == 0,
            cautions.AT_WET_END: on_bound and self.wetness == 1,
            cautions.YEARS_DIFFER: self.change_check is not None and self.change_check.failed,
            cautions.BROKEN_INTERVAL: self.likelihood.broken_interval,
            cautions.UNTESTED: self.fits is None,
        }
        of_scale = self.scale.study.warnings if self.scale.study else ()
        return (*cautions.those_that_apply(applies), *of_scale, *self.survey.warnings)

    @property
    def lasting_dispersion(self) -> float | None:
        """What the scale's study found, for a survey of this size."""
        misfit = self.scale.study and self.scale.study.misfit
        return misfit.of(self.survey) if misfit else None

    @property
    def expected_shares(self) -> Floats:
        return self.expected / self.survey.respondents[:, None]

    def deviance_curve(self, low: float = 0.0, high: float = 1.0) -> tuple[Floats, Floats]:
        """Wetness values, and how far the deviance at each lies above the least."""
        residuals = WetnessLikelihood(self.survey, self.scale, self.assumptions).likelihood()
        grid = np.union1d(wetness_grid(81, low, high), [self.wetness, *self.interval])
        deviance = np.array([np.sum(residuals.at([wetness]).values ** 2) for wetness in grid])
        return grid, deviance - self.likelihood.deviance


def fit_campus(
    survey: Survey, scale: Scale, assumptions: Assumptions, level: float, seed: int = DEFAULT_SEED
) -> CampusFit:
    comparison = WetnessLikelihood(survey, scale, assumptions)
    misfit = scale.study.misfit if scale.study else None
    likelihood = _likelihood(survey, comparison, level, misfit)
    doubt = scale_doubt(survey, scale, assumptions, likelihood.wetness)
    on_fixed_scale = likelihood.interval
    widened = doubt.widened(likelihood.wetness, on_fixed_scale, level)
    likelihood = replace(likelihood, interval=widened)
    least_squares = _least_squares(comparison)
    expected = comparison.expected_counts(likelihood.wetness)
    alternatives = []
    for name, other in assumptions.alternatives().items():
        estimate = _likelihood(survey, WetnessLikelihood(survey, scale, other), level, misfit)
        interval = doubt.widened(estimate.wetness, estimate.interval, level)
        alternatives.append(Alternative(name, other, estimate.wetness, interval))
    return CampusFit(
        survey=survey,
        scale=scale,
        level=level,
        assumptions=assumptions,
        likelihood=likelihood,
        least_squares=least_squares,
        alternatives=tuple(alternatives),
        expected=expected,
        fit_check=diagnostics.check_fit(survey, expected, likelihood.at_bound, misfit),
        change_check=diagnostics.check_change(survey),
        worst_cells=diagnostics.worst_cells(survey, expected),
        standing=None if widened == (0.0, 1.0) else _standing(scale, likelihood, least_squares),
        scale_doubt=doubt,
        interval_on_fixed_scale=on_fixed_scale,
        seed=seed,
    )


def _standing(
    scale: Scale, likelihood: LikelihoodEstimate, least_squares: LeastSquaresEstimate
) -> Rank | None:
    if not (others := peers(scale)):
        return None
    if scale.study:
        return Rank.of(likelihood.wetness, others, "study")
    # The published values are least-squares estimates, so only such an estimate compares.
    return Rank.of(least_squares.wetness, others, "published")


def _likelihood(
    survey: Survey, comparison: WetnessLikelihood, level: float, misfit: ModelDiscrepancy | None
) -> LikelihoodEstimate:
    profile = Profile(comparison.likelihood(), SCAN)
    expected = comparison.expected_counts(profile.best.value)
    chi_square = float(np.sum(noise.pearson_residuals(survey.counts, expected) ** 2))
    df = len(survey.years) * (len(survey.columns) - 1) - 1
    dispersion = chi_square / df if df else None
    allowance = noise.deviance_allowance(level, dispersion, df)
    if misfit:
        # The study measures scatter far better than one campus can, unless this one has more.
        own = noise.deviance_allowance(level, None, 0) * (dispersion or 1)
        allowance = max(own, noise.deviance_allowance(level, misfit.of(survey), misfit.df))
    interval = profile.interval(allowance)
    return LikelihoodEstimate(
        wetness=profile.best.value,
        interval=(interval.low, interval.high),
        at_bound=profile.at_bound,
        broken_interval=interval.broken,
        deviance=profile.best.score,
        allowance=allowance,
        chi_square=chi_square,
        df=df,
        dispersion=dispersion,
    )


def _least_squares(comparison: WetnessLikelihood) -> LeastSquaresEstimate:
    residuals = comparison.least_squares()
    profile = Profile(residuals, SCAN)
    wetness, sse, _ = profile.best
    slopes = residuals.at([wetness]).jacobian[:, 0]
    information = float(slopes @ slopes)
    variance = sse / (slopes.size - 1) / information if information else math.inf
    stderr = math.sqrt(variance) if variance < 1 and not profile.at_bound else None
    return LeastSquaresEstimate(wetness, stderr, sse, profile.at_bound)
