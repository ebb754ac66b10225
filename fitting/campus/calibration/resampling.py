"""Calibrating again on part of the study: cross-validation and the bootstrap."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitting.campus.calibration.members import StudyCampus, total_sse
from fitting.campus.calibration.outcome import (
    Controls,
    Method,
    doubted_spreads,
    search_bounds,
)
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.shared_scale import SCAN
from fitting.errors import ComputationError
from fitting.inference.optimise.scan import Profile
from fitting.support.arrays import Floats, stream
from fitting.support.executor import Executor


@dataclass(frozen=True)
class Score:
    deviance: float
    sse: float


@dataclass(frozen=True)
class CrossValidation:
    """Scores summed over campuses, each on a scale that was calibrated without it.

    `gain_stderr` is the standard error of the fall in deviance, from its scatter among them.
    """

    folds: int
    start: Score
    calibrated: Score
    gain_stderr: float
    campuses: int
    campuses_improved: int

    @property
    def gain(self) -> float:
        return self.start.deviance - self.calibrated.deviance


def cross_validate(
    method: Method,
    members: Sequence[StudyCampus],
    start: Scale,
    controls: Controls,
    folds: int,
    executor: Executor,
) -> CrossValidation:
    # Dealt out in order of wetness, so that every fold spans the scale and no seed is needed.
    ranked = sorted(members, key=lambda member: member.wetness)

    def scores(fold: int) -> list[tuple[tuple[float, float], ...]]:
        kept = [member for rank, member in enumerate(ranked) if rank % folds != fold]
        scale = method(kept, start, controls).scale
        return [(_score(member, start), _score(member, scale)) for member in ranked[fold::folds]]

    table = np.concatenate(list(executor.each("Cross-validating", scores, range(folds))))
    gains = table[:, 0, 0] - table[:, 1, 0]
    before, after = (Score(*totals) for totals in table.sum(axis=0).tolist())
    stderr = float(gains.std(ddof=1) * np.sqrt(len(gains)))
    return CrossValidation(folds, before, after, stderr, len(gains), int(np.sum(gains > 0)))


def _score(member: StudyCampus, scale: Scale) -> tuple[float, float]:
    best = Profile(member.on(scale).likelihood(), SCAN).best
    return best.score, total_sse([member], [member.shares(scale, best.value)])


def bootstrap(
    method: Method,
    members: Sequence[StudyCampus],
    start: Scale,
    controls: Controls,
    count: int,
    seed: int,
    executor: Executor,
) -> list[Floats]:
    """The ends from each resampled study that could be fitted.

    Each also starts from its own guess at the ranges. Otherwise, whatever only echoes the start
    would come out the same in every draw, and so look certain.
    """
    spreads = doubted_spreads(start, controls.restraint).reshape(2, -1)

    def draw(number: int) -> list[list[float]] | None:
        random = stream(seed, number)
        drawn = [members[index] for index in random.integers(len(members), size=len(members))]
        guess = np.clip(random.normal(start.ends, spreads), *search_bounds(start))
        if len({member.wetness for member in drawn}) > 1:
            with contextlib.suppress(ComputationError):
                return list(method(drawn, start.with_ends(guess), controls).scale.ends.tolist())
        return None

    return [np.array(ends) for ends in executor.draws("Bootstrapping", draw, count) if ends]
