"""A campus's wetness, allowing its rates to depart from the scale's: the posterior in summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.published import other_campuses, peers
from fitting.campus.model.scale import Scale, SpreadPrior
from fitting.campus.wetness import cautions, diagnostics
from fitting.campus.wetness.posterior import campus_posterior
from fitting.inference.sampling.summaries import estimate
from fitting.support.arrays import Floats
from fitting.tables.survey import GROUPS, Survey, membership_of, reported_groups

Interval: TypeAlias = tuple[float, float]

UNUSUAL_SPREAD, IMPLAUSIBLE_SPREAD = 0.3, 0.8


@dataclass(frozen=True)
class OwnRate:
    """One of the campus's rates, per year. `factor` is its ratio to the scale's rate.

    `chance_faster` is the posterior probability that this ratio is over 1.
    """

    value: float
    interval: Interval
    factor: float
    factor_interval: Interval
    chance_faster: float


class RankInterval(NamedTuple):
    """An interval for a campus's rank: how many of the `among` others on the scale are drier."""

    fewest_drier: int
    most_drier: int
    among: int
    is_one_of_them: bool

    @classmethod
    def of(cls, survey: Survey, scale: Scale, interval: Interval) -> "RankInterval | None":
        """From an interval of wetness. None if no other campus was measured on the scale."""
        others = np.sort(other_campuses(survey, scale))
        fewest, most = np.searchsorted(others, interval).tolist()
        member = others.size < len(peers(scale))
        return cls(fewest, most, others.size, member) if others.size else None


@dataclass(frozen=True, eq=False)
class OwnFit:
    """The posterior summary of a campus whose rates may differ from the scale's.

    Estimates are posterior medians, so shares need not add up exactly. Intervals are equal-tailed.

    Attributes
    ----------
    wetness, interval
        From 0 (dry) to 1 (wet).
    spread, spread_interval
        The sd of the campus's log rates about the scale's. 0.2 is about 20%.
    share, share_interval
        Of students in each group, in "problem+binge", and in any other merged column of the survey.
    rates
        Each rate of the model, by name.
    leaving, leaving_interval, intake, intake_interval
        Each group's yearly rate of leaving, and its share of new students.
    standing
        Its place among the scale's campuses. None if there are none, or if it is `unusual`.
    spread_prior
        What was assumed of the spread before this survey.
    effective_draws, converged
        The effective sample size, and whether that is enough for intervals at this level.
    warnings
        What a reader must know before using these figures.
    """

    wetness: float
    interval: Interval
    spread: float
    spread_interval: Interval = field(repr=False)
    share: Mapping[str, float] = field(repr=False)
    share_interval: Mapping[str, Interval] = field(repr=False)
    rates: Mapping[str, OwnRate] = field(repr=False)
    leaving: Mapping[str, float] = field(repr=False)
    leaving_interval: Mapping[str, Interval] = field(repr=False)
    intake: Mapping[str, float] = field(repr=False)
    intake_interval: Mapping[str, Interval] = field(repr=False)
    standing: RankInterval | None = field(repr=False)
    spread_prior: SpreadPrior = field(repr=False)
    effective_draws: int
    converged: bool
    warnings: tuple[str, ...] = field(repr=False)

    @property
    def unusual(self) -> bool:
        """Whether the campus's mix is so unlike the scale's that its wetness compares poorly."""
        return self.spread > UNUSUAL_SPREAD


def fit_own_rates(
    survey: Survey, scale: Scale, assumptions: Assumptions, level: float, seed: int
) -> OwnFit:
    posterior = campus_posterior(survey, scale, assumptions, level, seed)
    campuses, groups = posterior.campuses, reported_groups(survey)
    wetness, spread = estimate(campuses.wetness, level), estimate(campuses.spread, level)
    means = campuses.settled_means().clip(0)
    shares = means @ membership_of(groups).T / means.sum(axis=1, keepdims=True)
    rates = zip(scale.rates, campuses.rates()[:, 0].T, campuses.factors.T, strict=True)
    share, share_interval = _by_name(groups, shares, level)
    expected = np.outer(survey.respondents, [share[column] for column in survey.columns])
    match = diagnostics.check_fit(survey, expected, at_bound=False, discrepancy=None)
    years = diagnostics.check_change(survey)
    applies = {
        **posterior_warnings(survey, spread.value, posterior.converged),
        cautions.SHARES_MISSED: spread.value <= UNUSUAL_SPREAD and bool(match and match.failed),
        cautions.SHORT_STAY: assumptions.short_stay,
        cautions.YEARS_DIFFER: years is not None and years.failed,
        **dict.fromkeys(scale.study.warnings if scale.study else (), True),
        **dict.fromkeys(survey.warnings, True),
    }
    return OwnFit(
        *wetness,
        *spread,
        share,
        share_interval,
        {
            name: OwnRate(*estimate(rate, level), *estimate(by, level), float(np.mean(by > 1)))
            for name, rate, by in rates
        },
        *_by_name(GROUPS, campuses.leaving, level),
        *_by_name(GROUPS, campuses.intake, level),
        None if spread.value > UNUSUAL_SPREAD else RankInterval.of(survey, scale, wetness.interval),
        campuses.prior.spread,
        posterior.effective_draws,
        posterior.converged,
        cautions.applicable(applies),
    )


def posterior_warnings(survey: Survey, spread: float, converged: bool) -> dict[str, bool]:
    """Warnings, each with whether it applies. Of those about an odd mix, only the gravest does."""
    odd_mix = {
        cautions.ONLY_DRINKERS: diagnostics.lacks_abstainers(survey),
        cautions.IMPLAUSIBLE: spread > IMPLAUSIBLE_SPREAD,
        cautions.UNUSUAL: spread > UNUSUAL_SPREAD,
    }
    first = cautions.applicable(odd_mix)[:1]
    return {**dict.fromkeys(first, True), cautions.FEW_POSTERIOR_DRAWS: not converged}


def _by_name(
    names: tuple[str, ...], draws: Floats, level: float
) -> tuple[dict[str, float], dict[str, Interval]]:
    values, intervals = zip(*(estimate(column, level) for column in draws.T), strict=True)
    return dict(zip(names, values, strict=True)), dict(zip(names, intervals, strict=True))
