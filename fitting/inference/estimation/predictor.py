"""What a model predicts for each cell of the data, with exact derivatives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fitting.engines.expressions import Dual, Evaluator, parameter_duals
from fitting.engines.ode.curves import Curves
from fitting.engines.ode.timeline import distinct_times
from fitting.engines.overrides import absolute_tolerance, default_values
from fitting.inference.estimation.observables import AugmentedModel, with_accumulators
from fitting.inference.estimation.observations import Observations
from fitting.inference.estimation.parameters import Parameterisation
from fitting.inference.problem import Linearised
from fitting.language.tree import TIME, Name, names_in
from fitting.support.arrays import Floats

_RTOL, _ROUNDING = 1e-10, 1e-14
# A trial that needs more than this is cheaper to reject than to finish.
_MOST_STEPS = 100_000


class Predictor:
    """A model's predictions for a table of observations, as a function of the free parameters.

    `precision` is their relative numerical error.
    """

    def __init__(self, chosen: Parameterisation, data: Observations) -> None:
        self.chosen, self.model, self.data = chosen, chosen.model, data
        augmented, free = with_accumulators(self.model, data.observables), [*chosen.free.values()]
        self.precision = 10 * _RTOL if augmented.model.compartments else _ROUNDING
        names, self._series = list(self.model.parameters), []
        for series, fixed in enumerate(chosen.fixed):
            rows = np.flatnonzero(data.series == series)
            columns = [i for i, one in enumerate(free) if one.series in (None, series)]
            targets = [names.index(free[i].target) for i in columns]
            defaults = default_values(self.model)
            defaults[[names.index(name) for name in fixed]] = list(fixed.values())
            solver = (
                _SeriesSolver(augmented, data.times[rows], data.start)
                if augmented.model.compartments
                else Curves(augmented.model, data.times[rows], augmented.outputs)
            )
            span, seeds = slice(rows[0], rows[-1] + 1), np.eye(len(names))[targets]
            self._series.append((span, columns, targets, defaults, seeds, solver))

    def at(self, values: Floats) -> Linearised:
        """The predictions, as row × observable."""
        shape = self.data.values.shape
        whole = Linearised(np.empty(shape), np.zeros((*shape, values.size)))
        for rows, columns, targets, defaults, seeds, solver in self._series:
            parameters = defaults.copy()
            parameters[targets] = values[columns]
            whole.values[rows], whole.jacobian[rows, :, columns] = solver.at(parameters, seeds)
        return whole

    def for_times(self, times: Sequence[Floats]) -> "Predictor":
        """The same for other times, given for each series, at which nothing was observed."""
        series = np.repeat(np.arange(len(times)), [one.size for one in times])
        empty = np.full((series.size, len(self.data.observables)), np.nan)
        weights = np.broadcast_to(np.median(self.data.weights, axis=0), empty.shape)
        data = replace(self.data, series=series, times=np.concatenate(times), values=empty)
        return Predictor(self.chosen, replace(data, weights=weights))


class _SeriesSolver:
    """The ODE solver for one series. Rows at one time share the period since the time before."""

    def __init__(self, augmented: AugmentedModel, times: Floats, start: float) -> None:
        from fitting.engines.ode.solver import OdeSolver

        self._augmented, model, outputs = augmented, augmented.model, augmented.outputs
        self._times = stops = distinct_times(times)
        self._rows = np.searchsorted(stops, times, side="right") - 1
        periods = np.diff(stops, prepend=start)
        self._periods = np.where(periods > 0, periods, 1.0)
        used = {name for output in outputs for name in names_in(output)}
        self._defined = [name for name in model.definitions if name in used]
        self._solver = OdeSolver(
            model,
            stops,
            start=start,
            outputs=self._defined,
            rtol=_RTOL,
            atol=absolute_tolerance(model),
            max_steps=_MOST_STEPS,
        )
        # The solver works out the definitions, since only it knows the past that a delay needs.
        self._evaluate = Evaluator(replace(model, definitions={}), outputs)
        self._states = {name: i for i, name in enumerate(model.compartments) if name in used}
        only_names = all(isinstance(one, Name) for one in outputs)
        self._needs_parameters = not only_names or not used.isdisjoint(model.parameters)

    def at(self, values: Floats, seeds: Floats) -> Linearised:
        """Row × observable, from all the model's parameters and direction × parameter."""
        path, augmented = self._solver.solve_phases(values[None], seeds[None]), self._augmented
        given = {TIME: Dual(self._times)}
        if self._needs_parameters:
            given |= parameter_duals(augmented.model, values, seeds)
        for index, name in enumerate(self._defined):
            given[name] = Dual(path.outputs[:, index], path.output_sensitivities[:, index])
        for name, index in self._states.items():
            state, slopes = path.states[:, index], path.state_sensitivities[:, index]
            if name in augmented.totals or name in augmented.means:
                state, slopes = (np.diff(part, axis=0, prepend=0) for part in (state, slopes))
            if name in augmented.means:
                state, slopes = state / self._periods, slopes / self._periods[:, None]
            given[name] = Dual(state, slopes)
        found, jacobian = self._evaluate.stacked(given, self._times.shape, len(seeds))
        return Linearised(found[self._rows], jacobian[self._rows])
