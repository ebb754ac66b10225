"""The published algorithm (Ackleh et al., 2009, section 3), one function for each step.

Taken literally, which a restraint of 0 does, it seldom settles. Three additions make it:
step (c) is restrained, the mean and spread of wetness are pinned, and step (d) keeps the ends in
bounds.
"""

from collections.abc import Sequence

import numpy as np

from fitting.campus.calibration.members import StudyCampus
from fitting.campus.calibration.outcome import Controls, Round, ScaleFit, rate_bounds, search_bounds
from fitting.campus.calibration.rate_fits import fit_rates, share_errors
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.likelihood import WETNESS
from fitting.errors import ComputationError, quoted
from fitting.inference.optimise.least_squares import minimise, nearest_minimum
from fitting.inference.residuals import Residuals
from fitting.support.arrays import Floats

# Ranges creep in directions that the data barely see, so they cannot be what has to settle.
SETTLED = 0.001
_PRECISION = 1e-4


def step_a_starting_ranges(members: Sequence[StudyCampus], start: Scale) -> Round:
    """(a) Take ranges of a reasonable size, and see how they fit."""
    return _assess(members, start, np.array([member.wetness for member in members]))


def step_b_wetness(member: StudyCampus, scale: Scale, previous: float) -> float:
    """(b) Find the wetness that fits one campus best, by least squares."""
    comparison = member.on(scale)
    residuals = Residuals(lambda at: share_errors(member, comparison.by_wetness(at[0])), WETNESS)
    start = residuals.parameters()
    # An lmfit step costs five solves, so it is given a start that needs only one.
    start["wetness"].value = nearest_minimum(residuals, previous)
    return float(minimise(residuals, start, tolerance=_PRECISION).params["wetness"].value)


def step_c_own_rates(
    member: StudyCampus,
    scale: Scale,
    wetness: float,
    bounds: tuple[Floats, Floats],
    restraint: float,
) -> Floats:
    """(c) Fit all the rates to one campus, starting from those of its wetness."""
    return fit_rates([member], scale, scale.at(wetness), bounds, restraint).rates


def step_d_lines(wetness: Floats, own_rates: Floats, bounds: tuple[Floats, Floats]) -> Floats:
    """(d) Regress each rate on wetness. The line's ends, at 0 and 1, are its new range."""
    from statsmodels.regression.linear_model import OLS

    design = np.column_stack([1 - wetness, wetness])
    ends = np.empty((2, own_rates.shape[1]))
    for column, (rates, low, high) in enumerate(zip(own_rates.T, *bounds, strict=True)):
        line = OLS(rates, design).fit().params
        for held, free in ((0, 1), (1, 0)):
            if not low <= line[held] <= high:
                line[held] = np.clip(line[held], low, high)
                rest = rates - line[held] * design[:, held]
                line[free] = OLS(rest, design[:, free]).fit().params[0]
        ends[:, column] = np.clip(line, low, high)
    return ends


def step_e_repeat(members: Sequence[StudyCampus], start: Scale, controls: Controls) -> ScaleFit:
    """(e) Repeat (b) to (d) until wetness and the fitted shares stand still."""
    literal = controls.restraint == 0
    searched = search_bounds(start)
    unbounded = np.full(len(start.rates), np.inf)
    allowed = (-unbounded, unbounded) if literal else rate_bounds(start)
    rounds: list[Round] = []
    latest = step_a_starting_ranges(members, start)
    controls.add(rounds, latest)
    own_rates = None
    for number in range(1, controls.iterations + 1):
        scale, wetness, before = latest.scale, latest.wetness, latest.shares
        try:
            fitted = np.array(
                [
                    step_c_own_rates(member, scale, own, searched, controls.restraint)
                    for member, own in zip(members, wetness, strict=True)
                ]
            )
            ends = step_d_lines(wetness if literal else pinned(wetness, members), fitted, allowed)
            latest = _assess(members, scale.with_ends(ends), wetness)
        except ComputationError as error:
            stop = f"Broke down in round {number}, so the ranges are those before it: {error}"
            return ScaleFit(rounds, False, stop, own_rates)
        own_rates = fitted
        controls.add(rounds, latest)
        moved = float(np.abs(latest.wetness - wetness).max())
        pairs = zip(latest.shares, before, strict=True)
        shifted = max(np.abs(new - old).max() for new, old in pairs)
        if max(moved, shifted) < SETTLED:
            stop = f"Converged in round {number}: no wetness or fitted share moved by {SETTLED}."
            return ScaleFit(rounds, True, stop, own_rates)
    stop = (
        f"Stopped at the limit of {controls.iterations} round(s) without settling: in the last, a "
        f"wetness moved by {moved:.4f} and a fitted share by {shifted:.4f}."
    )
    return ScaleFit(rounds, False, stop, own_rates)


def pinned(wetness: Floats, members: Sequence[StudyCampus]) -> Floats:
    """Any shift or stretch of wetness fits as well, so it keeps its first mean and sd."""
    first = np.array([member.wetness for member in members])
    if not wetness.std():
        raise ComputationError("every campus has come to the same wetness.")
    return np.asarray(first.mean() + (wetness - wetness.mean()) * first.std() / wetness.std())


def _assess(members: Sequence[StudyCampus], scale: Scale, previous: Floats) -> Round:
    wetness = []
    for member, own in zip(members, previous, strict=True):
        try:
            wetness.append(step_b_wetness(member, scale, own))
        except ComputationError as error:
            raise ComputationError(f"campus {quoted(member.survey.campus)}: {error}") from error
    return Round.of(members, scale, wetness)
