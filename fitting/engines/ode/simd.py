"""Steps many parameter sets, or many sensitivities, side by side in SIMD instructions.

If a batch does not finish, because one of its members is stiff or fails, the result is None. The
solver then takes them one by one, and can say which is at fault.
"""

from functools import partial

import numpy as np

from fitting.engines.codegen import compiler
from fitting.engines.codegen.cache import Kernel
from fitting.engines.codegen.lowering import Lowered
from fitting.engines.loops import stepping
from fitting.engines.ode.timeline import Timeline
from fitting.engines.ode.trajectories import Trajectory
from fitting.support.arrays import Floats

SIMD_WIDTH = 16
NO_SHIFTS, _NO_LAGS = np.empty((0, 0)), np.empty(0, dtype=np.int64)


class SimdSolver:
    """A solver of SIMD batches.

    It needs a model without switches or delays, so stops are shared.
    """

    def __init__(self, lowered: Lowered, timeline: Timeline, control: Floats) -> None:
        self._lowered, self._timeline, self._control = lowered, timeline, control
        self._compartments = tuple(lowered.model.compartments)
        self._compiled: dict[bool, Kernel] = {}

    def solve_sets(self, sets: Floats) -> Floats | None:
        """States and means as set × time × compartment, from set × phase × parameter."""
        padded = sets if len(sets) == SIMD_WIDTH else np.resize(sets, (SIMD_WIDTH, *sets.shape[1:]))
        found = self._run(np.ascontiguousarray(padded.transpose(1, 2, 0)), tangents=False)
        return None if found is None else found[0].transpose(0, 3, 1, 2)[:, : len(sets)]

    def means_of_sets(self, sets: Floats) -> Floats:
        """The means alone, for any number of sets. They are NaN in a batch that does not finish.

        Thousands of short solves are quick only if they are packed and unpacked all at once.
        """
        count, phases, _ = sets.shape
        batches, records = -(-count // SIMD_WIDTH), self._timeline.times.size
        lanes = sets.transpose(1, 2, 0)
        if spare := count % SIMD_WIDTH:
            filled = np.r_[: count - spare, count - spare + np.arange(SIMD_WIDTH) % spare]
            lanes = lanes[..., filled]
        batched = lanes.reshape(phases, -1, batches, SIMD_WIDTH).transpose(2, 0, 1, 3)
        packed = np.ascontiguousarray(batched).reshape(batches, phases, -1)
        out = np.empty((batches, 2, records, len(self._compartments) * SIMD_WIDTH, 1))
        outputs = np.empty((records, len(self._lowered.outputs) * SIMD_WIDTH))
        integrate, no_seeds = self._integrator(False), np.empty((phases, 0, packed.shape[2]))
        for parameters, found in zip(packed, out, strict=True):
            if (
                integrate(parameters, no_seeds, self._control, found, outputs)[0]
                != stepping.FINISHED
            ):
                found[:] = np.nan
        means = out[:, 1].reshape(batches, records, -1, SIMD_WIDTH).transpose(1, 2, 0, 3)
        return means.reshape(records, -1, batches * SIMD_WIDTH).transpose(2, 0, 1)[:count]

    def solve_sensitivities(self, values: Floats, seeds: Floats) -> Trajectory | None:
        """Solve with the values in the first lane, and one direction in each other lane."""
        states, outputs, steps = [], [], 0
        for first in range(0, len(seeds), SIMD_WIDTH - 1):
            some = seeds[first : first + SIMD_WIDTH - 1]
            packed = np.zeros((values.size, SIMD_WIDTH))
            packed[:, 0], packed[:, 1 : 1 + len(some)] = values, some.T
            if (found := self._run(packed[None], tangents=True)) is None:
                return None
            kept, steps = slice(1 if first else 0, 1 + len(some)), steps + found[2]
            states.append(found[0][..., kept])
            outputs.append(found[1][..., kept])
        times = self._timeline.times
        shown = _joined(outputs).swapaxes(1, 2).reshape(times.size, -1)
        return Trajectory(self._compartments, times, _joined(states), shown, steps, "explicit")

    def _integrator(self, tangents: bool) -> Kernel:
        """The compiled loop, with the model and the timeline given."""
        if tangents not in self._compiled:
            loop = compiler.loop("system", "tsitouras", "stepping", simd_width=SIMD_WIDTH)
            address = compiler.model_address(self._lowered, SIMD_WIDTH, tangents)
            line = self._timeline
            self._compiled[tangents] = partial(
                loop, address, line.stops, line.events, line.impulses, NO_SHIFTS, _NO_LAGS
            )
        return self._compiled[tangents]

    def _run(self, parameters: Floats, tangents: bool) -> tuple[Floats, Floats, int] | None:
        records, shown = self._timeline.times.size, len(self._lowered.outputs)
        out = np.empty((2, records, len(self._compartments) * SIMD_WIDTH, 1))
        outputs = np.empty((records, shown * SIMD_WIDTH))
        phases = parameters.reshape(len(parameters), -1)
        no_seeds = np.empty((len(phases), 0, phases.shape[1]))
        status, _, steps, _ = self._integrator(tangents)(
            phases, no_seeds, self._control, out, outputs
        )
        if status != stepping.FINISHED:
            return None
        states = out.reshape(2, records, -1, SIMD_WIDTH)
        return states, outputs.reshape(records, shown, SIMD_WIDTH), steps


def _joined(parts: list[Floats]) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
