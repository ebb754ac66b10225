"""What a model predicts for each row of one series, with exact slopes."""

from dataclasses import replace

import numpy as np

from fitting.engines.expressions import Dual, Evaluator, parameter_duals
from fitting.engines.ode.curves import Curves
from fitting.engines.ode.timeline import distinct_times
from fitting.engines.overrides import absolute_tolerance
from fitting.inference.estimation.observables import Gauged
from fitting.inference.residuals import Linearised
from fitting.language.tree import TIME, Name, names_in
from fitting.support.arrays import Floats

RTOL = 1e-10
# A trial that needs more than this is cheaper to reject than to finish.
_MOST_STEPS = 100_000


class Predictor:
    """Rows may repeat a time. They then share the span since the time before."""

    def __init__(self, gauged: Gauged, times: Floats, start: float) -> None:
        self._gauged, model = gauged, gauged.model
        if not model.compartments:
            self._curves: Curves | None = Curves(model, times, gauged.outputs)
            return
        from fitting.engines.ode.solver import OdeSolver

        self._curves = None
        self._times = stops = distinct_times(times)
        self._rows = np.searchsorted(stops, times, side="right") - 1
        spans = np.diff(stops, prepend=start)
        self._spans = np.where(spans > 0, spans, 1.0)
        used = {name for output in gauged.outputs for name in names_in(output)}
        self._defined = [name for name in model.definitions if name in used]
        self._solver = OdeSolver(
            model,
            stops,
            start=start,
            outputs=self._defined,
            rtol=RTOL,
            atol=absolute_tolerance(model),
            max_steps=_MOST_STEPS,
        )
        # The solver works out the definitions, since only it knows the past that a delay needs.
        self._evaluate = Evaluator(replace(model, definitions={}), gauged.outputs)
        self._states = {name: i for i, name in enumerate(model.compartments) if name in used}
        self._only_names = all(isinstance(one, Name) for one in gauged.outputs) and not (
            used & model.parameters.keys()
        )

    def at(self, values: Floats, seeds: Floats) -> Linearised:
        """Row × observable, from all the model's parameters and direction × parameter."""
        if self._curves:
            return Linearised(*self._curves.at(values, seeds))
        path = self._solver.solve_phases(values[None], seeds[None])
        given = {TIME: Dual(self._times)}
        if not self._only_names:
            given |= parameter_duals(self._gauged.model, values, seeds)
        for index, name in enumerate(self._defined):
            given[name] = Dual(path.outputs[:, index], path.output_sensitivities[:, index])
        for name, index in self._states.items():
            state, slopes = path.states[:, index], path.state_sensitivities[:, index]
            if name in self._gauged.totals or name in self._gauged.means:
                state, slopes = (np.diff(part, axis=0, prepend=0) for part in (state, slopes))
            if name in self._gauged.means:
                state, slopes = state / self._spans, slopes / self._spans[:, None]
            given[name] = Dual(state, slopes)
        found, jacobian = self._evaluate.stacked(given, self._times.shape, len(seeds))
        return Linearised(found[self._rows], jacobian[self._rows])
