"""A model's equations with their sensitivities, and the history that its delays read.

The vector `z` holds the state, then one block of sensitivities per direction. To the model, a
delayed value is one more parameter: its last parameters are the lags' lengths, then those values.
"""

import math
from typing import NamedTuple

from fitting.engines.loops.native import Integers, Reals, call, compiled

# Set for each compiled loop, so that models without delays pay nothing for them.
DELAYED = False
# If above 1, that many copies of the model take their steps together, and each entry of `z`
# has its copies side by side, where the compiler can use vector instructions.
SIMD_WIDTH = 1

# The rows of the work array. The slopes of a step's stages come last, and K7 is at its end.
Z, TRIAL, EARLIER_TRIAL, INTEGRAL, ERRORS, K1, K2, K3, K4, K5, K6, K7 = range(12)
# A row of the history has a step's start and length, then a polynomial for each delayed entry.
TERMS = 5
# Far enough to tell which side of a jump is meant, whatever the rounding.
NUDGE = 4e-12


class History(NamedTuple):
    """The dense output of past steps, from which delayed values are interpolated.

    `steps[0]` is the constant before the start, and `steps[last[0]]` the step being tried. Each lag
    has its compartment, and the side (-1 or 1) from which it approaches a jump.
    """

    steps: Reals
    last: Integers
    compartments: Integers
    sides: Reals


@compiled
def evaluate(
    model: int,
    job: int,
    time: float,
    z: Reals,
    values: Reals,
    seeds: Reals,
    past: History,
    out: Reals,
) -> None:
    if DELAYED:
        interpolate_history(time, values, seeds, past)
    call(model, job, time, 0.0, z, values, seeds, seeds.shape[0], out)


@compiled
def interpolate_history(time: float, values: Reals, seeds: Reals, past: History) -> None:
    """Write the delayed values into `values`, and their sensitivities into `seeds`."""
    lags, blocks, steps = past.compartments.size, 1 + seeds.shape[0], past.steps
    for lag in range(lags):
        length, value = values.size - 2 * lags + lag, values.size - lags + lag
        then = time - values[length]
        sought = then + past.sides[lag] * (NUDGE * max(abs(time), values[length]) + 1e-300)
        row, above = 0, past.last[0] + 1
        while above - row > 1:
            middle = (row + above) // 2
            row, above = (middle, above) if steps[middle, 0] <= sought else (row, middle)
        u = (then - steps[row, 0]) / steps[row, 1]
        speed = 0.0
        for block in range(blocks):
            at = 2 + TERMS * (lag * blocks + block)
            a, b = steps[row, at + 1], steps[row, at + 2]
            c, d = steps[row, at + 3], steps[row, at + 4]
            found = steps[row, at] + u * (a + u * (b + u * (c + u * d)))
            if block == 0:
                values[value] = found
                speed = (a + u * (2 * b + u * (3 * c + u * 4 * d))) / steps[row, 1]
            else:
                seeds[block - 1, value] = found - speed * seeds[block - 1, length]


@compiled
def store_step(past: History, work: Reals, size: int, time: float, h: float, shape: int) -> None:
    """Store the step being tried as a constant (`shape` 0), a line (1) or a quartic (2).

    The quartic is the cubic Hermite interpolant plus the quartic term that the row ERRORS holds.
    """
    row, blocks = past.last[0], work.shape[1] // size
    past.steps[row, 0], past.steps[row, 1] = time, h
    for lag in range(past.compartments.size):
        for block in range(blocks):
            i, at = block * size + past.compartments[lag], 2 + TERMS * (lag * blocks + block)
            first = h * work[K1, i] if shape else 0.0
            rise, last, quartic = first, first, 0.0
            if shape == 2:
                rise, last, quartic = work[TRIAL, i] - work[Z, i], h * work[K7, i], work[ERRORS, i]
            past.steps[row, at], past.steps[row, at + 1] = work[Z, i], first
            past.steps[row, at + 2] = 3 * (rise - first) + (first - last) + quartic
            past.steps[row, at + 3] = 2 * (first - rise) + (last - first) - 2 * quartic
            past.steps[row, at + 4] = quartic


@compiled
def squared_error(work: Reals, size: int, blocks: int, rtol: float, atol: float) -> float:
    """The row ERRORS over its tolerance, as the worst mean square among the first blocks.

    All blocks take the same steps, and each must meet the tolerance by itself. NaN counts as
    infinite.
    """
    worst = 0.0
    if SIMD_WIDTH > 1:
        totals, errors, z, trial = work[EARLIER_TRIAL], work[ERRORS], work[Z], work[TRIAL]
        for i in range(size):
            totals[i] = (errors[i] / (atol + rtol * max(abs(z[i]), abs(trial[i])))) ** 2
        for first in range(SIMD_WIDTH, size, SIMD_WIDTH):
            later = totals[first:]
            for lane in range(SIMD_WIDTH):
                totals[lane] += later[lane]
        for lane in range(SIMD_WIDTH):
            worst = math.inf if math.isnan(totals[lane]) else max(worst, totals[lane])
        return worst * (SIMD_WIDTH / size)
    for block in range(blocks):
        total = 0.0
        for i in range(block * size, (block + 1) * size):
            # The weight is ready before the error is, so nothing waits for its division.
            weight = 1 / (atol + rtol * max(abs(work[Z, i]), abs(work[TRIAL, i])))
            total += (work[ERRORS, i] * weight) ** 2
        worst = math.inf if math.isnan(total) else max(worst, total)
    return worst * (1 / size)
