"""The discrete-time loop on a graph, in which every node may move in each step.

A node's key packs its compartment, in the lowest bits, with its counts of neighbours. Nodes with
the same key have the same hazards, so those are computed once and kept in a small hash table.
"""

import math
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from fitting.engines.loops.native import OPTIONS, OUTPUTS, Integers, Reals, call, compiled

FINISHED, PAUSED, BAD_RATE = range(3)
# The settings in `layout`. Hazards follow the totals or the time only where that says so.
STATE_BITS, COUNT_BITS, COUNTED, FOLLOWS_TOTALS, FOLLOWS_TIME = range(5)
SLOTS, SCRAMBLE, SHIFT = 1024, np.uint64(0x9E3779B97F4A7C15), np.uint64(54)
ROUNDING = 1e-9


def build(cache: bool) -> Any:
    real, whole, small = numba.float64, numba.int64, numba.uint32
    signature = (
        whole, numba.typeof(np.random.default_rng()), small[::1], small[::1], whole[::1],
        whole[:, ::1], whole[::1], real, real[::1], real[::1], whole[::1], whole, whole,
        whole[::1], real[::1], real[::1], real[:, ::1],
    )  # fmt: skip
    return numba.njit(signature, cache=cache, nogil=True, **OPTIONS)(advance)


def advance(
    model: int,
    random: np.random.Generator,
    offsets: NDArray[np.uint32],
    adjacency: NDArray[np.uint32],
    layout: Integers,
    routes: Integers,
    increments: Integers,
    start: float,
    values: Reals,
    flips: Reals,
    records: Integers,
    first: int,
    allowed: int,
    keys: Integers,
    z: Reals,
    hazards: Reals,
    out: Reals,
) -> tuple[int, int, int]:
    """Continue a run. Returns the status, the step reached, and the flow at fault.

    `routes` has each flow's source and target, and `increments` what a neighbour in each
    compartment adds to a key. `flips` has the step from which each switch is on, and `records` the
    steps to write. The last of `values` are the switches and then the counts of neighbours.
    """
    state_mask, count_mask = (1 << layout[STATE_BITS]) - 1, (1 << layout[COUNT_BITS]) - 1
    counts_at = values.size - layout[COUNTED]
    tags, probabilities = np.empty(SLOTS, np.int64), np.empty(SLOTS)
    summed = np.empty((SLOTS, hazards.size))
    # Keys that cannot move, and for the others their target if there is only one.
    safe, sole = np.empty(SLOTS, np.int64), np.empty(SLOTS, np.int64)
    movers, arrivals = np.empty(keys.size, np.uint32), np.empty(keys.size, np.uint32)
    if first == 0:
        _assign_nodes(random, offsets, adjacency, increments, keys, z, movers)
    step, record, stale = first, 0, True
    while records[record] < step:
        record += 1
    while True:
        while record < records.size and records[record] <= step:
            for i in range(out.shape[1]):
                out[record, i] = z[i]
            record += 1
        if record == records.size or allowed <= 0:
            return FINISHED if record == records.size else PAUSED, step, 0
        next_flip = records[-1]
        for switch in range(flips.size):
            values[counts_at - flips.size + switch] = step >= flips[switch]
            stale = stale or step == flips[switch]
            if step < flips[switch] < next_flip:
                next_flip = int(flips[switch])
        for slot in range(SLOTS if stale else 0):
            tags[slot] = safe[slot] = -1

        # Here and below, counting in place of branching avoids branch mispredictions.
        listed = 0
        for node in range(keys.size):
            movers[np.uint64(listed)] = node
            listed += safe[_slot(keys[node])] != keys[node]

        moving, at_risk = 0, False
        for index in range(listed):
            node = movers[index]
            key = keys[node]
            slot = _slot(key)  # type: ignore[assignment]
            if tags[slot] != key:
                for which in range(layout[COUNTED]):
                    shift = layout[STATE_BITS] + which * layout[COUNT_BITS]
                    values[counts_at + which] = (key >> shift) & count_mask
                call(model, OUTPUTS, start + step, 0.0, z, values, values, 0, hazards)
                total = 0.0
                for flow in range(hazards.size):
                    if routes[flow, 0] == key & state_mask:
                        if not -ROUNDING < hazards[flow] < 1e300:
                            return BAD_RATE, step, flow
                        if hazards[flow] > 0.0:
                            sole[slot] = -1 if total else routes[flow, 1]
                            total += hazards[flow]
                    summed[slot, flow] = total
                tags[slot], probabilities[slot] = key, -math.expm1(-total)
                if total == 0.0:
                    safe[slot] = key
            if probabilities[slot] > 0.0:
                at_risk, uniform = True, random.random()
                if sole[slot] >= 0:
                    movers[moving], arrivals[moving] = node, sole[slot]
                    moving += uniform < probabilities[slot]
                elif uniform < probabilities[slot]:
                    pick, chosen = uniform / probabilities[slot] * summed[slot, -1], 0
                    for flow in range(hazards.size - 1):
                        chosen += (
                            summed[slot, flow] <= pick and summed[slot, flow] < summed[slot, -1]
                        )
                    movers[moving], arrivals[moving] = node, routes[chosen, 1]
                    moving += 1

        for mover in range(moving):
            node, target = movers[mover], np.int64(arrivals[mover])
            source = keys[node] & state_mask
            z[source], z[target] = z[source] - 1, z[target] + 1
            keys[node] += target - source
            change = increments[target] - increments[source]
            if change:
                for edge in range(offsets[node], offsets[node + 1]):
                    keys[adjacency[edge]] += change
        stale = layout[FOLLOWS_TIME] > 0 or (layout[FOLLOWS_TOTALS] > 0 and moving > 0)
        step = step + 1 if at_risk or layout[FOLLOWS_TIME] else next_flip
        allowed -= 1


@compiled
def _slot(key: int) -> np.uint64:
    return (np.uint64(key) * SCRAMBLE) >> SHIFT


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)  # type: ignore[untyped-decorator]
def _assign_nodes(
    random: np.random.Generator,
    offsets: NDArray[np.uint32],
    adjacency: NDArray[np.uint32],
    increments: Integers,
    keys: Integers,
    z: Reals,
    order: NDArray[np.uint32],
) -> None:
    """Put every node in the largest compartment, then move a random sample to each other one."""
    largest, dealt = 0, 0
    for state in range(z.size):
        largest = state if z[state] > z[largest] else largest
    for node in range(keys.size):
        degree = np.int64(offsets[node + 1] - offsets[node])
        order[node], keys[node] = node, largest + increments[largest] * degree
    for state in range(z.size):
        for _ in range(0 if state == largest else int(z[state])):
            pick = dealt + int(random.random() * (keys.size - dealt))
            node, order[pick] = order[pick], order[dealt]
            dealt += 1
            keys[node] += state - largest
            for edge in range(offsets[node], offsets[node + 1]):
                keys[adjacency[edge]] += increments[state] - increments[largest]
