"""A study as a Problem: the scale's ends, and every campus's wetness."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fitting.campus.calibration.campuses import StudyCampus
from fitting.campus.calibration.rates import rate_sizes, ridge_sds, search_bounds, starting_sds
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.likelihood import WETNESS
from fitting.errors import ComputationError
from fitting.inference.optimise.blocks import Block, BlockProblem
from fitting.inference.problem import FreeParameter, Linearised, NormalPrior
from fitting.support.arrays import Floats

# A departure this large in the mean or sd of wetness costs one unit of deviance for each campus.
CONSTRAINT_SLACK = 0.002


@dataclass(eq=False)
class StudyProblem(BlockProblem):
    """The likelihood of a study, with a ridge penalty toward the scale `origin`.

    The shared parameters are the dry ends and then the wet ends, and each campus is a block. Any
    shift or stretch of wetness could be undone by the ends. So an identifiability constraint holds
    the mean and sd of wetness at their values on the starting scale, plus `offset`.
    """

    campuses: Sequence[StudyCampus]
    origin: Scale
    restraint: float
    offset: Floats | float = 0.0

    def __post_init__(self) -> None:
        origin, self.shared_size = self.origin, self.origin.ends.size
        self.wetness = np.array([one.wetness for one in self.campuses])
        names = [f"{rate} ({end})" for end in ("dry", "wet") for rate in origin.rates]
        limits = np.tile([*search_bounds(origin), rate_sizes(origin)], 2).T.tolist()
        priors = map(NormalPrior, origin.ends.flat, ridge_sds(origin, self.restraint))
        self.parameters = {
            name: FreeParameter(min(max(prior.mean, low), high), low, high, scale=size, prior=prior)
            for name, (low, high, size), prior in zip(names, limits, priors, strict=True)
        } | {f"wetness {i}": replace(WETNESS, value=own) for i, own in enumerate(self.wetness)}

    def blocks(self, shared: Floats, local: Floats) -> Iterator[Block]:
        scale = self.origin.with_ends(shared)
        for campus, wetness in zip(self.campuses, local.tolist(), strict=True):
            sd = math.sqrt(campus.dispersion)
            yield Block(*(part / sd for part in campus.on(scale).by_ends(wetness)))

    def constraints(self, local: Floats) -> Linearised:
        standardised = (local - local.mean()) / max(local.std(), np.finfo(float).eps)
        jacobian = np.array([np.ones_like(local), standardised]) / local.size
        slack = CONSTRAINT_SLACK / math.sqrt(local.size)
        return Linearised((self.drift(local) - self.offset) / slack, jacobian / slack)

    def drift(self, wetness: Floats) -> Floats:
        """How far the mean and sd of these values are from those on the starting scale."""
        return np.array([wetness.mean() - self.wetness.mean(), wetness.std() - self.wetness.std()])

    def resampled(self, random: np.random.Generator) -> Self:
        """Campuses drawn with replacement, and a starting scale drawn from its own uncertainty.

        With one fixed start, an end that the data say little about would come out the same in every
        replicate, and so look certain.
        """
        count, origin = len(self.campuses), self.origin
        campuses = [self.campuses[index] for index in random.integers(count, size=count)]
        if len({one.wetness for one in campuses}) == 1:
            raise ComputationError("the campuses drawn all have the same wetness.")
        ends = random.normal(origin.ends, starting_sds(origin, self.restraint).reshape(2, -1))
        origin = origin.with_ends(np.clip(ends, *search_bounds(origin)))
        return replace(self, campuses=campuses, origin=origin)
