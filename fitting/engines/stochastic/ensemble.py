"""Runs a stochastic model many times, and summarises the runs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from fitting.engines.expressions import Dual, Evaluator, parameter_duals
from fitting.engines.simulation import describe, solve_sweep, sweep_settings, values_under
from fitting.engines.stochastic.hazards import well_mixed
from fitting.engines.stochastic.markov import MarkovChain
from fitting.engines.stochastic.network import NetworkProcess
from fitting.errors import ComputationError, InputError, quoted
from fitting.language.model import Model
from fitting.language.tree import TIME, Name
from fitting.support.arrays import Floats, Indices, Mask
from fitting.support.executor import Executor

Engine: TypeAlias = MarkovChain | NetworkProcess

_MOST_BINS = 30
# Runs go to workers in chunks, so that the overhead does not dominate short ones.
_MOST_CHUNKS, _LONGEST_CHUNK = 200, 100


class ExtinctionProbability(NamedTuple):
    """The share of runs that died out, with its Wilson interval."""

    extinct: int
    probability: float
    interval: tuple[float, float]


class RunStatistics(NamedTuple):
    """Summaries across runs. `low` and `high` bound the central interval at the level."""

    mean: Floats
    sd: Floats
    low: Floats
    median: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Runs:
    """All the runs at one setting of a sweep, with `values` as run × time × column.

    A run is extinct if every `watched` column ends at zero.
    """

    setting: dict[str, float]
    values: Floats = field(repr=False)
    watched: tuple[int, ...]
    level: float

    @cached_property
    def spread(self) -> RunStatistics:
        """The summaries across runs, each as time × column."""
        return _statistics(self.values, self.level)

    @property
    def survived(self) -> Mask:
        return np.asarray(self.values[:, -1, list(self.watched)].any(axis=1))

    @cached_property
    def extinction(self) -> ExtinctionProbability | None:
        from statsmodels.stats.proportion import proportion_confint

        if not self.watched:
            return None
        runs, extinct = len(self.values), int(np.sum(~self.survived))
        low, high = proportion_confint(extinct, runs, 1 - self.level, "wilson")
        ends = (float(low) if extinct else 0.0, float(high) if extinct < runs else 1.0)
        return ExtinctionProbability(extinct, extinct / runs, ends)

    @cached_property
    def given_survival(self) -> RunStatistics | None:
        return _statistics(self.values[self.survived], self.level) if self.survived.any() else None

    def histogram(self, column: int) -> tuple[Indices, Floats]:
        """The counts and bin edges of a column's final values. No bin splits a whole number."""
        last = self.values[:, -1, column]
        last = last[np.isfinite(last)]
        if not last.size or (last % 1).any():
            # Values that differ by rounding alone leave no room for bins between them.
            margin = 1e-6 * np.abs(last).max(initial=1e-300)
            ends = (last.min(initial=np.inf) - margin, last.max(initial=-np.inf) + margin)
            return np.histogram(last, _MOST_BINS, ends if last.size else None)
        width = np.ceil((np.ptp(last) + 1) / _MOST_BINS)
        return np.histogram(last, np.arange(last.min() - 0.5, last.max() + width, width))


@dataclass(frozen=True, eq=False)
class Ensemble:
    """A stochastic simulation, with the runs for each setting of a sweep."""

    engine: Engine
    columns: tuple[str, ...]
    cases: tuple[Runs, ...]

    @property
    def model(self) -> Model:
        return self.engine.model

    @property
    def times(self) -> Floats:
        return self.engine.times

    @property
    def warnings(self) -> tuple[str, ...]:
        defined = np.all([np.isfinite(case.values).all(axis=(0, 1)) for case in self.cases], axis=0)
        return tuple(
            f"{quoted(name)} is undefined in some runs. Such cells, and their summaries, are empty."
            for name, always in zip(self.columns, defined, strict=True)
            if not always
        )

    def deterministic(self, case: Runs) -> Floats | None:
        """The deterministic counterpart: the model's ODE, well mixed if it is on a network."""
        model, engine = self.model, self.engine
        if isinstance(engine, NetworkProcess):
            model = well_mixed(model, engine.degree(case.setting))
        sweep = {name: [value] for name, value in case.setting.items()}
        try:
            return solve_sweep(model, self.times, (), sweep).cases[0].values
        except ComputationError:
            return None


class _Runner:
    """A task that makes some runs. It compiles in its own process, where addresses differ."""

    def __init__(
        self, engine: Engine, settings: Sequence[Mapping[str, float]], several: bool
    ) -> None:
        self._engine, self._settings, self._several = engine, settings, several

    @cached_property
    def _prepared(self) -> list[Callable[[int], Floats]]:
        return [self._engine.prepared(setting) for setting in self._settings]

    def __call__(self, numbers: range) -> Floats:
        """Setting × run × time × compartment."""
        found = []
        for number in numbers:
            for setting, run in zip(self._settings, self._prepared, strict=True):
                try:
                    found.append(run(number))
                except (ComputationError, InputError) as error:
                    places = ((f"run {number + 1}" if self._several else ""), describe(setting))
                    place = ", ".join(filter(None, places))
                    raise (error.at(place) if place else error) from None
        return np.reshape(found, (len(numbers), -1, *found[0].shape)).swapaxes(0, 1)


def run_ensemble(
    engine: Engine,
    runs: int,
    sweep: Mapping[str, Sequence[float]],
    shown: Sequence[str],
    watched: Sequence[str],
    level: float,
    executor: Executor,
) -> Ensemble:
    """Make the runs. Every setting uses the same random numbers, so comparisons are paired."""
    model, times = engine.model, engine.times
    columns, size = (*model.compartments, *shown), len(model.compartments)
    settings = sweep_settings(sweep, runs * times.size * len(columns))
    length = min(math.ceil(runs / _MOST_CHUNKS), _LONGEST_CHUNK)
    chunks = [range(first, min(first + length, runs)) for first in range(0, runs, length)]
    values = np.empty((len(settings), runs, times.size, len(columns)))
    found = executor.each("Simulating", _Runner(engine, settings, runs > 1), chunks)
    for states, chunk in zip(found, chunks, strict=True):
        values[:, chunk.start : chunk.stop, :, :size] = states
    for setting, own in zip(settings, values, strict=True):
        if shown:
            given = {**parameter_duals(model, values_under(model, setting)), TIME: Dual(times)}
            given |= {name: Dual(own[..., i]) for i, name in enumerate(model.compartments)}
            defined = Evaluator(model, [Name(name) for name in shown])
            own[..., size:] = defined.stacked(given, own.shape[:2], 0)[0]
    indices = tuple(map(columns.index, watched))
    cases = (
        Runs(setting, own, indices, level) for setting, own in zip(settings, values, strict=True)
    )
    return Ensemble(engine, columns, tuple(cases))


def _statistics(values: Floats, level: float) -> RunStatistics:
    with np.errstate(invalid="ignore"):
        sd = values.std(axis=0, ddof=1) if len(values) > 1 else np.full(values.shape[1:], np.nan)
        ends = np.quantile(values, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
        return RunStatistics(values.mean(axis=0), sd, *ends)
