"""Simulating any model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fitting.api.common import validation
from fitting.api.common.validation import Names, Pairs
from fitting.api.models.base import origin_of
from fitting.api.models.chance import GraphSource, NetworkSetup, watched_compartments
from fitting.api.models.simulation_results import EnsembleResult, SimulationResult
from fitting.engines import overrides
from fitting.engines.simulation import MAX_SETTINGS, solve_cases, time_grid
from fitting.engines.stochastic.ensemble import Engine, run_ensemble
from fitting.engines.stochastic.markov import MarkovChain
from fitting.errors import InputError, listed, quoted, suggestion
from fitting.language.loader import ModelSource, as_model
from fitting.language.model import Model
from fitting.language.tree import Name, uses
from fitting.support.progress import Progress
from fitting.tables.values.options import check_reading

_MOST_RUNS = 10_000_000
# The options that only some engines have.
_ENGINES = {
    "ode": (),
    "gillespie": ("runs", "extinct", "cluster", "cap"),
    "network": (
        "runs",
        "extinct",
        "cluster",
        "graph",
        "sheet",
        "encoding",
        "neighbours",
        "rewire",
        "fixed_graph",
    ),
}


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
    """Run a model from `start` to `until`, and record it every `step`.

    `set` overrides parameters and starting values, as in `{"beta": 0.9, "D": 50}`. `sweep` gives
    several values for each name, and every combination is run. `show` adds definitions as columns.
    The engines "gillespie" and "network" make `runs` runs, and give an EnsembleResult. `graph` is
    an edge list or a networkx graph, in place of a small world.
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
    for name in {"time", *["run"] * (engine != "ode")} & {*model.compartments, *shown, *swept}:
        raise InputError(f"{model.source}: {quoted(name)} heads a column of the result. Rename it.")
    sources = {"model": origin_of(model)}
    settings = {**span, "engine": engine, "set": chosen, "sweep": swept, "show": shown}
    if engine == "ode":
        simulation = solve_cases(model, times, shown, swept)
        return SimulationResult(sources, settings, simulation.warnings, simulation)

    if not model.flows and not model.impulses:
        raise InputError(f"{model.source}: has no flows for chance to act on. Use --engine ode.")
    count = validation.whole(1 if runs is None else runs, "runs", 1, _MOST_RUNS)
    watched = watched_compartments(model, validation.names(extinct))
    reading = check_reading({"sheet": sheet, "encoding": encoding})
    setup = NetworkSetup(graph, reading, neighbours, rewire, fixed_graph)
    process: Engine
    if engine == "network":
        process = setup.engine(model, times, seed, chosen, swept)
        sources |= {"graph": setup.origin} if setup.origin else {}
        settings["network"] = setup.record
    else:
        settings["cap"] = most = None if cap is None else validation.whole(cap, "cap", 1, 10**15)
        process = MarkovChain(model, times, seed, most)
    ensemble = run_ensemble(process, count, swept, shown, watched, level, executor)
    settings |= {"runs": count, "seed": seed, "level": level, "extinct": watched}
    return EnsembleResult(sources, settings, ensemble.warnings, tuple(setup.notes), ensemble)


def _check_engine(engine: str, options: Sequence[str]) -> None:
    if engine not in _ENGINES:
        raise InputError(f"engine: unknown {quoted(engine)}. {suggestion(str(engine), _ENGINES)}")
    for option in options:
        if option not in _ENGINES[engine]:
            takers = [f"--engine {name}" for name, own in _ENGINES.items() if option in own]
            raise InputError(
                f"{option.replace('_', '-')}: the {engine} engine has no use for this. Drop it, or "
                f"give {listed(takers, 'or')}."
            )


def _with_sweep(
    model: Model, sweep: Pairs | None, engine: str
) -> tuple[Model, dict[str, list[float]]]:
    of_graph = ("rewire", "neighbours") if engine == "network" else ()
    swept = {
        name if name in of_graph else overrides.parameter_name(model, name, "sweep"): _sweep_values(
            values
        )
        for name, values in validation.by_name(sweep, "sweep", "beta=0.8,1,1.2").items()
    }
    model = overrides.with_adjustable(model, swept)
    for name, values in swept.items():
        if name in of_graph and name in model.parameters:
            raise InputError(f"sweep: {quoted(name)} also shapes the graph. Rename the parameter.")
        for value in () if name in of_graph else values:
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
            *validation.span(ends, "sweep"), validation.whole(count, "sweep", 2, MAX_SETTINGS)
        )
        return [float(f"{value:.12g}") for value in spread]
    if not (chosen := list(dict.fromkeys(validation.numbers(values, "sweep")))):
        raise InputError("sweep: no values are given. List some, as in beta=0.8,1,1.2.")
    return chosen


def _shown(model: Model, names: list[str]) -> list[str]:
    for name in names:
        if name not in model.definitions and name not in model.compartments:
            raise InputError(
                f"show: {model.source} has no definition {quoted(name)}. "
                f"{suggestion(name, model.definitions)}"
            )
        behind = model.names_behind([Name(name)]) & model.definitions.keys()
        if any(uses(model.definitions[one].tree, "neighbours") for one in behind):
            raise InputError(
                f"show: {quoted(name)} uses neighbours(), so each node has its own. Drop it."
            )
    wanted = names if names or model.compartments else model.definitions
    return [name for name in wanted if name in model.definitions]
