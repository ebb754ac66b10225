"""Simulating any model."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting import files
from fitting.api import given
from fitting.api.given import Names, Pairs
from fitting.api.models.base import ModelResult, origin_of
from fitting.engines import overrides
from fitting.engines.simulation import MAX_SETTINGS, Simulation, solve_cases, time_grid
from fitting.errors import InputError, quoted, suggestion
from fitting.language.loader import ModelSource, as_model
from fitting.language.model import Model
from fitting.reporting.models import simulation_view
from fitting.reporting.models.view import View, csv_text

if TYPE_CHECKING:
    import pandas as pd

    from fitting.reporting.models.panels import Panels

_ENGINES = ("ode",)


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult(ModelResult):
    """Simulated values at each time, for each setting of any sweep."""

    _simulation: Simulation
    _command = "simulate"

    def to_frame(self) -> "pd.DataFrame":
        """The table that the command prints."""
        import pandas as pd

        simulation, times = self._simulation, self._simulation.times
        blocks = [
            np.column_stack(
                [times, case.values, np.tile([*case.setting.values()], (times.size, 1))]
            )
            for case in simulation.cases
        ]
        return pd.DataFrame(np.vstack(blocks), columns=simulation_view.headings(simulation))

    def to_csv(self) -> str:
        simulation = self._simulation
        return csv_text(simulation_view.headings(simulation), simulation_view.rows(simulation))

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        self._write(path, self.to_csv())

    def _print(self) -> None:
        files.print_text(self.to_csv())

    def _record(self) -> dict[str, Any]:
        return simulation_view.record(self._simulation)

    def _view(self) -> View:
        return simulation_view.view(self._simulation)

    def _panels(self) -> "Panels":
        from fitting.reporting.models import simulation_figures

        return simulation_figures.panels(self._simulation)


def simulate(
    model: ModelSource,
    until: float,
    *,
    step: float = 1.0,
    start: float = 0.0,
    set: Pairs | None = None,
    sweep: Pairs | None = None,
    show: Names | None = None,
    engine: str = "ode",
) -> SimulationResult:
    """Run a model from `start` to `until`, and record it every `step`.

    `set` overrides parameters and starting values, as in `{"beta": 0.9, "D": 50}`. `sweep` gives
    several values for each name, and every combination is run. `show` adds definitions as columns.
    """
    if engine not in _ENGINES:
        raise InputError(f"engine: unknown {quoted(engine)}. {suggestion(str(engine), _ENGINES)}")
    chosen = given.values(set)
    model = overrides.with_values(as_model(model), chosen, "set")
    model, swept = _with_sweep(model, sweep)
    span = {"start": start, "until": until, "step": step}
    span = {name: given.number(value, name) for name, value in span.items()}
    shown = _shown(model, given.names(show))
    for name in {"time"}.intersection([*model.compartments, *shown, *swept]):
        raise InputError(f"{model.source}: {quoted(name)} heads a column of the result. Rename it.")
    simulation = solve_cases(model, time_grid(**span), shown, swept)
    settings = {**span, "engine": engine, "set": chosen, "sweep": swept, "show": shown}
    return SimulationResult({"model": origin_of(model)}, settings, simulation.warnings, simulation)


def _with_sweep(model: Model, sweep: Pairs | None) -> tuple[Model, dict[str, list[float]]]:
    swept = {
        overrides.parameter_name(model, name, "sweep"): _sweep_values(values)
        for name, values in given.by_name(sweep, "sweep", "beta=0.8,1,1.2").items()
    }
    model = overrides.with_adjustable(model, swept)
    for name, values in swept.items():
        for value in values:
            overrides.check_value(name, model.parameters[name], value, "sweep")
    return model, swept


def _sweep_values(values: Any) -> list[float]:
    """A list, or "low:high:count"."""
    if isinstance(values, str) and ":" in values:
        if values.count(":") != 2:
            raise InputError(
                f"sweep: cannot read {quoted(values)}. List the values, as in beta=0.8,1,1.2, or "
                "give the ends and how many, as in beta=0.8:1.2:5."
            )
        ends, _, count = values.rpartition(":")
        spread = np.linspace(
            *given.span(ends, "sweep"), given.whole(count, "sweep", 2, MAX_SETTINGS)
        )
        return [float(f"{value:.12g}") for value in spread]
    if not (listed := list(dict.fromkeys(given.numbers(values, "sweep")))):
        raise InputError("sweep: no values are given. List some, as in beta=0.8,1,1.2.")
    return listed


def _shown(model: Model, names: list[str]) -> list[str]:
    for name in names:
        if name not in model.definitions and name not in model.compartments:
            raise InputError(
                f"show: {model.source} has no definition {quoted(name)}. "
                f"{suggestion(name, model.definitions)}"
            )
    wanted = names if names or model.compartments else model.definitions
    return [name for name in wanted if name in model.definitions]
