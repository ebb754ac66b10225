"""Solve a model's differential equations, with exact means and sensitivities."""

import math
import struct
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fitting.engines.codegen import compiler
from fitting.engines.codegen.cache import Kernel
from fitting.engines.codegen.lowering import Lowered, lower, refuse
from fitting.engines.loops import stepping
from fitting.engines.ode.discontinuities import MovingStops
from fitting.engines.ode.simd import LANES, NO_SHIFTS, Lanes
from fitting.engines.ode.timeline import build_timeline
from fitting.engines.ode.trajectories import Trajectories, Trajectory
from fitting.errors import UNDEFINED, ComputationError, InputError, quoted, suggestion
from fitting.language.loader import ModelSource, as_model
from fitting.language.tree import Name
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

Direction: TypeAlias = str | Mapping[str, float]

_LEAST_STEPS_WHEN_FORCED = 1_000
# Explicit steps still to come, past which the implicit method is worth its dearer ones.
_STIFF_STEPS = 20_000
_FIRST_REMEMBERED_STEPS = 2_048
# With more directions than this, they are stepped side by side.
_WORTH_LANES = 8
_METHODS = {"auto": "tsitouras", "explicit": "tsitouras", "implicit": "kennedy_carpenter"}
_FAILURES = {
    stepping.BAD_START: ("the start of {what} is not a finite number at {when}.", UNDEFINED),
    stepping.BAD_IMPULSE: ("an impulse makes {what} not a finite number at {when}.", UNDEFINED),
    stepping.NOT_A_NUMBER: (
        "the rate of change of {what} is not a finite number (NaN or infinite) at {when}.",
        UNDEFINED,
    ),
    stepping.BLOW_UP: ("{what} blows up at {when}.", "Check the flows that feed it."),
    stepping.STEP_VANISHED: (
        "the rate of change of {what} is singular at {when}, so the step shrank to nothing.",
        "Look for a divisor that reaches zero.",
    ),
    stepping.TOO_MANY_STEPS: (
        "too many steps ({limit:,}) by {when}, most limited by {what}.",
        "Check for very large rates or very fast cycles, or shorten the run.",
    ),
}


class OdeSolver:
    """A model compiled for solving from `start` to the given times, as often as needed.

    `outputs` names definitions to work out at those times. At each of `change_times`,
    `solve_phases` moves on to its next set of parameters.
    """

    def __init__(
        self,
        model: ModelSource,
        times: ArrayLike,
        *,
        start: float = 0.0,
        outputs: Sequence[str] = (),
        change_times: ArrayLike = (),
        method: Literal["auto", "explicit", "implicit"] = "auto",
        rtol: float = 1e-8,
        atol: float = 1e-10,
        longest_step: float | None = None,
        max_steps: int = 500_000,
    ) -> None:
        self.model = model = as_model(model)
        outputs = [outputs] if isinstance(outputs, str) else outputs
        if not model.compartments:
            raise InputError("there is nothing to solve.", "Add [compartments].", model.source)
        refuse(model, "neighbours", "the ODE engine", 'Simulate it with `engine="network"`.')
        for name in set(outputs).difference(model.definitions):
            remedy = suggestion(name, model.definitions)
            raise InputError(f"unknown definition {quoted(name)}.", remedy, option="outputs")
        lowered = lower(model, [Name(name) for name in outputs])
        self._timeline = line = build_timeline(model, times, change_times, float(start))
        if longest_step is None:
            longest_step = _safe_step(lowered, span=float(line.stops[-1] - line.stops[0]))
        for option, valid, wanted in (
            ("rtol", 1e-14 <= rtol < 1, "a number from 1e-14 to below 1"),
            ("atol", atol > 0, "a number above 0"),
            ("longest_step", longest_step > 0, "a number above 0"),
            ("max_steps", 1 <= max_steps < 2**53, "a whole number from 1 on"),
            ("method", method in _METHODS, '"auto", "explicit" or "implicit"'),
        ):
            if not valid:
                raise InputError("the solver cannot use this.", f"Give {wanted}.", option=option)
        stiff_steps = _STIFF_STEPS if method == "auto" else math.inf
        remembered = _FIRST_REMEMBERED_STEPS * bool(lowered.lags)
        self._control = np.array([rtol, atol, longest_step, max_steps, stiff_steps, remembered])
        self._phase_count = 1 + np.size(change_times)
        self._compartments, self._output_count = tuple(model.compartments), len(outputs)
        self._index = {name: index for index, name in enumerate(model.parameters)}
        self._defaults = [parameter.value for parameter in model.parameters.values()]
        self._moving = MovingStops(lowered, line) if lowered.switches or lowered.lags else None
        lagged = [self._compartments.index(lag.compartment) for lag in lowered.lags]
        self._lagged = np.array(lagged, dtype=np.int64)
        self._method = "implicit" if method == "implicit" else "explicit"
        self._suits_lanes = not self._moving and method != "implicit" and self._phase_count == 1
        self._lowered = lowered
        # A solve can take 20 µs, so what repeats from one to the next is kept.
        self._by_name = dict(zip(self._index, self._defaults, strict=True))
        self._layout = f"{len(self._defaults)}d"
        self._no_outputs = np.empty((line.times.size, 0))
        self._no_seeds = np.empty((self._phase_count, 0, len(self._defaults)))
        self._last_seeds: tuple[list[Direction], Floats] = ([], self._no_seeds)
        self._compile()

    def __repr__(self) -> str:
        return f"OdeSolver({self.model.source} at {self._timeline.times.size} times)"

    def _compile(self) -> None:
        self._address = compiler.model_address(self._lowered)
        self._integrate = self._loop(self._method)
        self._lanes = Lanes(self._lowered, self._timeline, self._control)

    def __getstate__(self) -> dict[str, object]:
        """Compiled code stays behind, and another process compiles or loads its own."""
        return {
            k: v for k, v in vars(self).items() if k not in ("_address", "_integrate", "_lanes")
        }

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._compile()

    def solve(
        self,
        parameters: Mapping[str, float] | None = None,
        directions: Direction | Sequence[Direction] = (),
    ) -> Trajectory:
        """Solve with some of the model's parameters replaced.

        Sensitivities are found along each direction: a parameter's name, or several parameters'
        rates of change such as `{"beta": 1, "mu": -0.5}`.
        """
        given, values = self._by_name.copy(), np.empty((self._phase_count, len(self._defaults)))
        if parameters is not None:
            given.update(parameters)
        try:
            # An unknown name makes one value too many.
            struct.pack_into(self._layout, values, 0, *given.values())  # type: ignore[arg-type, unused-ignore]
        except struct.error:
            values[0] = self._replaced(self._defaults, given)
        if self._phase_count > 1:
            values[1:] = values[0]
        return self._run(values, self._seeds(directions) if directions else self._no_seeds)

    def _seeds(self, directions: Direction | Sequence[Direction]) -> Floats:
        each = [directions] if isinstance(directions, str | Mapping) else list(directions)
        last, seeds = self._last_seeds
        if each != last:
            unmoved = [0.0] * len(self._defaults)
            each = [one if isinstance(one, str) else dict(one) for one in each]
            rows = [
                self._replaced(unmoved, {one: 1} if isinstance(one, str) else one) for one in each
            ]
            seeds = np.array([rows] * self._phase_count)
            self._last_seeds = (each, seeds)
        return seeds

    def solve_phases(
        self, parameters: ArrayLike, directions: ArrayLike | None = None
    ) -> Trajectory:
        """Solve from arrays: phase × parameter, and phase × direction × parameter."""
        shape = (self._phase_count, len(self._defaults))
        values = np.array(parameters, dtype=float, order="C")
        if directions is None:
            seeds = np.empty((shape[0], 0, shape[1]))
        else:
            seeds = np.array(directions, dtype=float, order="C")
        # Compiled code does not check its bounds.
        if values.shape != shape or seeds.ndim != 3 or seeds.shape[::2] != shape:
            raise InputError(
                "the arrays have the wrong shape.",
                f"Give parameters of shape {shape} and directions of shape ({shape[0]}, any, "
                f"{shape[1]}).",
                self.model.source,
            )
        return self._run(values, seeds)

    def _run(self, values: Floats, seeds: Floats) -> Trajectory:
        line, shifts = self._timeline, NO_SHIFTS
        records, blocks = line.times.size, 1 + seeds.shape[1]
        if (
            blocks > _WORTH_LANES
            and self._suits_lanes
            and (path := self._lanes.along(values[0], seeds[0]))
        ):
            return path
        if self._moving:
            line, values, seeds, shifts = self._moving.run(values, seeds)
        out = np.empty((2, records, len(self._compartments), blocks))
        shown = blocks * self._output_count
        outputs = np.empty((records, shown)) if shown else self._no_outputs
        integrate, method, control = self._integrate, self._method, self._control
        while True:
            status, time, steps, fault = integrate(
                self._address, line.stops, line.events, line.impulses, shifts, self._lagged,
                values, seeds, control, out, outputs,
            )  # fmt: skip
            if status == stepping.FINISHED:
                break
            if status == stepping.STIFF:
                integrate, method = self._loop("implicit"), "implicit"
            elif status == stepping.PAST_IS_FULL:
                control = control.copy()
                control[stepping.REMEMBERED_STEPS] *= 8
            else:
                raise self._failure(status, time, fault)
        return Trajectory(self._compartments, line.times, out, outputs, steps, method)

    def solve_many(self, parameters: "Mapping[str, ArrayLike] | pd.DataFrame") -> Trajectories:
        """Solve once for each position in these equally long lists of values.

        Sets are stepped together where the model allows, which is several times quicker.
        """
        table = self._table(parameters)
        shape = (len(table), self._timeline.times.size, len(self._compartments))
        found = Trajectories(
            self._compartments, self._timeline.times, np.empty(shape), np.empty(shape)
        )
        for first in range(0, len(table), LANES):
            rows = slice(first, first + LANES)
            if self._suits_lanes and (both := self._lanes.sets(table[rows])) is not None:
                found.states[rows], found.means[rows] = both
                continue
            # One set that is stiff, or fails, must not decide for the others.
            for row, values in enumerate(table[rows], first):
                try:
                    path = self.solve_phases([values] * self._phase_count)
                except ComputationError as error:
                    raise error.at(f"position {row}") from None
                found.states[row], found.means[row] = path.states, path.means
        return found

    def _table(self, parameters: "Mapping[str, ArrayLike] | pd.DataFrame") -> Floats:
        names = [str(name) for name in parameters]
        self._replaced(self._defaults, dict.fromkeys(names, 0.0))
        try:
            columns = np.array([np.asarray(parameters[name], dtype=float) for name in names])
        except (TypeError, ValueError):
            columns = np.empty(0)
        if columns.ndim != 2:
            raise InputError(
                "not a table of numbers.",
                "Give some names, each with as many numbers as the rest.",
                option="parameters",
            )
        table = np.tile(self._defaults, (columns.shape[1], 1))
        table[:, [self._index[name] for name in names]] = columns.T
        return table

    def _loop(self, method: str) -> Kernel:
        return compiler.loop(
            "system", _METHODS[method], "stepping", delayed=bool(self._lagged.size)
        )

    def _replaced(self, base: list[float], values: Mapping[str, float]) -> list[float]:
        # Plain lists: setting array entries one by one would cost a third of a small solve.
        row = base.copy()
        for name, value in values.items():
            if name not in self._index:
                raise InputError(
                    f"unknown parameter {quoted(name)}.",
                    suggestion(str(name), self._index),
                    self.model.source,
                )
            try:
                row[self._index[name]] = float(value)
            except (TypeError, ValueError):
                raise InputError(
                    f"{quoted(value)} is not a number.",
                    "Give one.",
                    self.model.source.at(f"parameter {quoted(name)}"),
                ) from None
        return row

    def _failure(self, status: int, time: float, fault: int) -> ComputationError:
        block, compartment = divmod(fault, len(self._compartments))
        what = ("the sensitivity of " if block else "") + quoted(self._compartments[compartment])
        limit = int(self._control[stepping.MOST_STEPS])
        problem, remedy = _FAILURES[status]
        problem = problem.format(what=what, when=f"t = {time:.6g}", limit=limit)
        return ComputationError(problem, remedy, self.model.source)


def _safe_step(lowered: Lowered, span: float) -> float:
    """Error control cannot see a pulse in t that lies between a long step's stages."""
    forced = lowered.uses_time([flow.rate.tree for flow in lowered.model.flows.values()])
    return span / _LEAST_STEPS_WHEN_FORCED if forced and span > 0 else math.inf
