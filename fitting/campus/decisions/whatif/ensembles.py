"""Ensembles of plausible parameters for one campus.

Every policy is run on the same members, so that comparisons between policies are paired.
"""

from typing import NamedTuple, Protocol

import numpy as np

from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.policies.schedule import Schedule
from fitting.campus.wetness.posterior import Stream
from fitting.campus.wetness.priors import RESPONSE_LOG_SD, CampusDraws
from fitting.errors import ComputationError
from fitting.inference.sampling.summaries import median_and_ends
from fitting.support.arrays import Floats, stream

# Bounds the memory that a long policy of many phases takes.
_MOST_PHASES_AT_ONCE = 50_000


class Band(NamedTuple):
    """The lower and upper ends of an array of intervals."""

    low: Floats
    high: Floats


class PairedRun(NamedTuple):
    """Yearly means with and without a policy, as member × year × group.

    `capped` says that the policy would take wetness above 1.
    """

    changed: Floats
    without: Floats
    capped: bool


class CampusEnsemble(Protocol):
    """A set of plausible parameters for one campus, on which policies are run."""

    def run(self, policy: Policy) -> PairedRun: ...

    def summarise(
        self, values: Floats, least: float = 0.0, most: float = np.inf
    ) -> tuple[Floats, Band | None]:
        """An estimate and its interval, from each member's value, kept within these limits."""


class DrawEnsemble:
    """An ensemble of draws of a campus with its own rates.

    A policy keeps each draw's departures from the scale. When wetness changes by Δ, each rate moves
    as if it had changed by Δ times that rate's own random response.
    """

    def __init__(self, campuses: CampusDraws, level: float, seed: int) -> None:
        self._campuses, self._level, self._seed = campuses, level, seed
        self._dynamics = campuses.prior.dynamics
        random = stream(seed, Stream.RESPONSES)
        self._responses = np.asfortranarray(
            random.lognormal(0, RESPONSE_LOG_SD, campuses.factors.shape)
        )
        self._unchanged: dict[int, Floats] = {}

    def run(self, policy: Policy) -> PairedRun:
        everyone = self._campuses
        schedule = Schedule(policy, everyone.prior.assumptions, self._dynamics.names)
        errors = np.zeros(len(everyone))
        if policy.error_df:
            errors = stream(self._seed, Stream.REGRESSION).standard_t(policy.error_df, errors.size)
        step, parts = max(_MOST_PHASES_AT_ONCE // schedule.phases, 16), []
        for first in range(0, len(everyone), step):
            rows = slice(first, first + step)
            campuses = everyone[rows]
            start = campuses.wetness[:, None]
            change = schedule.wetness(start, errors[rows, None]).clip(0, 1) - start
            seen = np.multiply(change[..., None], self._responses[rows, None], order="F")
            seen += start[..., None]
            parameters = campuses.parameters(seen.clip(0, 1, out=seen))
            schedule.apply_to_draws(parameters)
            parts.append(self._solved(policy.years, schedule.change_times, parameters))
        if policy.years not in self._unchanged:
            self._unchanged[policy.years] = self._solved(policy.years, (), everyone.parameters())
        capped = schedule.passes_one(float(np.median(everyone.wetness)))
        return PairedRun(np.concatenate(parts), self._unchanged[policy.years], capped)

    def summarise(
        self, values: Floats, least: float = 0.0, most: float = np.inf
    ) -> tuple[Floats, Band]:
        median, low, high = median_and_ends(values, self._level)
        return median, Band(low, high)

    def _solved(self, years: int, change_times: tuple[float, ...], parameters: Floats) -> Floats:
        means = self._dynamics.means_of_draws(years, change_times, parameters)
        # A few failures, which summaries leave out, cannot move the end of an interval far.
        if np.isnan(means[:, -1, 0]).mean() > (1 - self._level) / 10:
            raise ComputationError("the solver fails on many of the campus's plausible rates.")
        return means
