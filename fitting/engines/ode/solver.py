"""Solve a model's differential equations, with exact means and sensitivities."""

import math
import struct
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fitting.engines.codegen import compiler
from fitting.engines.codegen.cache import Kernel
from fitting.engines.codegen.lowering import Lowered, lower, reject_operator
from fitting.engines.loops import stepping
from fitting.engines.ode.discontinuities import Discontinuities
from fitting.engines.ode.simd import NO_SHIFTS, SIMD_WIDTH, SimdSolver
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
# A stiff problem switches to the implicit method if more explicit steps than this remain.
_STIFF_STEPS = 20_000
_FIRST_HISTORY_STEPS = 2_048
# With more directions than this, they are stepped side by side.
_SIMD_DIRECTIONS = 8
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
    """A model's differential equations, compiled to be solved many times at the same times.

    A solve also gives exact means between the times and, on request, exact sensitivities to the
    parameters. The first use of a model compiles it, and the code is cached on disk.

    Parameters
    ----------
    model : Model, str or path
        A loaded model, a model file, or the name of a bundled model.
    times : array_like of float
        The times at which to record the state, increasing from `start` on.
    start : float, default 0
        The time at which the compartments have their starting values.
    outputs : sequence of str, optional
        Definitions to evaluate at those times.
    change_times : array_like of float, optional
        The times at which `solve_phases` moves on to its next set of parameters.
    method : {"auto", "explicit", "implicit"}, default "auto"
        "explicit" is Tsitouras's Runge-Kutta pair of orders 5 and 4. "implicit" is Kennedy and
        Carpenter's L-stable pair of orders 4 and 3. "auto" uses the first, and starts again with
        the second if the problem is stiff.
    rtol : float, default 1e-8
        The relative tolerance for each step, from 1e-14 to below 1.
    atol : float, default 1e-10
        The absolute tolerance for each step.
    longest_step : float, optional
        The longest step allowed. The default is a thousandth of the run if a rate varies smoothly
        with time, and otherwise no limit.
    max_steps : int, default 500_000
        A solve fails after this many steps.

    Attributes
    ----------
    model : Model
        The model that is solved.

    Raises
    ------
    InputError
        If the model is invalid, has no compartments or needs a network, or an option is invalid.

    Examples
    --------
    >>> solver = fitting.OdeSolver("relapse", times=[1, 5, 10])
    >>> solver.solve({"beta": 1.5}).states.round(1)
    array([[989.2,   8.2,   2.5],
           [910.2,  65.6,  24.2],
           [471.5, 466.9,  61.6]])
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
        reject_operator(model, "neighbours", "the ODE engine", 'Use `simulate(engine="network")`.')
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
        history_steps = _FIRST_HISTORY_STEPS * bool(lowered.lags)
        self._control = np.array([rtol, atol, longest_step, max_steps, stiff_steps, history_steps])
        self._phase_count = 1 + np.size(change_times)
        self._compartments, self._output_count = tuple(model.compartments), len(outputs)
        self._index = {name: index for index, name in enumerate(model.parameters)}
        self._defaults = [parameter.value for parameter in model.parameters.values()]
        smooth = not (lowered.switches or lowered.lags)
        self._discontinuities = None if smooth else Discontinuities(lowered, line)
        lagged = [self._compartments.index(lag.compartment) for lag in lowered.lags]
        self._lagged = np.array(lagged, dtype=np.int64)
        self._method = "implicit" if method == "implicit" else "explicit"
        self._suits_simd = smooth and method != "implicit" and self._phase_count == 1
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
        self._simd = SimdSolver(self._lowered, self._timeline, self._control)

    def __getstate__(self) -> dict[str, object]:
        """Compiled code stays behind, and another process compiles or loads its own."""
        return {k: v for k, v in vars(self).items() if k not in ("_address", "_integrate", "_simd")}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._compile()

    def solve(
        self,
        parameters: Mapping[str, float] | None = None,
        directions: Direction | Sequence[Direction] = (),
    ) -> Trajectory:
        """Solve once.

        Parameters
        ----------
        parameters : mapping of str to float, optional
            Values that replace the model's own. They are not checked against its bounds.
        directions : str, mapping, or sequence of those, optional
            The directions along which to find sensitivities. Each is a parameter's name, or several
            parameters' rates of change, such as `{"beta": 1, "mu": -0.5}`.

        Returns
        -------
        Trajectory
            The `states`, `means` and `outputs` at each time, and their sensitivities.

        Raises
        ------
        InputError
            If a name is not a parameter, or a value is not a number.
        ComputationError
            If the solution blows up, is undefined, or needs too many steps.

        Examples
        --------
        >>> path = fitting.OdeSolver("relapse", [1]).solve(directions=["beta", "phi"])
        >>> path.state_sensitivities[0].round(1)  # compartment × direction
        array([[-7.2,  2.9],
               [ 6.1, -6. ],
               [ 1.2,  3.1]])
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
        """Solve once, with parameters that change at each of `change_times`.

        Parameters
        ----------
        parameters : array_like of float, shape (phases, parameters)
            Every parameter's value in each phase, in the order of `model.parameters`. There is one
            more phase than there are `change_times`.
        directions : array_like of float, shape (phases, directions, parameters), optional
            For sensitivities: each parameter's rate of change along each direction.

        Returns
        -------
        Trajectory
            As for `solve`.

        Raises
        ------
        InputError
            If an array has the wrong shape, or the time of a switch or a delay differs by phase.
        ComputationError
            As for `solve`.

        Examples
        --------
        >>> solver = fitting.OdeSolver("relapse", [1, 2], change_times=[1])
        >>> before = [parameter.value for parameter in solver.model.parameters.values()]
        >>> after = [0, *before[1:]]  # the first parameter is beta
        >>> solver.solve_phases([before, after]).states.round(1)
        array([[991.7,   6.1,   2.2],
               [995. ,   2.3,   2.7]])
        """
        shape = (self._phase_count, len(self._defaults))
        values = np.array(parameters, dtype=float, order="C")
        if directions is None:
            seeds = np.empty((shape[0], 0, shape[1]))
        else:
            seeds = np.array(directions, dtype=float, order="C")
        # Compiled code does not check its bounds.
        if values.shape != shape or seeds.ndim != 3 or seeds.shape[::2] != shape:
            wanted = f"({shape[0]}, any, {shape[1]})"
            remedy = f"Give parameters of shape {shape} and directions of shape {wanted}."
            raise InputError("the arrays have the wrong shape.", remedy, self.model.source)
        return self._run(values, seeds)

    def _run(self, values: Floats, seeds: Floats) -> Trajectory:
        line, shifts = self._timeline, NO_SHIFTS
        records, blocks = line.times.size, 1 + seeds.shape[1]
        in_simd = blocks > _SIMD_DIRECTIONS and self._suits_simd
        if in_simd and (path := self._simd.solve_sensitivities(values[0], seeds[0])):
            return path
        if self._discontinuities:
            line, values, seeds, shifts = self._discontinuities.run(values, seeds)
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
            elif status == stepping.HISTORY_IS_FULL:
                control = control.copy()
                control[stepping.HISTORY_STEPS] *= 8
            else:
                raise self._failure(status, time, fault)
        return Trajectory(self._compartments, line.times, out, outputs, steps, method)

    def solve_many(self, parameters: "Mapping[str, ArrayLike] | pd.DataFrame") -> Trajectories:
        """Solve for many sets of parameters.

        Where the model allows, the sets are stepped together in SIMD batches, which is several
        times quicker than solving them one by one.

        Parameters
        ----------
        parameters : mapping of str to array_like, or pandas.DataFrame
            Equally long columns of values, one for each parameter that varies. Each row is a set.

        Returns
        -------
        Trajectories
            The `states` and `means`, as set × time × compartment.

        Raises
        ------
        InputError
            If a name is not a parameter, or the columns are not numbers of one length.
        ComputationError
            If a set fails. The error's `place` gives its position.

        Examples
        --------
        >>> solver = fitting.OdeSolver("relapse", [1, 2])
        >>> solver.solve_many({"beta": [0.5, 1.0, 1.5]}).states.shape
        (3, 2, 3)
        """
        table = self._table(parameters)
        shape = (len(table), self._timeline.times.size, len(self._compartments))
        found = Trajectories(
            self._compartments, self._timeline.times, np.empty(shape), np.empty(shape)
        )
        for first in range(0, len(table), SIMD_WIDTH):
            rows = slice(first, first + SIMD_WIDTH)
            if self._suits_simd and (both := self._simd.solve_sets(table[rows, None])) is not None:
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
                remedy = suggestion(str(name), self._index)
                raise InputError(f"unknown parameter {quoted(name)}.", remedy, self.model.source)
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
    """The longest step.

    If rates vary with t, error control could miss a pulse within a long one.
    """
    forced = lowered.uses_time([flow.rate.tree for flow in lowered.model.flows.values()])
    return span / _LEAST_STEPS_WHEN_FORCED if forced and span > 0 else math.inf
