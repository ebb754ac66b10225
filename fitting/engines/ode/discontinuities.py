"""The stops that depend on parameters: switches, and discontinuities propagated by delays."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitting.engines.codegen.lowering import Lowered
from fitting.engines.expressions import Evaluator, parameter_duals
from fitting.engines.loops.stepping import JUMP, LAG, PHASE
from fitting.engines.ode.timeline import Timeline, distinct_times, same_time
from fitting.errors import ComputationError, InputError
from fitting.support.arrays import Floats

# Each pass through a delay smooths a discontinuity, and error control copes after the third.
_PROPAGATION_DEPTH = 3
_MOST_PROPAGATED = 20_000


class SolverInputs(NamedTuple):
    """The arrays that the loop needs for one solve.

    `shifts` is jump × direction, and holds the derivative of each jump's time.
    """

    timeline: Timeline
    parameters: Floats
    directions: Floats
    shifts: Floats


class Discontinuities:
    """A model's switches and delays, whose stops must be found again for each solve."""

    def __init__(self, lowered: Lowered, timeline: Timeline) -> None:
        self._lowered, self._timeline = lowered, timeline
        moments = [one.time for one in lowered.switches] + [one.length for one in lowered.lags]
        self._moments = Evaluator(lowered.model, moments)
        needed = lowered.model.names_behind(moments)
        self._deciding = [i for i, name in enumerate(lowered.model.parameters) if name in needed]

    def run(self, values: Floats, seeds: Floats) -> SolverInputs:
        """Add those stops to the timeline, given the model's own parameters in each phase."""
        line, lowered, own = self._timeline, self._lowered, values.shape[1]
        moments, shifts = self._evaluated(values, seeds)
        count, lags = len(lowered.switches), len(lowered.lags)
        start, end = line.stops[0], line.stops[-1]
        flips, lengths = _snapped(moments[:count], line.stops), moments[count:]

        # Each new stop is a time, whether it follows the others at that time, a jump and a lag.
        new = [
            (time, switch.late, index, -1)
            for index, (time, switch) in enumerate(zip(flips, lowered.switches, strict=True))
            if start <= time <= end
        ]
        if lags:
            new += self._propagated(flips, lengths, count)
        times, late, jumps, of_lag = np.array(new).reshape(-1, 4).T
        added = np.full((times.size, line.events.shape[1]), -1)
        added[:, JUMP], added[:, LAG] = jumps, of_lag
        stops = np.r_[line.stops, times]
        order = np.lexsort((np.r_[np.zeros(line.stops.size), 2 * late - 1], stops))
        events = np.vstack([line.events, added])[order]
        idle = np.zeros((times.size, line.impulses.shape[1]), dtype=bool)

        # A new phase starts wherever the user's does, or a switch flips.
        given = np.maximum.accumulate(np.r_[0, events[:, PHASE]])
        flipping = np.r_[-1, events[:, JUMP]][:, None] == np.arange(count)
        begins = np.r_[True, np.diff(given) > 0] | flipping.any(axis=1)
        events[:, PHASE] = np.cumsum(begins)[1:] - 1
        parameters = np.zeros((begins.sum(), len(lowered.parameters)))
        directions = np.zeros((begins.sum(), seeds.shape[1], len(lowered.parameters)))
        parameters[:, :own], directions[:, :, :own] = values[given[begins]], seeds[given[begins]]
        parameters[:, own : own + count] = np.cumsum(flipping[begins], axis=0) + (flips < start)
        if lags:
            parameters[:, -2 * lags : -lags] = lengths
            directions[:, :, -2 * lags : -lags] = shifts[count:].T
        impulses = np.vstack([line.impulses, idle])[order]
        timeline = replace(line, stops=stops[order], events=events, impulses=impulses)
        return SolverInputs(timeline, parameters, directions, shifts)

    def _evaluated(self, values: Floats, seeds: Floats) -> tuple[Floats, Floats]:
        model = self._lowered.model
        if len(values) > 1 and np.ptp(values[:, self._deciding], axis=0).any():
            raise InputError(
                "the time of a switch or the length of a delay changes during the run.",
                "Keep the parameters that set them constant.",
                model.source,
            )
        given = parameter_duals(model, values[0], seeds[0])
        moments, shifts = self._moments.stacked(given, (), seeds.shape[1])
        if np.isnan(moments).any():
            raise ComputationError(
                "the time of a switch or the length of a delay is not a number.",
                "Check the parameters that set it.",
                model.source,
            )
        lengths = moments[len(self._lowered.switches) :]
        for lag, length in zip(self._lowered.lags, lengths, strict=True):
            if not 0 <= length < np.inf:
                raise ComputationError(
                    f"the delay of {lag.compartment} is {length:g}.",
                    "Keep it finite and not negative, as with min = 0 on its parameter.",
                    model.source,
                )
        return moments, shifts

    def _propagated(
        self, flips: Floats, lengths: Floats, first_jump: int
    ) -> list[tuple[float, bool, int, int]]:
        """The stops at which a delay carries an earlier discontinuity forward."""
        line = self._timeline
        start, end = line.stops[0], line.stops[-1]
        applied = line.stops[line.impulses.any(axis=1)]
        # Only an impulse makes a delayed value itself jump.
        propagated = [
            (time, True, first_jump + lag, lag)
            for lag, length in enumerate(lengths)
            for time in _snapped(applied + length, line.stops)
            if time <= end
        ]
        changes = line.stops[1:][np.diff(line.events[:, PHASE]) > 0]
        level = np.r_[start, applied, changes, flips[(start < flips) & (flips < end)]]
        for depth in range(_PROPAGATION_DEPTH):
            if level.size and (not depth or level.size * lengths.size <= _MOST_PROPAGATED):
                level = distinct_times((level[:, None] + lengths).ravel())
                known = np.union1d(line.stops, [stop[0] for stop in propagated])
                level = _snapped(level[level < end], known)
                propagated += [(time, True, -1, -1) for time in level]
        return propagated


def _snapped(times: Floats, stops: Floats) -> Floats:
    """Times that differ from a stop by rounding alone become that stop."""
    after = np.searchsorted(stops, times)
    for nearby in (stops[np.maximum(after - 1, 0)], stops[np.minimum(after, stops.size - 1)]):
        times = np.where(same_time(nearby, times), nearby, times)
    return times
