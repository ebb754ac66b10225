"""The change in wetness on a campus with its own rates, whose years also vary by themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness import cautions
from fitting.campus.wetness.own_rates import UNUSUAL_SPREAD, Interval, posterior_warnings
from fitting.campus.wetness.posterior import Stream
from fitting.campus.wetness.priors import CampusPrior
from fitting.campus.wetness.problems import ChangeProblem
from fitting.inference.sampling.importance import Posterior, sample
from fitting.inference.sampling.summaries import estimate
from fitting.support.arrays import Floats, stream
from fitting.tables.survey import Survey


class SurveyedCampus(NamedTuple):
    survey: Survey
    assumptions: Assumptions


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
        The same for the campus compared with, or None.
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
        """Whether the interval leaves out no change."""
        return self.change_interval[0] > 0 or self.change_interval[1] < 0


def evaluate_with_own_rates(
    subjects: Sequence[SurveyedCampus], scale: Scale, year: int, level: float, seed: int
) -> OwnChange:
    """`subjects` holds the campus, and then any campus to compare it with."""
    campus, *compared = subjects
    other = _comparison(compared[0], scale, year, level, seed) if compared else None
    return _change(campus, scale, year, level, stream(seed, Stream.CAMPUS), other)


@lru_cache(maxsize=1)  # every campus of a table is compared with the same one
def _comparison(
    subject: SurveyedCampus, scale: Scale, year: int, level: float, seed: int
) -> OwnChange:
    return _change(subject, scale, year, level, stream(seed, Stream.COMPARISON), None)


def _change(
    subject: SurveyedCampus,
    scale: Scale,
    year: int,
    level: float,
    random: np.random.Generator,
    other: OwnChange | None,
) -> OwnChange:
    problem = ChangeProblem(subject.survey, CampusPrior(scale, subject.assumptions), year)
    draws = sample(problem, level, random)
    campuses, after = problem.campuses(draws.hyper, draws.latent), problem.after(draws.latent)
    changes, spread = after - campuses.wetness, float(np.median(campuses.spread))
    parts: list[Posterior | OwnChange] = [draws]
    if other:
        # Draws come in order of wetness, which would pair like with like and hide their doubt.
        changes, parts = changes - random.permutation(other.change_draws), [draws, other]
    converged = all(part.converged for part in parts)
    applies = posterior_warnings(subject.survey, spread, converged)
    applies[cautions.COMPARISON_UNUSUAL] = other is not None and other.unusual
    return OwnChange(
        *estimate(campuses.wetness, level),
        *estimate(after, level),
        *estimate(changes, level),
        chance_drier=float(np.mean(changes < 0)),
        spread=spread,
        comparison=other,
        effective_draws=min(part.effective_draws for part in parts),
        converged=converged,
        warnings=cautions.those_that_apply(applies),
        change_draws=changes,
    )
