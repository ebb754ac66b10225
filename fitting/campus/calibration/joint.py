"""All ranges and every campus's wetness in one restrained fit of the likelihood."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from fitting.campus.calibration.members import StudyCampus
from fitting.campus.calibration.outcome import Controls, Round, ScaleFit, end_spreads, search_bounds
from fitting.campus.model.scale import Scale
from fitting.inference.optimise.blocks import Block, Normal, descend
from fitting.inference.optimise.least_squares import nearest_minimum
from fitting.support.arrays import Floats

# The mean and sd of wetness may stray this far, for one unit of deviance from each campus.
_PIN_SLACK = 0.002
_ROUNDS_TO_AIM = 15


def fit_jointly(members: Sequence[StudyCampus], start: Scale, controls: Controls) -> ScaleFit:
    centre = start.ends.ravel()
    weights = 1 / end_spreads(start, controls.restraint) if controls.restraint else 0 * centre
    low, high = (np.tile(bound, 2) for bound in search_bounds(start))
    ends, wetness = np.clip(centre, low, high), np.array([member.wetness for member in members])
    wanted = moments(wetness)
    target = wanted.copy()

    def evaluate(ends: Floats, wetness: Floats) -> Normal:
        normal = pin(evidence(members, start.with_ends(ends), wetness), wetness, target)
        return normal.restrained(weights * (ends - centre), weights)

    rounds: list[Round] = []
    controls.add(rounds, _as_round(members, start.with_ends(ends), wetness))

    def run(most: int) -> bool:
        nonlocal ends, wetness
        settled = False
        steps = descend(evaluate, ends, wetness, (low, high), (0.0, 1.0))
        for step in itertools.islice(steps, min(most, controls.iterations + 1 - len(rounds))):
            ends, wetness, settled = step
            controls.add(rounds, _as_round(members, start.with_ends(ends), wetness))
        return settled

    def missed() -> Floats:
        return wanted - moments(rounds[-1].wetness)

    settled = run(controls.iterations)
    # Against the restraint, the pin bends each wetness a little off its campus's own best. Those
    # are the ones that users see, so aim again while that brings their mean and sd nearer.
    while settled and (distance := np.abs(missed()).max()) > _PIN_SLACK:
        target += missed()
        kept = len(rounds)
        if not run(_ROUNDS_TO_AIM) or np.abs(missed()).max() > 0.8 * distance:
            del rounds[kept:]
            break
    last = len(rounds) - 1
    if settled:
        return ScaleFit(rounds, True, f"Converged in round {last}: no step improves the fit.")
    if last == controls.iterations:
        return ScaleFit(
            rounds, False, f"Stopped at the limit of {last} round(s), while still improving."
        )
    return ScaleFit(rounds, False, f"Stuck after round {last}, short of the best fit.")


def _as_round(members: Sequence[StudyCampus], scale: Scale, near: Floats) -> Round:
    guesses = zip(members, near.tolist(), strict=True)
    wetness = [nearest_minimum(member.on(scale).likelihood(), guess) for member, guess in guesses]
    return Round.of(members, scale, wetness)


def evidence(members: Sequence[StudyCampus], scale: Scale, wetness: Floats) -> Normal:
    """The surveys' deviance, each divided by its dispersion, as normal equations."""
    blocks = (
        Block(*(part / math.sqrt(member.dispersion) for part in member.on(scale).by_ends(own)))
        for member, own in zip(members, wetness.tolist(), strict=True)
    )
    return Normal.of(blocks, 2 * len(scale.rates))


def moments(wetness: Floats) -> Floats:
    return np.array([wetness.mean(), wetness.std()])


def pin(normal: Normal, wetness: Floats, target: Floats) -> Normal:
    """Any shift or stretch of wetness fits as well, so its mean and sd are held at a target."""
    spread = max(float(wetness.std()), np.finfo(float).eps)
    slopes = np.array([np.ones_like(wetness), (wetness - wetness.mean()) / spread]) / len(wetness)
    slack = _PIN_SLACK / math.sqrt(len(wetness))
    return normal.tied((moments(wetness) - target) / slack, slopes / slack)
