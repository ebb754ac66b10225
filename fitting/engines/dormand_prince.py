"""The stepping loop: Dormand and Prince's explicit Runge-Kutta pair of orders 5 and 4.

This file's text and a model's generated functions are joined into one module, so the compiler sees
the whole loop at once and the cached code depends on no other file. It must therefore import
nothing from the package at run time.

The vector `z` holds the state, then one block of sensitivities per direction. All blocks take the
same steps, and each must meet the tolerance by itself.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numba
import numpy as np

if TYPE_CHECKING:
    from typing import TypeVar

    from numpy.typing import NDArray

    from fitting.arrays import Floats

    Function = TypeVar("Function")

    def compiled(function: Function) -> Function: ...

    # The generated half of the module defines these.
    COMPARTMENTS = 1

    def model_start(t: float, z: Floats, values: Floats, seeds: Floats, out: Floats) -> None: ...
    def model_change(t: float, z: Floats, values: Floats, seeds: Floats, out: Floats) -> None: ...
    def model_impulse(
        which: int, t: float, z: Floats, values: Floats, seeds: Floats, out: Floats
    ) -> None: ...


# Of fastmath, only fused multiply-add: the rest would let the compiler drop the tests for NaN.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
if not TYPE_CHECKING:
    compiled = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)

SIGNATURE = (
    "(f8[::1], i8[::1], i8[::1], b1[:, ::1], f8[:, ::1], f8[:, :, ::1], f8, f8, f8, i8, "
    "f8[:, :, :, ::1])"
)

FINISHED, BAD_START, BAD_IMPULSE, NOT_A_NUMBER, BLOW_UP, STEP_VANISHED, TOO_MANY_STEPS = range(7)

# Squares of values beyond this overflow.
LARGEST_VALUE = 1e150
# When the step vanishes, growth by this factor tells a blow-up from a singular rate.
BLOW_UP_GROWTH = 1e6
# A step below this fraction of the time no longer moves it reliably.
SMALLEST_STEP = 1e-14
SAFETY, MOST_SHRINKING, MOST_GROWTH = 0.9, 0.2, 10.0
# A proportional-integral controller: recalling the last error damps the rejections that occur
# where stability, not accuracy, limits the step.
ERROR_EXPONENT, RECALL_EXPONENT = 0.17, 0.04

C2, C3, C4, C5 = 1 / 5, 3 / 10, 4 / 5, 8 / 9
A21 = 1 / 5
A31, A32 = 3 / 40, 9 / 40
A41, A42, A43 = 44 / 45, -56 / 15, 32 / 9
A51, A52, A53, A54 = 19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729
A61, A62, A63, A64, A65 = 9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656
B1, B3, B4, B5, B6 = 35 / 384, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84
E1, E3, E4, E5, E6, E7 = 71 / 57600, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40
# The same method applied to the extra states q' = z gives q += h·z + h²·Σ Q·k, with Q = B·A.
Q1, Q3, Q4, Q5 = B1, B3 * (1 - C3), B4 * (1 - C4), B5 * (1 - C5)


def integrate(
    stops: Floats,
    phases: NDArray[np.int64],
    records: NDArray[np.int64],
    impulses: NDArray[np.bool_],
    parameters: Floats,
    directions: Floats,
    rtol: float,
    atol: float,
    longest: float,
    max_steps: int,
    out: Floats,
) -> tuple[int, float, int, int]:
    """Run through a Timeline, writing states to `out[0]` and means to `out[1]`.

    Returns the status, the time reached, the steps tried, and the entry of `z` most at fault.
    """
    size = COMPARTMENTS * (1 + directions.shape[1])
    work = np.zeros((10, size))
    z, trial, integral = work[0], work[1], work[2]
    slopes = (work[3], work[4], work[5], work[6], work[7], work[8], work[9])
    values, seeds = parameters[0], directions[0]
    time = last_record = stops[0]
    step, steps = 0.0, 0

    model_start(time, trial, values, seeds, z)
    fault = _first_out_of_range(z)
    if fault >= 0:
        return BAD_START, time, steps, fault
    blown_up = BLOW_UP_GROWTH * max(abs(z[_largest(z)]), 1.0)

    for stop in range(stops.size):
        if stops[stop] > time:
            status, time, step, tried, fault = _advance(
                time, stops[stop], step, z, trial, integral, slopes, values, seeds, rtol, atol,
                longest, max_steps - steps,
            )  # fmt: skip
            # The step that lands on a stop is forced, so it does not count against the limit.
            max_steps += 1
            steps += tried
            if status == STEP_VANISHED and abs(z[fault]) > blown_up:
                status = BLOW_UP
            if status != FINISHED:
                return status, time, steps, fault

        values, seeds = parameters[phases[stop]], directions[phases[stop]]
        _apply_impulses(impulses[stop], time, z, trial, slopes[0], values, seeds)
        fault = _first_out_of_range(z)
        if fault >= 0:
            return BAD_IMPULSE, time, steps, fault

        record = records[stop]
        if record >= 0:
            span = time - last_record
            for i in range(size):
                block, compartment = i // COMPARTMENTS, i % COMPARTMENTS
                out[0, record, compartment, block] = z[i]
                out[1, record, compartment, block] = integral[i] / span if span > 0 else z[i]
                integral[i] = 0.0
            last_record = time
    return FINISHED, time, steps, 0


@compiled
def _apply_impulses(
    due: NDArray[np.bool_],
    time: float,
    z: Floats,
    before: Floats,
    addition: Floats,
    values: Floats,
    seeds: Floats,
) -> None:
    """Impulses that fall together all see the state just before."""
    for i in range(z.size):
        before[i] = z[i]
    for which in range(due.size):
        if due[which]:
            model_impulse(which, time, before, values, seeds, addition)
            for i in range(z.size):
                z[i] += addition[i]


@compiled
def _advance(
    time: float,
    end: float,
    step: float,
    z: Floats,
    trial: Floats,
    integral: Floats,
    slopes: tuple[Floats, ...],
    values: Floats,
    seeds: Floats,
    rtol: float,
    atol: float,
    longest: float,
    max_steps: int,
) -> tuple[int, float, float, int, int]:
    """Step to exactly `end`. Returns the status, time, next step, steps tried and fault."""
    k1, k2, k3, k4, k5, k6, k7 = slopes
    size = z.size
    model_change(time, z, values, seeds, k1)
    fault = _first_out_of_range(k1)
    if fault >= 0:
        return NOT_A_NUMBER, time, step, 0, fault
    if step == 0.0:
        step = _first_step(z, k1, end - time, rtol, atol)
    last_error, growth_cap = 1e-4, MOST_GROWTH

    for tried in range(1, max_steps + 2):
        step = min(step, longest)
        shortest = max(SMALLEST_STEP * abs(time), 1e-100)
        lands = time + 1.01 * step >= end
        h = end - time if lands else step
        for i in range(size):
            trial[i] = z[i] + h * A21 * k1[i]
        model_change(time + C2 * h, trial, values, seeds, k2)
        for i in range(size):
            trial[i] = z[i] + h * (A31 * k1[i] + A32 * k2[i])
        model_change(time + C3 * h, trial, values, seeds, k3)
        for i in range(size):
            trial[i] = z[i] + h * (A41 * k1[i] + A42 * k2[i] + A43 * k3[i])
        model_change(time + C4 * h, trial, values, seeds, k4)
        for i in range(size):
            trial[i] = z[i] + h * (A51 * k1[i] + A52 * k2[i] + A53 * k3[i] + A54 * k4[i])
        model_change(time + C5 * h, trial, values, seeds, k5)
        for i in range(size):
            slope = A61 * k1[i] + A62 * k2[i] + A63 * k3[i] + A64 * k4[i] + A65 * k5[i]
            trial[i] = z[i] + h * slope
        model_change(time + h, trial, values, seeds, k6)
        for i in range(size):
            trial[i] = z[i] + h * (B1 * k1[i] + B3 * k3[i] + B4 * k4[i] + B5 * k5[i] + B6 * k6[i])
        model_change(time + h, trial, values, seeds, k7)

        # The second slope is not needed again, so it takes each entry's error over its tolerance.
        errors = k2
        for i in range(size):
            slope = E1 * k1[i] + E3 * k3[i] + E4 * k4[i] + E5 * k5[i] + E6 * k6[i] + E7 * k7[i]
            errors[i] = h * slope / (atol + rtol * max(abs(z[i]), abs(trial[i])))
        error = _worst_block(errors)
        if h < 10 * shortest and not math.isinf(error):
            # At a kink of min, max or abs a sensitivity's slope jumps, and no step may be short
            # enough for its tolerance. One this short crosses the jump at a cost of rounding.
            error = _worst_block(errors[:COMPARTMENTS])

        if error <= 1.0:
            for i in range(size):
                integral[i] += h * (z[i] + h * (Q1 * k1[i] + Q3 * k3[i] + Q4 * k4[i] + Q5 * k5[i]))
                z[i], k1[i] = trial[i], k7[i]
            time = end if lands else time + h
            fault = _first_out_of_range(z)
            if fault >= 0:
                return BLOW_UP, time, step, tried, fault
            factor = SAFETY * last_error**RECALL_EXPONENT / max(error, 1e-10) ** ERROR_EXPONENT
            proposed = h * min(factor, growth_cap)
            if lands:
                # A step cut short by the stop says little about the one to take after it.
                return FINISHED, time, max(proposed, step), tried, 0
            step, last_error, growth_cap = proposed, max(error, 1e-4), MOST_GROWTH
        else:
            step, growth_cap = h * max(SAFETY / error**0.2, MOST_SHRINKING), 1.0

        if step < shortest:
            status = NOT_A_NUMBER if math.isinf(error) else STEP_VANISHED
            return status, time, step, tried, _largest(errors)
    return TOO_MANY_STEPS, time, step, max_steps, _largest(k2)


@compiled
def _first_step(z: Floats, slope: Floats, span: float, rtol: float, atol: float) -> float:
    """A hundredth of the span, or of the time in which the state would change by its own size."""
    size, speed = 1.0, 0.0
    for i in range(COMPARTMENTS):
        tolerance = atol + rtol * abs(z[i])
        size, speed = max(size, abs(z[i]) / tolerance), max(speed, abs(slope[i]) / tolerance)
    return 0.01 * max(min(span, size / speed), 1e-8 * span)


@compiled
def _worst_block(errors: Floats) -> float:
    """The largest root mean square over the blocks. A NaN counts as infinite."""
    worst = 0.0
    for block in range(errors.size // COMPARTMENTS):
        total = 0.0
        for i in range(COMPARTMENTS):
            total += errors[block * COMPARTMENTS + i] ** 2
        worst = math.inf if math.isnan(total) else max(worst, total)
    return math.sqrt(worst / COMPARTMENTS)


@compiled
def _first_out_of_range(vector: Floats) -> int:
    for i in range(vector.size):
        if not abs(vector[i]) <= LARGEST_VALUE:
            return i
    return -1


@compiled
def _largest(vector: Floats) -> int:
    """The index of the first NaN, or else of the largest entry."""
    largest = 0
    for i in range(vector.size):
        if math.isnan(vector[i]):
            return i
        if abs(vector[i]) > abs(vector[largest]):
            largest = i
    return largest
