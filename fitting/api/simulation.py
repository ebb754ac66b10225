"""Simulating any model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.api.common import validation
from fitting.api.common.model_result import CsvResult, origin_of
from fitting.api.common.networks import GraphSource, NetworkSetup
from fitting.api.common.validation import Names, Pairs
from fitting.engines import overrides
from fitting.engines.codegen.lowering import lower
from fitting.engines.simulation import MAX_SETTINGS, Simulation, solve_sweep, time_grid
from fitting.engines.stochastic.ensemble import Engine, Ensemble, run_ensemble
from fitting.engines.stochastic.markov import MarkovChain
from fitting.errors import InputError, listed, quoted, suggestion
from fitting.language.loader import ModelSource, as_model
from fitting.language.model import Model
from fitting.language.tree import Name, uses
from fitting.reporting.document import Document, Extent
from fitting.reporting.records import simulation as records
from fitting.reporting.records.plain import DataTable
from fitting.reporting.views import simulation as view
from fitting.support.progress import Progress
from fitting.tables.values.options import check_reading

if TYPE_CHECKING:
    import pandas as pd

_MOST_RUNS = 10_000_000
# The options that only some engines have.
_STOCHASTIC = ("runs", "extinct", "cluster")
_ENGINES = {
    "ode": (),
    "gillespie": (*_STOCHASTIC, "cap"),
    "network": (*_STOCHASTIC, "graph", "sheet", "encoding", "neighbours", "rewire", "fixed_graph"),
}


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult(CsvResult):
    """A model's ODE solution for each setting of any sweep, as `simulate` returns it.

    Attributes
    ----------
    warnings : tuple of str
        Any column that becomes undefined, and any compartment that goes below zero.
    notes : tuple of str
        Always empty.

    Examples
    --------
    >>> result = fitting.simulate("relapse", 20, step=20, sweep={"beta": [0.5, 1.2]})
    >>> result.to_frame()[["time", "D", "beta"]].round(1)
       time      D  beta
    0   0.0    5.0   0.5
    1  20.0    0.0   0.5
    2   0.0    5.0   1.2
    3  20.0  422.3   1.2
    """

    _simulation: Simulation
    _command = "simulate"

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each time: `time`, the compartments, and any shown or swept names."""
        return self._table().to_frame()

    def _table(self) -> DataTable:
        return records.ode_table(self._simulation)

    def _record(self) -> dict[str, Any]:
        return records.ode_record(self._simulation)

    def _view(self, extent: Extent, show_small_counts: bool) -> Document:
        return view.ode_document(self._simulation)


@dataclass(frozen=True, eq=False, repr=False)
class EnsembleResult(CsvResult):
    """Stochastic runs of a model for each setting of any sweep, as `simulate` returns them.

    Attributes
    ----------
    warnings : tuple of str
        Any column that is undefined in some runs.
    notes : tuple of str
        For the network engine, how the graph was read and used.

    Examples
    --------
    >>> result = fitting.simulate("relapse", 5, engine="gillespie", runs=20)
    >>> result.to_frame().head(1)
       time  run    S  D  R
    0   0.0    1  995  5  0
    >>> list(result.extinction().columns)
    ['runs', 'extinct', 'probability', 'low', 'high']
    """

    _ensemble: Ensemble
    _command = "simulate"

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each run and time, with the compartments as whole numbers."""
        counts = ["run", *self._ensemble.model.compartments]
        return self._table().to_frame().astype(dict.fromkeys(counts, "int64"))

    def summary(self, given_survival: bool = False) -> "pd.DataFrame":
        """Return the runs' `mean`, `sd` and `median` for each time and column.

        The central share of the runs, as set by `level`, lies between `low` and `high`.

        Parameters
        ----------
        given_survival : bool, default False
            Summarise only the runs that are not extinct at the end.
        """
        return records.summary_table(self._ensemble, given_survival).to_frame()

    def extinction(self) -> "pd.DataFrame":
        """Return each setting's probability of extinction, with its Wilson interval."""
        return records.extinction_table(self._ensemble).to_frame()

    def _table(self) -> DataTable:
        return records.ensemble_table(self._ensemble)

    def _record(self) -> dict[str, Any]:
        return records.ensemble_record(self._ensemble)

    def _view(self, extent: Extent, show_small_counts: bool) -> Document:
        # The charts draw the deterministic solution over the runs, except in a sweep.
        first = self._ensemble.cases[0]
        ode = None if first.setting or extent == "text" else self._ensemble.deterministic(first)
        return view.ensemble_document(self._ensemble, ode, self._settings["engine"] == "network")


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
    runs: int | None = None,
    seed: int = 1,
    level: float = 0.95,
    extinct: Names | None = None,
    cap: float | None = None,
    graph: "GraphSource | None" = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    neighbours: int | None = None,
    rewire: float | None = None,
    fixed_graph: bool = False,
    workers: int = 1,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> SimulationResult | EnsembleResult:
    """Run a model, as an ODE or as a stochastic process.

    Parameters
    ----------
    model : str, path or Model
        A bundled model's name, the path of a model file, or a model from `load_model`.
    until : float
        The time at which the run ends.
    step : float, default 1
        The time between recorded rows. It does not affect accuracy.
    start : float, default 0
        The time at which the run starts.
    set : dict or str, optional
        New values for parameters and starting values, as in ``{"beta": 0.9, "D": 50}`` or
        ``"beta=0.9,D=50"``. A compartment's name stands for its starting value.
    sweep : dict or str, optional
        Several values for each name, as in ``{"beta": [0.8, 1.2]}``, or ``"beta=0.8:1.2:5"`` for
        five evenly spaced ones. Every combination is run. On a small-world network, "neighbours"
        and "rewire" can be swept too.
    show : str or list of str, optional
        Definitions to add as columns. A model with no compartments shows them all by default.
    engine : {"ode", "gillespie", "network"}, default "ode"
        Solve the ODE, simulate the Markov chain exactly, or simulate people as nodes of a graph
        in time steps of 1.
    runs : int, optional
        How many runs a stochastic engine makes. The default is 1.
    seed : int, default 1
        The random seed. Every setting of a sweep uses the same random streams.
    level : float, default 0.95
        The share of runs inside the bands, and the level of the interval for extinction.
    extinct : str or list of str, optional
        A run is extinct if these compartments are all empty at its end. The default is the
        model's infected compartments, or else those that ``neighbours()`` counts, or else its
        only compartment.
    cap : float, optional
        The Gillespie engine fails if a compartment grows past this. The default is 10 million, or
        ten times the starting population if that is more.
    graph : str, path, DataFrame or networkx graph, optional
        For the network engine, an edge list or graph to use in place of a small-world graph.
    sheet : str or int, optional
        The sheet that holds the edge list, if `graph` is a workbook.
    encoding : str, optional
        The edge list's text encoding, which is otherwise detected.
    neighbours : int, optional
        The small-world graph's mean degree, an even number. The default is the model's, or 6.
    rewire : float, optional
        The small-world graph's rewiring probability. The default is the model's, or 0.1.
    fixed_graph : bool, default False
        Use one small-world graph for all runs, in place of a new one for each.
    workers : int, default 1
        How many processes share the work. The result does not depend on it.
    cluster : str, optional
        The address of a Dask scheduler, to use in place of `workers`.
    progress : callable, optional
        Called as ``progress(stage, done, total)`` while the work goes on.

    Returns
    -------
    SimulationResult or EnsembleResult
        The first for the ODE, and the second for the stochastic engines.

    Raises
    ------
    InputError
        If the model or an option is not valid, or the engine does not support it.
    ComputationError
        If a run fails, as when the solution blows up or a rate is undefined.

    Examples
    --------
    >>> table = fitting.simulate("relapse", 50, set={"D": 50, "S": 950}).to_frame()
    >>> round(float(table["D"].iloc[-1]))
    466
    >>> runs = fitting.simulate("relapse", 5, engine="gillespie", runs=20)
    >>> len(runs.to_frame())
    120
    """
    own = {"runs": runs, "extinct": validation.names(extinct) or None, "cap": cap, "graph": graph}
    own |= {"neighbours": neighbours, "rewire": rewire, "fixed_graph": fixed_graph or None}
    own |= {"cluster": cluster, "sheet": sheet, "encoding": encoding}
    _check_engine(engine, [name for name, value in own.items() if value is not None])
    seed, level = validation.seed_from(seed), validation.confidence_level(level)
    chosen, executor = validation.values(set), validation.make_executor(workers, cluster, progress)
    model = overrides.with_values(as_model(model), chosen, "set")
    model, swept = _with_sweep(model, sweep, engine)
    span = {"start": start, "until": until, "step": step}
    span = {name: validation.number(value, name) for name, value in span.items()}
    times, shown = time_grid(**span), _shown(model, validation.names(show))
    reserved = {"time"} if engine == "ode" else {"time", "run"}
    for name in reserved & {*model.compartments, *shown, *swept}:
        raise InputError(
            f"{quoted(name)} heads a column of the result.", "Rename it.", model.source
        )
    sources = {"model": origin_of(model)}
    settings = {**span, "engine": engine, "set": chosen, "sweep": swept, "show": shown}
    if engine == "ode":
        simulation = solve_sweep(model, times, shown, swept)
        return SimulationResult(sources, settings, simulation.warnings, (), simulation)

    if not model.flows and not model.impulses:
        raise InputError(
            "has no flows to simulate stochastically.",
            'Use `engine="ode"`.',
            model.source,
        )
    count = validation.integer_between(1 if runs is None else runs, "runs", 1, _MOST_RUNS)
    watched = _extinction_compartments(model, validation.names(extinct))
    reading = check_reading({"sheet": sheet, "encoding": encoding})
    setup = NetworkSetup(graph, reading, neighbours, rewire, fixed_graph)
    process: Engine
    if engine == "network":
        process = setup.engine(model, times, seed, chosen, swept)
        sources |= {"graph": setup.origin} if setup.origin else {}
        settings["network"] = setup.record
    else:
        settings["cap"] = most = (
            None if cap is None else validation.integer_between(cap, "cap", 1, 10**15)
        )
        process = MarkovChain(model, times, seed, most)
    ensemble = run_ensemble(process, count, swept, shown, watched, level, executor)
    settings |= {"runs": count, "seed": seed, "level": level, "extinct": watched}
    return EnsembleResult(sources, settings, ensemble.warnings, tuple(setup.notes), ensemble)


def _check_engine(engine: str, options: Sequence[str]) -> None:
    if engine not in _ENGINES:
        remedy = suggestion(str(engine), _ENGINES)
        raise InputError(f"unknown engine {quoted(engine)}.", remedy, option="engine")
    for option in options:
        if option not in _ENGINES[engine]:
            others = [f'`engine="{name}"`' for name, own in _ENGINES.items() if option in own]
            remedy = f"Drop it, or give {listed(others, 'or')}."
            raise InputError(f"the {engine} engine does not take this.", remedy, option=option)


def _extinction_compartments(model: Model, names: Sequence[str]) -> list[str]:
    """The compartments that must all be empty for a run to count as extinct."""
    for name in names:
        if name not in model.compartments:
            problem = f"{model.source} has no compartment {quoted(name)}."
            raise InputError(problem, suggestion(name, model.compartments), option="extinct")
    alone = model.compartments if len(model.compartments) == 1 else ()
    infected = model.reproduction.infected if model.reproduction else ()
    return list(names or infected or lower(model).neighbours or alone)


def _with_sweep(
    model: Model, sweep: Pairs | None, engine: str
) -> tuple[Model, dict[str, list[float]]]:
    of_graph = ("rewire", "neighbours") if engine == "network" else ()
    swept = {}
    for name, given in validation.by_name(sweep, "sweep", "beta=0.8,1,1.2").items():
        parameter = name if name in of_graph else overrides.parameter_name(model, name, "sweep")
        swept[parameter] = _sweep_values(given)
    model = overrides.with_adjustable(model, swept)
    for name, values in swept.items():
        if name in of_graph and name in model.parameters:
            problem = f"{quoted(name)} is both a parameter and a setting of the graph."
            raise InputError(problem, "Rename the parameter.", option="sweep")
        for value in () if name in of_graph else values:
            overrides.check_value(name, model.parameters[name], value, "sweep")
    return model, swept


def _sweep_values(values: Any) -> list[float]:
    """A list, or "low:high:count"."""
    if isinstance(values, str) and ":" in values:
        if values.count(":") != 2:
            remedy = 'List the values ("beta=1,2,3"), or give the ends and how many ("beta=1:3:3").'
            raise InputError(f"cannot read {quoted(values)}.", remedy, option="sweep")
        ends, _, count = values.rpartition(":")
        spread = np.linspace(
            *validation.span(ends, "sweep"),
            validation.integer_between(count, "sweep", 2, MAX_SETTINGS),
        )
        return [float(f"{value:.12g}") for value in spread]
    if not (chosen := list(dict.fromkeys(validation.numbers(values, "sweep")))):
        raise InputError(
            "no values are given.", 'List some, as in "beta=0.8,1,1.2".', option="sweep"
        )
    return chosen


def _shown(model: Model, names: list[str]) -> list[str]:
    """The definitions to add as columns."""
    for name in names:
        if name not in model.definitions and name not in model.compartments:
            problem = f"{model.source} has no definition {quoted(name)}."
            raise InputError(problem, suggestion(name, model.definitions), option="show")
        behind = model.names_behind([Name(name)]) & model.definitions.keys()
        if any(uses(model.definitions[one].tree, "neighbours") for one in behind):
            problem = f"{quoted(name)} uses neighbours(), so each node has its own value."
            raise InputError(problem, "Drop it.", option="show")
    wanted = names if names or model.compartments else model.definitions
    return [name for name in wanted if name in model.definitions]
