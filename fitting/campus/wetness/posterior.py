"""Draws of a campus with rates of its own: from the posterior, or with no survey from the prior."""

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.priors import LARGEST_SPREAD, CampusDraws, CampusPrior
from fitting.campus.wetness.problems import OwnRatesProblem
from fitting.inference.sampling.importance import draws_for, sample
from fitting.support.arrays import Floats, stream
from fitting.tables.survey import Survey

DEFAULT_SEED = 1
# Each campus's draws take under a megabyte. Any that are dropped can be made again from the seed.
_REMEMBERED_CAMPUSES = 100


class Stream(IntEnum):
    """A random stream's key. None names a campus, whose result is thus the same in any table."""

    CAMPUS, COMPARISON, RESPONSES, REGRESSION = range(4)


@dataclass(frozen=True, eq=False)
class CampusPosterior:
    """Equally weighted posterior draws of one campus, and of the sd of its yearly noise."""

    campuses: CampusDraws
    yearly_noise: Floats
    effective_draws: int
    converged: bool


@lru_cache(maxsize=_REMEMBERED_CAMPUSES)
def campus_posterior(
    survey: Survey, scale: Scale, assumptions: Assumptions, level: float, seed: int
) -> CampusPosterior:
    problem = OwnRatesProblem(survey, CampusPrior(scale, assumptions))
    draws = sample(problem, level, stream(seed, Stream.CAMPUS))
    return CampusPosterior(
        problem.campuses(draws.hyper, draws.latent),
        problem.yearly_noise(draws.hyper),
        draws.effective_draws,
        draws.converged,
    )


def campuses_of_wetness(
    wetness: float, scale: Scale, assumptions: Assumptions, level: float, seed: int
) -> CampusDraws:
    """Prior draws of a campus of which only the wetness is known."""
    prior, random, count = CampusPrior(scale, assumptions), stream(seed), draws_for(level)
    weights, means, sds = prior.spread_mixture
    parts = random.choice(weights.size, count, p=weights)
    spread = random.lognormal(means[parts], sds[parts])
    normals = random.standard_normal((count, prior.size))
    return prior.campuses(np.full(count, wetness), spread.clip(max=LARGEST_SPREAD), normals)
