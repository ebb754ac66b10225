"""Many sets of parameters, or many sensitivities, stepped side by side in vector instructions.

Where that does not finish, because a lane is stiff or fails, the answer is None. The solver then
takes them one by one, and can say which is at fault.
"""

import numpy as np

from fitting.engines.codegen import compiler
from fitting.engines.codegen.cache import Kernel
from fitting.engines.codegen.lowering import Lowered
from fitting.engines.loops import stepping
from fitting.engines.ode.timeline import Timeline
from fitting.engines.ode.trajectories import Trajectory
from fitting.support.arrays import Floats, Mask

LANES = 16
NO_SHIFTS, _NO_LAGS = np.empty((0, 0)), np.empty(0, dtype=np.int64)


class Lanes:
    """For models without switches or delays, whose stops are the same in every lane."""

    def __init__(self, lowered: Lowered, timeline: Timeline, control: Floats) -> None:
        self._lowered, self._timeline, self._control = lowered, timeline, control
        self._compartments = tuple(lowered.model.compartments)
        self._compiled: dict[bool, tuple[int, Kernel]] = {}

    def sets(self, sets: Floats) -> Floats | None:
        """States and means, each as set × time × compartment."""
        filled = sets if len(sets) == LANES else np.resize(sets, (LANES, sets.shape[1]))
        found = self._run(np.ascontiguousarray(filled.T)[None], tangents=False)
        return None if found is None else found[0].transpose(0, 3, 1, 2)[:, : len(sets)]

    def fill_means(self, sets: Floats, means: Floats) -> Mask:
        """Means alone, for any number of sets as set × phase × parameter. Says which finished."""
        count, batches = len(sets), -(-len(sets) // LANES)
        padded = np.concatenate([sets, np.repeat(sets[-1:], batches * LANES - count, axis=0)])
        packed = padded.reshape(batches, LANES, *sets.shape[1:]).transpose(0, 2, 3, 1).copy()
        found = np.full((batches, *means.shape[1:], LANES), np.nan)
        for batch, parameters in enumerate(packed):
            if run := self._run(parameters, tangents=False):
                found[batch] = run[0][1]
        means[:] = found.transpose(0, 3, 1, 2).reshape(-1, *means.shape[1:])[:count]
        return np.asarray(~np.isnan(means[:, -1, 0]))

    def along(self, values: Floats, seeds: Floats) -> Trajectory | None:
        """The first lane has the values, and each other lane a direction."""
        states, outputs, steps = [], [], 0
        for first in range(0, len(seeds), LANES - 1):
            some, lanes = seeds[first : first + LANES - 1], np.zeros((values.size, LANES))
            lanes[:, 0], lanes[:, 1 : 1 + len(some)] = values, some.T
            if (found := self._run(lanes[None], tangents=True)) is None:
                return None
            kept, steps = slice(1 if first else 0, 1 + len(some)), steps + found[2]
            states.append(found[0][..., kept])
            outputs.append(found[1][..., kept])
        times = self._timeline.times
        shown = _joined(outputs).swapaxes(1, 2).reshape(times.size, -1)
        return Trajectory(self._compartments, times, _joined(states), shown, steps, "explicit")

    def _run(self, parameters: Floats, tangents: bool) -> tuple[Floats, Floats, int] | None:
        if tangents not in self._compiled:
            loop = compiler.loop("system", "tsitouras", "stepping", lanes=LANES)
            self._compiled[tangents] = compiler.model_address(self._lowered, LANES, tangents), loop
        (address, integrate), line = self._compiled[tangents], self._timeline
        records, shown = line.times.size, len(self._lowered.outputs)
        out = np.empty((2, records, len(self._compartments) * LANES, 1))
        outputs = np.empty((records, shown * LANES))
        phases = parameters.reshape(len(parameters), -1)
        status, _, steps, _ = integrate(
            address, line.stops, line.events, line.impulses, NO_SHIFTS, _NO_LAGS,
            phases, np.empty((len(phases), 0, phases.shape[1])), self._control, out, outputs,
        )  # fmt: skip
        if status != stepping.FINISHED:
            return None
        return out.reshape(2, records, -1, LANES), outputs.reshape(records, shown, LANES), steps


def _joined(parts: list[Floats]) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
