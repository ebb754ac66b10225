"""The network engine's options, checked and turned into a graph."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fitting.api.common import validation
from fitting.engines import overrides
from fitting.engines.stochastic import graphs
from fitting.engines.stochastic.network import NEIGHBOURS, REWIRE, NetworkProcess, SmallWorld
from fitting.errors import InputError, plural
from fitting.language.model import Model, Network
from fitting.language.tree import Apply, Number
from fitting.support.arrays import Floats
from fitting.tables.edge_list import read_edge_list
from fitting.tables.formats.source import Origin
from fitting.tables.formats.table_file import TableSource
from fitting.tables.values.options import Reading

if TYPE_CHECKING:
    import networkx as nx

GraphSource: TypeAlias = "TableSource | nx.Graph[Any]"


@dataclass
class NetworkSetup:
    """The options that describe a graph. `engine` fills in `notes`, `origin` and `record`."""

    graph: "GraphSource | None"
    reading: Reading
    neighbours: int | None
    rewire: float | None
    fixed_graph: bool
    notes: list[str] = field(default_factory=list)
    origin: Origin | None = None
    record: dict[str, object] = field(default_factory=dict)

    def engine(
        self,
        model: Model,
        times: Floats,
        seed: int,
        chosen: Mapping[str, float],
        swept: Mapping[str, Sequence[float]],
    ) -> NetworkProcess:
        if model.first_use("neighbours") is None:
            self.notes.append("No rate uses neighbours(), so the graph has no effect.")
        if self.graph is None:
            return NetworkProcess(model, times, seed, self._small_world(model, swept))
        for option in (NEIGHBOURS, REWIRE):
            if getattr(self, option) is not None or option in swept:
                problem = "this is for a small-world graph, not yours."
                raise InputError(problem, "Drop it, or drop `graph=`.", option=option)
        if self.fixed_graph:
            raise InputError("every run uses your graph already.", "Drop it.", option="fixed_graph")
        graph = self._own_graph(self.graph)
        return NetworkProcess(
            self._resized(model, graph.nodes, {*chosen, *swept}), times, seed, graph
        )

    def _small_world(self, model: Model, swept: Mapping[str, Sequence[float]]) -> SmallWorld:
        usual = model.network or Network()
        neighbours = usual.neighbours if self.neighbours is None else self.neighbours
        rewire = usual.rewire if self.rewire is None else validation.number(self.rewire, REWIRE)
        for count in swept.get(NEIGHBOURS, [neighbours]):
            if validation.integer_between(count, NEIGHBOURS, 2, graphs.MAX_NODES) % 2:
                problem = (
                    f"{count:g} is odd, but the graph starts as a ring with half on each side."
                )
                raise InputError(problem, "Give an even number.", option=NEIGHBOURS)
        for share in swept.get(REWIRE, [rewire]):
            if not 0 <= share <= 1:
                problem = f"{share:g} is not a probability."
                raise InputError(problem, "Give one from 0 to 1.", option=REWIRE)
        self.record = {NEIGHBOURS: neighbours, REWIRE: rewire, "fixed_graph": self.fixed_graph}
        return SmallWorld(int(neighbours), rewire, self.fixed_graph)

    def _own_graph(self, source: Any) -> graphs.Graph:
        if hasattr(type(source), "is_directed"):
            graph = graphs.from_networkx(source)
            self.origin = Origin("graph", None, graph.sha256)
            if source.is_directed():
                self.notes.append("The graph is directed, but each tie was taken to run both ways.")
        else:
            edge_list = read_edge_list(source, self.reading)
            graph, self.origin = (
                graphs.from_pairs(edge_list.nodes, edge_list.pairs),
                edge_list.origin,
            )
            self.notes += edge_list.notes
        edges, loops, repeats = graph.adjacency.size // 2, graph.self_loops, graph.duplicate_edges
        dropped = {"self_ties": loops, "repeated_ties": repeats}
        self.record = {"nodes": graph.nodes, "ties": edges, **dropped}
        said = f"The graph has {graph.nodes:,} nodes and {edges:,} edges."
        said += f" It leaves out {plural(loops, 'self-loop')}." if loops else ""
        said += f" It leaves out {plural(repeats, 'duplicate edge')}." if repeats else ""
        self.notes.insert(0, said)
        return graph

    def _resized(self, model: Model, nodes: int, chosen: set[str]) -> Model:
        """Resize the largest compartment to fill the graph, unless the user set it."""
        starts = overrides.starting_state(model)
        largest, others = list(model.compartments)[np.argmax(starts)], starts.sum() - starts.max()
        if others > nodes or {largest, f"{largest}(0)"} & chosen:
            return model
        if starts.sum() != nodes:
            self.notes.append(
                f"{largest} starts with all the nodes that are not in another compartment."
            )
        taken = (one.tree for name, one in model.compartments.items() if name != largest)
        rest = Apply("+", (Number(float(nodes)), *(Apply("negate", (tree,)) for tree in taken)))
        start = replace(model.compartments[largest], tree=rest, text=f"the rest of {nodes:,}")
        return replace(model, compartments={**model.compartments, largest: start})
