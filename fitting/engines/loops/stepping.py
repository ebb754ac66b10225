"""The loop that solves differential equations: it chooses the steps, and acts at each stop."""

import math
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from fitting.engines.loops.native import (
    CHANGE,
    IMPULSE,
    OPTIONS,
    OUTPUTS,
    START,
    Integers,
    Reals,
    call,
    compiled,
)
from fitting.engines.loops.system import (
    DELAYED,
    EARLIER_TRIAL,
    ERRORS,
    INTEGRAL,
    K1,
    K2,
    K7,
    TERMS,
    TRIAL,
    History,
    Z,
    evaluate,
    squared_error,
    store_step,
)
from fitting.engines.loops.tsitouras import (
    ORDER,
    accumulate,
    attempt,
    find_quartic_term,
    limited_by_stability,
)

(
    FINISHED, BAD_START, BAD_IMPULSE, NOT_A_NUMBER, BLOW_UP, STEP_VANISHED, TOO_MANY_STEPS, STIFF,
    HISTORY_IS_FULL,
) = range(9)  # fmt: skip
# The columns of a timeline's events, and the settings in `control`.
PHASE, RECORD, JUMP, LAG = range(4)
RTOL, ATOL, LONGEST, MOST_STEPS, STIFF_STEPS, HISTORY_STEPS = range(6)

# Squares of values beyond this overflow.
LARGEST_VALUE = 1e150
# When the step vanishes, growth by this factor tells a blow-up from a singular rate.
BLOW_UP_GROWTH = 1e6
# A step below this fraction of the time no longer moves it reliably.
SMALLEST_STEP = 1e-14
SAFETY, MOST_SHRINKING, MOST_GROWTH = 0.9, 0.2, 10.0
# A proportional-integral controller: using the previous error damps the rejections that occur
# where stability, not accuracy, limits the step. Errors are kept squared, which saves a root.
ERROR_EXPONENT, PREVIOUS_EXPONENT = 0.85 / (2 * ORDER), 0.2 / (2 * ORDER)
LEAST_ERROR, LEAST_PREVIOUS_ERROR = 1e-20, 1e-8
# Stiffness is tested for once in so many steps, and must show so many times running.
STIFFNESS_EVERY, STIFFNESS_SIGNS = 64, 8
MOST_PASSES = 8
NOT_CONVERGED = 1e4
# The bits of 1.0 read as an integer, less what centres the error of `_rough_power`.
BITS_OF_ONE = (1023 - 0.045) * 2.0**52


def build(cache: bool) -> Any:
    signature = (
        "(i8, f8[::1], i8[:, ::1], b1[:, ::1], f8[:, ::1], i8[::1], f8[:, ::1], f8[:, :, ::1], "
        "f8[::1], f8[:, :, :, ::1], f8[:, ::1])"
    )
    return numba.njit(signature, cache=cache, nogil=True, **OPTIONS)(integrate)


def integrate(
    model: int,
    stops: Reals,
    events: Integers,
    impulses: NDArray[np.bool_],
    shifts: Reals,
    lagged: Integers,
    parameters: Reals,
    directions: Reals,
    control: Reals,
    out: Reals,
    outputs: Reals,
) -> tuple[int, float, int, int]:
    """Run through a Timeline, writing states to `out[0]` and means to `out[1]`.

    Returns the status, the time reached, the steps tried, and the entry of `z` most at fault.
    """
    size, blocks = out.shape[2], out.shape[3]
    work = np.zeros((K7 + 1, size * blocks))
    past = History(work[:0], lagged, lagged, stops[:0])  # empty, with nothing to allocate
    if DELAYED:
        table = np.empty((int(control[HISTORY_STEPS]), 2 + TERMS * lagged.size * blocks))
        past = History(table, np.zeros(1, np.int64), lagged, np.zeros(lagged.size))
    z, values, seeds = work[Z], parameters[0], directions[0]
    time = last_record = stops[0]
    step, steps, signs = 0.0, 0, 0

    call(model, START, time, 0.0, work[TRIAL], values, seeds, blocks - 1, z)
    fault = _first_out_of_range(z)
    if fault >= 0:
        return BAD_START, time, steps, fault
    blown_up = BLOW_UP_GROWTH * max(abs(z[_largest(z)]), 1.0)
    if DELAYED:
        store_step(past, work, size, time, 1.0, 0)
        past.last[0] = 1
        store_step(past, work, size, time, 1.0, 0)
        _approach(past, -1.0)

    for stop in range(stops.size):
        if stops[stop] > time:
            # The step that lands on a stop is forced, so it does not count against the limit.
            status, time, step, steps, signs, fault = _advance(
                model, time, stops[stop], stops[-1], step, steps, control[MOST_STEPS] + stop, signs,
                work, size, values, seeds, past, control,
            )  # fmt: skip
            if status == STEP_VANISHED and abs(z[fault]) > blown_up:
                status = BLOW_UP
            if status != FINISHED:
                return status, time, steps, fault

        # Moving the time of a jump in the slope moves the state by the size of that jump.
        jump = events[stop, JUMP]
        if jump >= 0:
            evaluate(model, CHANGE, time, z, values, seeds, past, work[K1])
        values, seeds = parameters[events[stop, PHASE]], directions[events[stop, PHASE]]
        if jump >= 0:
            if events[stop, LAG] >= 0:
                past.sides[events[stop, LAG]] = 1.0
            evaluate(model, CHANGE, time, z, values, seeds, past, work[K2])
            for i in range(size, z.size):
                if shifts[jump, i // size - 1] != 0.0:
                    z[i] += (work[K1, i % size] - work[K2, i % size]) * shifts[jump, i // size - 1]

        # Impulses that fall together all see the state just before.
        for i in range(z.size):
            work[TRIAL, i] = z[i]
        for which in range(impulses.shape[1]):
            if impulses[stop, which]:
                evaluate(model, IMPULSE + which, time, work[TRIAL], values, seeds, past, work[K1])
                for i in range(z.size):
                    z[i] += work[K1, i]
        fault = _first_out_of_range(z)
        if fault >= 0:
            return BAD_IMPULSE if jump < 0 else NOT_A_NUMBER, time, steps, fault
        if DELAYED:
            store_step(past, work, size, time, 1.0, 0)

        record = events[stop, RECORD]
        if record >= 0:
            span = time - last_record
            for block in range(blocks):
                for compartment in range(size):
                    i = block * size + compartment
                    out[0, record, compartment, block] = z[i]
                    out[1, record, compartment, block] = work[INTEGRAL, i] / span if span else z[i]
                    work[INTEGRAL, i] = 0.0
            last_record = time
            if outputs.shape[1]:
                _approach(past, 1.0)
                evaluate(model, OUTPUTS, time, z, values, seeds, past, outputs[record])
                _approach(past, -1.0)
    return FINISHED, time, steps, 0


@compiled
def _advance(
    model: int, time: float, end: float, horizon: float, step: float, steps: int,
    most_steps: float, signs: int, work: Reals, size: int, values: Reals, seeds: Reals,
    past: History, control: Reals,
) -> tuple[int, float, float, int, int, int]:  # fmt: skip
    """Step to exactly `end`.

    Returns the status, the time, the next step's size, the steps tried, the signs of stiffness so
    far, and the entry at fault.
    """
    z, rtol, atol, blocks = work[Z], control[RTOL], control[ATOL], 1 + seeds.shape[0]
    if DELAYED:
        # With no lag at all, the sensitivity to it needs this very slope.
        _approach(past, 1.0)
        evaluate(model, CHANGE, time, z, values, seeds, past, work[K1])
        store_step(past, work, size, time, 1.0, 1)
    evaluate(model, CHANGE, time, z, values, seeds, past, work[K1])
    _approach(past, -1.0)
    fault = _first_out_of_range(work[K1])
    if fault >= 0:
        return NOT_A_NUMBER, time, step, steps, signs, fault
    if step == 0.0:
        step = _first_step(work, size, end - time, rtol, atol)
        step = max(step, 100 * SMALLEST_STEP * abs(time))
    previous_factor, growth_cap = LEAST_PREVIOUS_ERROR**PREVIOUS_EXPONENT, MOST_GROWTH

    while steps <= most_steps:
        steps += 1
        step = min(step, control[LONGEST])
        shortest = max(SMALLEST_STEP * abs(time), 1e-100)
        lands = time + 1.01 * step >= end
        h = end - time if lands else step
        error = _error_of_step(model, time, h, work, size, values, seeds, past, rtol, atol)
        if h < 10 * shortest and not math.isinf(error) and error != NOT_CONVERGED:
            # At a kink of min, max or abs a sensitivity's slope jumps, and no step may be short
            # enough for its tolerance. One this short crosses the jump at a cost of rounding.
            error = squared_error(work, size, 1, rtol, atol)

        if error <= 1.0:
            if steps % STIFFNESS_EVERY == 0:
                signs = signs + 1 if limited_by_stability(work, size) else 0
                if signs >= STIFFNESS_SIGNS and horizon - time > control[STIFF_STEPS] * step:
                    return STIFF, time, step, steps, signs, 0
            accumulate(work, h)
            if DELAYED:
                find_quartic_term(work, h)
                store_step(past, work, size, time, h, 2)
                past.last[0] += 1
                if past.last[0] == past.steps.shape[0]:
                    return HISTORY_IS_FULL, time, step, steps, signs, 0
            in_range = True
            for i in range(z.size):
                z[i], work[K1, i] = work[TRIAL, i], work[K7, i]
                in_range &= abs(z[i]) <= LARGEST_VALUE
            time = end if lands else time + h
            if DELAYED:
                store_step(past, work, size, time, 1.0, 1)
            if not in_range:
                return BLOW_UP, time, step, steps, signs, _first_out_of_range(z)
            factor = _rough_power(max(error, LEAST_ERROR), -ERROR_EXPONENT)
            proposed = min(h * SAFETY * previous_factor * factor, h * growth_cap)
            if lands:
                # A step cut short by the stop says little about the one to take after it.
                return FINISHED, time, max(proposed, step), steps, signs, 0
            previous_factor = _rough_power(max(error, LEAST_PREVIOUS_ERROR), PREVIOUS_EXPONENT)
            step, growth_cap = proposed, MOST_GROWTH
        else:
            step, growth_cap = h * max(SAFETY * error ** (-0.5 / ORDER), MOST_SHRINKING), 1.0

        if step < shortest:
            status = NOT_A_NUMBER if math.isinf(error) else STEP_VANISHED
            return status, time, step, steps, signs, _worst_entry(work, blocks * size, rtol, atol)
    return TOO_MANY_STEPS, time, step, steps, signs, _worst_entry(work, size, rtol, atol)


@compiled
def _error_of_step(
    model: int, time: float, h: float, work: Reals, size: int, values: Reals, seeds: Reals,
    past: History, rtol: float, atol: float,
) -> float:  # fmt: skip
    """Attempt a step, and return its squared error over the tolerance.

    A step longer than a delay depends on its own result, so it is iterated to a fixed point.
    """
    blocks, lags, overlaps = 1 + seeds.shape[0], past.compartments.size, False
    if DELAYED:
        store_step(past, work, size, time, h, 1)
        for lag in range(lags):
            overlaps = overlaps or values[values.size - 2 * lags + lag] < h
    for passes in range(MOST_PASSES):
        solved = attempt(model, time, h, work, size, values, seeds, past, rtol, atol)
        error = squared_error(work, size, blocks, rtol, atol)
        if not solved:
            return error if math.isinf(error) else NOT_CONVERGED
        if not overlaps:
            return error
        if DELAYED:
            for i in range(work.shape[1]):
                work[ERRORS, i] = work[TRIAL, i] - work[EARLIER_TRIAL, i]
                work[EARLIER_TRIAL, i] = work[TRIAL, i]
            moved = squared_error(work, size, blocks, rtol, atol)
            if math.isinf(error) or (passes and moved < 0.01):
                return error
            find_quartic_term(work, h)
            store_step(past, work, size, time, h, 2)
    return NOT_CONVERGED


@compiled
def _rough_power(base: float, exponent: float) -> float:
    """A fast power, within 4%, which uses a float's bits as its logarithm."""
    bits = exponent * (np.float64(base).view(np.int64) - BITS_OF_ONE) + BITS_OF_ONE
    return float(np.int64(bits).view(np.float64))


@compiled
def _approach(past: History, side: float) -> None:
    """Choose the side, -1 or 1, from which every delayed value is taken at a jump."""
    if DELAYED:
        for lag in range(past.sides.size):
            past.sides[lag] = side


@compiled
def _first_step(work: Reals, size: int, span: float, rtol: float, atol: float) -> float:
    """A hundredth of the span, or of the time in which the state would change by its own size."""
    extent, speed = 1.0, 0.0
    for i in range(size):
        tolerance = atol + rtol * abs(work[Z, i])
        extent = max(extent, abs(work[Z, i]) / tolerance)
        speed = max(speed, abs(work[K1, i]) / tolerance)
    return 0.01 * max(min(span, extent / speed), 1e-8 * span)


@compiled
def _worst_entry(work: Reals, entries: int, rtol: float, atol: float) -> int:
    for i in range(work.shape[1]):
        work[ERRORS, i] *= (i < entries) / (atol + rtol * abs(work[Z, i]))
    return _largest(work[ERRORS])


@compiled
def _first_out_of_range(vector: Reals) -> int:
    for i in range(vector.size):
        if not abs(vector[i]) <= LARGEST_VALUE:
            return i
    return -1


@compiled
def _largest(vector: Reals) -> int:
    """The index of the first NaN, or else of the largest entry."""
    largest = 0
    for i in range(vector.size):
        if math.isnan(vector[i]):
            return i
        if abs(vector[i]) > abs(vector[largest]):
            largest = i
    return largest
