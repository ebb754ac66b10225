"""Gillespie's direct method. A run pauses now and then, so that Python can see a Ctrl-C."""

from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from fitting.engines.loops.native import IMPULSE, OPTIONS, OUTPUTS, Integers, Reals, call

FINISHED, PAUSED, BAD_RATE, FRACTIONAL_IMPULSE, NEGATIVE_IMPULSE, RUNAWAY = range(6)
# What a paused run remembers. WAIT is the hazard still to pass before the next event.
NOW, WAIT, STOP = range(3)
# The rounding that a rate of zero, or a whole number, may carry.
ROUNDING = 1e-9


def build(cache: bool) -> Any:
    # An unsigned index saves a test for a negative one.
    real, whole, index = numba.float64, numba.int64, numba.uint32
    signature = (
        whole, numba.typeof(np.random.default_rng()), real[::1], whole[::1], whole[::1],
        numba.boolean[:, ::1], real[:, ::1], index[:, ::1], index[:, ::1], real[:, ::1], real,
        whole, real[::1], real[::1], real[::1], real[:, ::1],
    )  # fmt: skip
    return numba.njit(signature, cache=cache, nogil=True, **OPTIONS)(advance)


def advance(
    model: int,
    random: np.random.Generator,
    stops: Reals,
    phases: Integers,
    records: Integers,
    impulses: NDArray[np.bool_],
    parameters: Reals,
    needs: NDArray[np.uint32],
    changed: NDArray[np.uint32],
    gains: Reals,
    cap: float,
    allowed: int,
    clock: Reals,
    z: Reals,
    rates: Reals,
    out: Reals,
) -> tuple[int, int, int]:
    """Continue a run. Returns the status, the events made, and the index of whatever is at fault.

    A row of `needs` has a flow, a compartment and how many the flow takes from there. `changed` has
    the compartments that each flow alters, and `gains` has by how much.
    """
    time, wait, first, made = clock[NOW], clock[WAIT], int(clock[STOP]), 0
    summed, added = np.empty(rates.size), np.empty(z.size)
    most_needed = 0.0
    for need in range(needs.shape[0]):
        most_needed = max(most_needed, needs[need, 2])
    for stop in range(first, stops.size):
        values, end = parameters[phases[stop - 1] if stop else 0], stops[stop]
        scarce = True
        while time < end:
            if made >= allowed:
                clock[NOW], clock[WAIT], clock[STOP] = time, wait, stop
                return PAUSED, made, 0
            call(model, OUTPUTS, time, 0.0, z, values, values, 0, rates)
            for need in range(needs.shape[0] if scarce else 0):
                if z[needs[need, 1]] < needs[need, 2]:
                    rates[needs[need, 0]] = 0.0
            total = lowest = 0.0
            for flow in range(rates.size):
                lowest = min(lowest, rates[flow])
                total += rates[flow]
                summed[flow] = total
            if lowest < 0.0 or not total < 1e300:
                total = 0.0
                for flow in range(rates.size):
                    if not -ROUNDING < rates[flow] < 1e290:
                        clock[NOW] = time
                        return BAD_RATE, made, flow
                    total += max(rates[flow], 0.0)
                    summed[flow] = total
            # What is left of the wait carries over, so the grid of records does not alter a run.
            if wait >= total * (end - time):
                wait, time = wait - total * (end - time), end
                break
            time += wait / total
            wait = random.standard_exponential()
            pick, chosen = random.random() * total, np.uint64(0)
            for flow in range(rates.size - 1):
                chosen += np.uint64(summed[flow] <= pick)
            made += 1
            for move in range(changed.shape[1]):
                z[changed[chosen, move]] += gains[chosen, move]
            scarce = False
            for i in range(z.size):
                scarce |= z[i] < most_needed
                if z[i] > cap:
                    clock[NOW] = time
                    return RUNAWAY, made, i

        time = clock[NOW] = end
        values, applied = parameters[phases[stop]], -1
        for which in range(impulses.shape[1]):
            if impulses[stop, which]:
                # Impulses that fall together all see the state just before.
                if applied < 0:
                    for i in range(z.size):
                        out[-1, i] = z[i]
                applied = which
                call(model, IMPULSE + which, time, 0.0, out[-1], values, values, 0, added)
                for i in range(z.size):
                    if not abs(added[i] - np.rint(added[i])) <= ROUNDING * (1 + abs(added[i])):
                        return FRACTIONAL_IMPULSE, made, which
                    z[i] += np.rint(added[i])
        for i in range(z.size if applied >= 0 else 0):
            if not 0 <= z[i] <= cap:
                return (NEGATIVE_IMPULSE, made, applied) if z[i] < 0 else (RUNAWAY, made, i)
        for i in range(z.size if records[stop] >= 0 else 0):
            out[records[stop], i] = z[i]
    return FINISHED, made, 0
