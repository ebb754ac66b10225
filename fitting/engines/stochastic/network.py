"""A model's flows as a process on a graph, in steps of one unit of time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fitting.engines.codegen import compiler
from fitting.engines.codegen.lowering import lower, reject_operator
from fitting.engines.expressions import Evaluator, parameter_duals
from fitting.engines.loops import network
from fitting.engines.loops.native import Integers
from fitting.engines.simulation import values_under
from fitting.engines.stochastic import graphs, hazards
from fitting.engines.stochastic.counts import bad_rate, whole_starts
from fitting.errors import InputError, quoted
from fitting.language.model import Model
from fitting.support.arrays import Floats, stream

REWIRE, NEIGHBOURS = "rewire", "neighbours"
MAX_STEPS = 100_000_000
# (Nodes + edges) × steps between two pauses: about a tenth of a second.
_WORK = 20_000_000
_ENGINE = "the network engine"


@dataclass(frozen=True)
class SmallWorld:
    """The settings of a random Watts-Strogatz graph. Unless `fixed`, each run draws its own."""

    neighbours: int
    rewire: float
    fixed: bool


class NetworkProcess:
    """The network engine for one model, grid of times and graph."""

    def __init__(
        self, model: Model, times: Floats, seed: int, topology: graphs.Graph | SmallWorld
    ) -> None:
        reject_operator(model, "delay", _ENGINE, "Write the lag as a chain of stages.")
        for name in model.impulses:
            raise InputError(
                f"{_ENGINE} keeps the same nodes throughout, so it cannot run impulses.",
                'Use `engine="gillespie"`.',
                model.source.at(f"impulse {quoted(name)}"),
            )
        steps = times - times[0]
        if np.abs(steps - steps.round()).max() > 1e-9 or steps[-1] > MAX_STEPS:
            raise InputError(
                f"{_ENGINE} moves in steps of 1, up to {MAX_STEPS:,} of them.",
                "Give whole numbers for `until=` and `step=`.",
            )
        self.model, self.times, self._seed, self._topology = model, times, seed, topology
        self._records = steps.round().astype(np.int64)
        each = hazards.with_hazards(model)
        self._lowered = lowered = lower(each, [flow.rate.tree for flow in each.flows.values()])
        names = list(model.compartments)
        # Those who leave go to one more compartment, which is never shown.
        sides = (side for flow in model.flows.values() for side in (flow.sources, flow.targets))
        routes = [names.index(min(side)) if side else len(names) for side in sides]
        self._routes = np.array(routes, dtype=np.int64).reshape(-1, 2)
        used = lowered.model.names_behind(lowered.outputs)
        self._follows = (not used.isdisjoint(names), lowered.uses_time(lowered.outputs))
        self._graphs: dict[tuple[int, int, float, int], graphs.Graph] = {}

    def degree(self, setting: Mapping[str, float]) -> float:
        if isinstance(self._topology, graphs.Graph):
            return float(self._topology.degrees.mean())
        nodes = whole_starts(self.model, values_under(self.model, setting), "network").sum()
        return float(min(setting.get(NEIGHBOURS, self._topology.neighbours), nodes - 1))

    def prepared(self, setting: Mapping[str, float]) -> Callable[[int], Floats]:
        """A function from a run's number to its states, as time × compartment."""
        model, lowered, own = self.model, self._lowered, values_under(self.model, setting)
        starts = whole_starts(model, own, "network")
        graphs.check_size(nodes := int(starts.sum()), nodes * self.degree(setting) / 2)
        if isinstance(self._topology, graphs.Graph) and nodes != self._topology.nodes:
            raise InputError(
                f"it has {self._topology.nodes:,} nodes, but the starting values add up to "
                f"{nodes:,}.",
                "Make them agree with `set=`.",
                option="graph",
            )
        values = np.r_[own, np.zeros(len(lowered.parameters) - own.size)]
        moments = Evaluator(lowered.model, [switch.time for switch in lowered.switches])
        after = moments.stacked(parameter_duals(model, own), (), 0)[0] - self.times[0]
        late = [switch.late for switch in lowered.switches]
        flips = np.where(late, np.floor(after + 1e-9) + 1, np.ceil(after - 1e-9))
        address, advance = compiler.model_address(lowered), compiler.loop("network")
        layout_of = lru_cache(maxsize=1)(self._layout)

        def run(number: int) -> Floats:
            graph = self._graph(setting, nodes, number)
            layout, increments = layout_of(graph)
            random, state = stream(self._seed, number), np.append(starts, 0)
            keys = np.empty(nodes, np.int64)
            out, rates = np.empty((self.times.size, starts.size)), np.zeros(len(model.flows))
            status, step = network.PAUSED, 0
            allowed = 1 + _WORK // (nodes + graph.adjacency.size + network.SLOTS)
            while status == network.PAUSED:
                status, step, fault = advance(
                    address, random, graph.offsets, graph.adjacency, layout, self._routes,
                    increments,
                    self.times[0], values, flips, self._records, step, allowed, keys, state, rates,
                    out,
                )  # fmt: skip
            if status == network.BAD_RATE:
                raise bad_rate(model, fault, rates[fault], self.times[0] + step)
            return out

        return run

    def _graph(self, setting: Mapping[str, float], nodes: int, run: int) -> graphs.Graph:
        """The graph for one run. Settings that differ only in the model's parameters share it."""
        world = self._topology
        if isinstance(world, graphs.Graph):
            return world
        neighbours = setting.get(NEIGHBOURS, world.neighbours)
        rewire = setting.get(REWIRE, world.rewire)
        key = (nodes, int(neighbours), rewire, 0 if world.fixed or not rewire else run)
        if key not in self._graphs:
            # Those of an earlier run are done with, and few large ones fit in memory.
            self._graphs = {old: graph for old, graph in self._graphs.items() if not old[3]}
            if (len(self._graphs) + 1) * nodes * neighbours > 2 * graphs.MAX_EDGES:
                self._graphs = {}
            self._graphs[key] = graphs.small_world(*key[:3], stream(self._seed, key[3], 0))
        return self._graphs[key]

    def _layout(self, graph: graphs.Graph) -> tuple[Integers, Integers]:
        """How keys are packed for this graph, and what each kind of neighbour adds to a key."""
        names, counted = list(self.model.compartments), self._lowered.neighbours
        state_bits, count_bits = len(names).bit_length(), int(graph.degrees.max()).bit_length()
        if state_bits + count_bits * len(counted) > 62:
            raise InputError(
                f"with up to {graph.degrees.max():,} edges to a node, {_ENGINE} can count "
                f"neighbours in {(62 - state_bits) // count_bits} compartments.",
                "Use fewer.",
                self.model.source,
            )
        increments = np.zeros(len(names) + 1, dtype=np.int64)
        for index, name in enumerate(counted):
            increments[names.index(name)] = 1 << (state_bits + index * count_bits)
        layout = np.array([state_bits, count_bits, len(counted), *self._follows], np.int64)
        return layout, increments
