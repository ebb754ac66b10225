"""Solve a model's differential equations, with exact means and sensitivities."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache as remembered
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Floats
from fitting.engines import cache
from fitting.engines import dormand_prince as method
from fitting.engines.timeline import build_timeline
from fitting.errors import ComputationError, InputError, quoted, suggestion
from fitting.language.loader import ModelSource, as_model
from fitting.language.model import Model
from fitting.language.tree import TIME, Apply, names_in, walk

if TYPE_CHECKING:
    import pandas as pd

Direction: TypeAlias = str | Mapping[str, float]

_LEAST_STEPS_WHEN_FORCED = 1_000
_UNSUPPORTED = {"if": "switches in time", "delay": "delay()", "neighbours": "neighbours()"}
_UNDEFINED = "Look for a division by zero, or a root or logarithm of a negative number."
_FAILURES = {
    method.BAD_START: "the start of {what} is not a finite number at t = {time}. " + _UNDEFINED,
    method.BAD_IMPULSE: "an impulse makes {what} not a finite number at t = {time}. " + _UNDEFINED,
    method.NOT_A_NUMBER: "the rate of change of {what} is not a finite number (NaN or infinite) "
    "at t = {time}. " + _UNDEFINED,
    method.BLOW_UP: "{what} blows up at t = {time}. Check the flows that feed it, and their signs.",
    method.STEP_VANISHED: "the rate of change of {what} is singular at t = {time}, so the step "
    "shrank to nothing. Look for a divisor that reaches zero.",
    method.TOO_MANY_STEPS: "too many steps ({limit:,}) by t = {time}, most limited by {what}. "
    "The model may be stiff: check for very large rates, or raise max_steps.",
}


@dataclass(frozen=True)
class Trajectory:
    """A finished solve. Arrays are time × compartment, and sensitivities add × direction.

    A state at the time of an impulse is the state just after it. Each mean is over the span since
    the time before, or since 0 for the first.
    """

    compartments: tuple[str, ...]
    times: Floats = field(repr=False)
    states: Floats = field(repr=False)
    means: Floats = field(repr=False)
    state_sensitivities: Floats = field(repr=False)
    mean_sensitivities: Floats = field(repr=False)
    steps: int

    def to_frame(self) -> "pd.DataFrame":
        """The states, indexed by time."""
        import pandas as pd

        index = pd.Index(self.times, name="time")
        return pd.DataFrame(self.states, index, list(self.compartments))


class OdeSolver:
    """A model compiled for solving from time 0 to the given times, as often as needed.

    At each of `change_times`, `solve_phases` moves on to its next set of parameters.
    """

    def __init__(
        self,
        model: ModelSource,
        times: ArrayLike,
        *,
        change_times: ArrayLike = (),
        rtol: float = 1e-8,
        atol: float = 1e-10,
        longest_step: float | None = None,
        max_steps: int = 500_000,
    ) -> None:
        self.model = model = as_model(model)
        self._timeline = build_timeline(model, times, change_times)
        if longest_step is None:
            longest_step = _safe_step(model, horizon=float(self._timeline.times[-1]))
        if not (1e-14 <= rtol < 1 and atol > 0 and longest_step > 0 and 1 <= max_steps < 2**62):
            raise InputError(
                "solver options: give an rtol from 1e-14 to below 1, and a positive atol, "
                "longest_step and max_steps."
            )
        self._phase_count = 1 + np.size(change_times)
        self._control = (float(rtol), float(atol), float(longest_step), int(max_steps))
        self._compartments = tuple(model.compartments)
        self._index = {name: index for index, name in enumerate(model.parameters)}
        self._defaults = [parameter.value for parameter in model.parameters.values()]
        self._integrate = _kernel(model)

    def solve(
        self,
        parameters: Mapping[str, float] | None = None,
        directions: Direction | Sequence[Direction] = (),
    ) -> Trajectory:
        """Solve with some of the model's parameters replaced.

        Sensitivities are found along each direction: a parameter's name, or several parameters'
        rates of change such as `{"beta": 1, "mu": -0.5}`.
        """
        row = self._defaults if parameters is None else self._replaced(self._defaults, parameters)
        unmoved = [0.0] * len(self._defaults)
        seeds = [
            self._replaced(unmoved, {direction: 1} if isinstance(direction, str) else direction)
            for direction in ([directions] if isinstance(directions, str | Mapping) else directions)
        ]
        phases = self._phase_count
        return self.solve_phases([row] * phases, [seeds] * phases if seeds else None)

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
                f"{self.model.source}: give parameters of shape {shape} and directions of shape "
                f"({shape[0]}, any, {shape[1]})."
            )
        line = self._timeline
        out = np.empty((2, line.times.size, len(self._compartments), 1 + seeds.shape[1]))
        status, time, steps, fault = self._integrate(
            line.stops, line.phases, line.records, line.impulses, values, seeds, *self._control, out
        )
        if status != method.FINISHED:
            raise self._failure(status, time, fault)
        return Trajectory(
            self._compartments,
            line.times,
            states=out[0, :, :, 0],
            means=out[1, :, :, 0],
            state_sensitivities=out[0, :, :, 1:],
            mean_sensitivities=out[1, :, :, 1:],
            steps=steps,
        )

    def _replaced(self, base: list[float], values: Mapping[str, float]) -> list[float]:
        # Plain lists: setting array entries one by one would cost a third of a small solve.
        row = base.copy()
        for name, value in values.items():
            if name not in self._index:
                raise InputError(
                    f"{self.model.source}: unknown parameter {quoted(name)}. "
                    f"{suggestion(str(name), self._index)}"
                )
            try:
                row[self._index[name]] = float(value)
            except (TypeError, ValueError):
                raise InputError(
                    f"parameter {quoted(name)}: {quoted(value)} is not a number. Give one."
                ) from None
        return row

    def _failure(self, status: int, time: float, fault: int) -> ComputationError:
        block, compartment = divmod(fault, len(self._compartments))
        what = ("the sensitivity of " if block else "") + quoted(self._compartments[compartment])
        cause = _FAILURES[status].format(what=what, time=f"{time:.6g}", limit=self._control[-1])
        return ComputationError(f"{self.model.source}: {cause}")


def _safe_step(model: Model, horizon: float) -> float:
    """Error control cannot see a pulse in t that lies between a long step's stages."""
    formulas = [*model.definitions.values(), *(flow.rate for flow in model.flows.values())]
    forced = any(TIME in names_in(formula.tree) for formula in formulas)
    return horizon / _LEAST_STEPS_WHEN_FORCED if forced and horizon > 0 else math.inf


def _kernel(model: Model) -> cache.Kernel:
    _check_solvable(model)
    # Parameters' values and impulses' times are arguments, so editing them needs no compiling.
    structure = (
        [(name, start.tree) for name, start in model.compartments.items()],
        list(model.parameters),
        [(name, formula.tree) for name, formula in model.definitions.items()],
        [(flow.sources, flow.targets, flow.rate.tree) for flow in model.flows.values()],
        [
            [(name, formula.tree) for name, formula in impulse.additions.items()]
            for impulse in model.impulses.values()
        ],
    )

    def generate() -> str:
        from fitting.engines.codegen import ode_source  # sympy is slow to import

        return f"{_engine_file('dormand_prince')}\n\n{ode_source(model)}"

    generators = [_engine_file(name) for name in ("dormand_prince", "codegen", "symbolic")]
    return cache.kernel("".join([repr(structure), *generators]), generate, "integrate")


@remembered
def _engine_file(name: str) -> str:
    return Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")


def _check_solvable(model: Model) -> None:
    if not model.compartments:
        raise InputError(f"{model.source}: there is nothing to solve. Add [compartments].")
    for formula in model.formulas():
        for node in walk(formula.tree):
            if isinstance(node, Apply) and node.operator in _UNSUPPORTED:
                raise InputError(
                    f"{formula.place}: the ODE engine does not run {_UNSUPPORTED[node.operator]}, "
                    f"as in {quoted(formula.text)}. Write the expression without."
                )
