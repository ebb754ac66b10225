"""Calibrating again on part of the study: cross-validation and the bootstrap."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fitting.arrays import Floats
from fitting.campus.calibration.members import Member, total_sse
from fitting.campus.calibration.outcome import (
    Controls,
    Method,
    doubted_spreads,
    search_bounds,
)
from fitting.campus.scale import Scale
from fitting.campus.wetness import SCAN
from fitting.errors import ComputationError
from fitting.estimation.profile import Profile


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
    members: Sequence[Member],
    start: Scale,
    controls: Controls,
    folds: int,
    on_fold: Callable[[int], None],
) -> CrossValidation:
    # Dealt out in order of wetness, so that every fold spans the scale and no seed is needed.
    ranked = sorted(members, key=lambda member: member.wetness)
    scores = []
    for fold in range(folds):
        kept = [member for rank, member in enumerate(ranked) if rank % folds != fold]
        scale = method(kept, start, controls).scale
        scores += [(_score(member, start), _score(member, scale)) for member in ranked[fold::folds]]
        on_fold(fold + 1)
    table = np.array(scores)
    gains = table[:, 0, 0] - table[:, 1, 0]
    before, after = (Score(*totals) for totals in table.sum(axis=0).tolist())
    stderr = float(gains.std(ddof=1) * np.sqrt(len(gains)))
    return CrossValidation(folds, before, after, stderr, len(gains), int(np.sum(gains > 0)))


def _score(member: Member, scale: Scale) -> tuple[float, float]:
    best = Profile(member.on(scale).likelihood(), SCAN).best
    return best.score, total_sse([member], [member.shares(scale, best.value)])


def bootstrap(
    method: Method,
    members: Sequence[Member],
    start: Scale,
    controls: Controls,
    count: int,
    seed: int,
    on_draw: Callable[[int], None],
) -> list[Floats]:
    """The ends from each resampled study that could be fitted.

    Each also starts from its own guess at the ranges. Otherwise, whatever only echoes the start
    would come out the same in every draw, and so look certain.
    """
    spreads = doubted_spreads(start, controls.restraint).reshape(2, -1)
    draws = []
    for done, random in enumerate(np.random.default_rng(seed).spawn(count), 1):
        drawn = [members[index] for index in random.integers(len(members), size=len(members))]
        guess = np.clip(random.normal(start.ends, spreads), *search_bounds(start))
        if len({member.wetness for member in drawn}) > 1:
            with contextlib.suppress(ComputationError):
                draws.append(method(drawn, start.with_ends(guess), controls).scale.ends)
        on_draw(done)
    return draws
