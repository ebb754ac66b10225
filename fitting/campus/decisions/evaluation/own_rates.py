"""The change in wetness on a campus with its own rates, whose years also vary by themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness import cautions
from fitting.campus.wetness.own_rates import UNUSUAL_SPREAD, Interval, posterior_warnings
from fitting.campus.wetness.posterior import Stream
from fitting.campus.wetness.priors import CampusPrior
from fitting.campus.wetness.problems import ChangeProblem
from fitting.inference.sampling.importance import sample
from fitting.inference.sampling.summaries import estimate
from fitting.support.arrays import Floats, stream
from fitting.tables.survey import Survey


class SurveyedCampus(NamedTuple):
    """A campus's survey, with what is assumed of its leaving and intake."""

    survey: Survey
    assumptions: Assumptions


# A campus, and then any campus that it is compared with.
Subjects: TypeAlias = Sequence[SurveyedCampus]


@dataclass(frozen=True, eq=False)
class OwnChange:
    """A campus's wetness before and after, as posterior medians with equal-tailed intervals.

    Attributes
    ----------
    before, before_interval, after, after_interval
        The campus's wetness on each side.
    change, change_interval
        After minus before, taken within each draw, and less the `comparison`'s change if any.
    chance_drier
        The posterior probability that this change is negative.
    spread
        The sd of the campus's log rates about the scale's.
    comparison
        The same for the comparison campus, or None.
    effective_draws, converged
        The effective sample size, and whether that is enough for intervals at this level.
    warnings
        What a reader must know before using these figures.
    """

    before: float
    before_interval: Interval = field(repr=False)
    after: float
    after_interval: Interval = field(repr=False)
    change: float
    change_interval: Interval
    chance_drier: float = field(repr=False)
    spread: float = field(repr=False)
    comparison: "OwnChange | None" = field(repr=False)
    effective_draws: int
    converged: bool
    warnings: tuple[str, ...] = field(repr=False)
    change_draws: Floats = field(repr=False)

    @property
    def unusual(self) -> bool:
        """Whether the campus's mix is so unlike the scale's that its wetness compares poorly."""
        return self.spread > UNUSUAL_SPREAD

    @property
    def detected(self) -> bool:
        """Whether the interval excludes zero."""
        return self.change_interval[0] > 0 or self.change_interval[1] < 0


def own_change(
    subjects: Subjects, scale: Scale, year: int, level: float, seed: int, key: Stream
) -> OwnChange:
    """The posterior of the change. `key` picks the campus's random stream."""
    (subject, *compared), random = subjects, stream(seed, key)
    other = _cached((*compared,), scale, year, level, seed, Stream.COMPARISON) if compared else None
    problem = ChangeProblem(subject.survey, CampusPrior(scale, subject.assumptions), year)
    draws = sample(problem, level, random)
    campuses, after = problem.campuses(draws.hyper, draws.latent), problem.after(draws.latent)
    changes, spread = after - campuses.wetness, float(np.median(campuses.spread))
    effective_draws, converged = draws.effective_draws, draws.converged
    if other:
        # Draws come in order of wetness, which would pair like with like and narrow the interval.
        changes = changes - random.permutation(other.change_draws)
        effective_draws = min(effective_draws, other.effective_draws)
        converged = converged and other.converged
    applies = posterior_warnings(subject.survey, spread, converged)
    applies[cautions.COMPARISON_UNUSUAL] = other is not None and other.unusual
    return OwnChange(
        *estimate(campuses.wetness, level),
        *estimate(after, level),
        *estimate(changes, level),
        chance_drier=float(np.mean(changes < 0)),
        spread=spread,
        comparison=other,
        effective_draws=effective_draws,
        converged=converged,
        warnings=cautions.applicable(applies),
        change_draws=changes,
    )


# Every campus of a table is compared with the same one.
_cached = lru_cache(maxsize=1)(own_change)
