"""Setting up the engines in which chance plays a part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fitting.api.common import validation
from fitting.engines import overrides
from fitting.engines.codegen.lowering import lower
from fitting.engines.stochastic import graphs
from fitting.engines.stochastic.network import NEIGHBOURS, REWIRE, NetworkProcess, SmallWorld
from fitting.errors import InputError, quoted, suggestion
from fitting.language.model import Model, Network
from fitting.language.tree import Apply, Number
from fitting.support.arrays import Floats
from fitting.tables.edge_list import read_edge_list
from fitting.tables.formats.book import TableSource
from fitting.tables.formats.source import Origin
from fitting.tables.values.options import Reading

if TYPE_CHECKING:
    import networkx as nx

GraphSource: TypeAlias = "TableSource | nx.Graph[Any]"


def watched_compartments(model: Model, names: Sequence[str]) -> list[str]:
    """Those whose emptying counts as extinction: else the cases, if the model says which."""
    for name in names:
        if name not in model.compartments:
            raise InputError(
                f"extinct: {model.source} has no compartment {quoted(name)}. "
                f"{suggestion(name, model.compartments)}"
            )
    alone = model.compartments if len(model.compartments) == 1 else ()
    infected = model.reproduction.infected if model.reproduction else ()
    return list(names or infected or lower(model).neighbours or alone)


@dataclass
class NetworkSetup:
    """What the user said of the graph, and what became of it."""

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
                raise InputError(f"{option}: this shapes a small-world graph, not yours. Drop it.")
        if self.fixed_graph:
            raise InputError("fixed-graph: your own graph serves every run already. Drop it.")
        graph = self._own_graph(self.graph)
        return NetworkProcess(
            self._filled(model, graph.nodes, {*chosen, *swept}), times, seed, graph
        )

    def _small_world(self, model: Model, swept: Mapping[str, Sequence[float]]) -> SmallWorld:
        usual = model.network or Network()
        neighbours = usual.neighbours if self.neighbours is None else self.neighbours
        rewire = usual.rewire if self.rewire is None else validation.number(self.rewire, REWIRE)
        for count in swept.get(NEIGHBOURS, [neighbours]):
            if validation.whole(count, NEIGHBOURS, 2, graphs.MAX_NODES) % 2:
                raise InputError(
                    f"neighbours: {count:g} is odd, but a small world starts as a ring with as "
                    "many on each side. Give an even number."
                )
        for share in swept.get(REWIRE, [rewire]):
            if not 0 <= share <= 1:
                raise InputError(f"rewire: {share:g} is not a probability. Give one from 0 to 1.")
        self.record = {NEIGHBOURS: neighbours, REWIRE: rewire, "fixed_graph": self.fixed_graph}
        return SmallWorld(int(neighbours), rewire, self.fixed_graph)

    def _own_graph(self, source: Any) -> graphs.Graph:
        if hasattr(type(source), "is_directed"):
            graph = graphs.from_networkx(source)
            self.origin = Origin("graph", None, graph.sha256)
            self.notes += [
                "The graph is directed, but each tie was taken to run both ways."
            ] * source.is_directed()
        else:
            ties = read_edge_list(source, self.reading)
            graph, self.origin = graphs.from_pairs(ties.nodes, ties.pairs), ties.origin
            self.notes += ties.notes
        dropped = {"self_ties": graph.self_ties, "repeated_ties": graph.repeated_ties}
        self.record = {"nodes": graph.nodes, "ties": graph.ties.size // 2, **dropped}
        said = f"The graph has {graph.nodes:,} nodes and {graph.ties.size // 2:,} ties."
        said += f" {graph.self_ties:,} self-tie(s) were dropped." * bool(graph.self_ties)
        said += f" {graph.repeated_ties:,} repeated tie(s) were counted once." * bool(
            graph.repeated_ties
        )
        self.notes.insert(0, said)
        return graph

    def _filled(self, model: Model, nodes: int, chosen: set[str]) -> Model:
        """The largest compartment takes whoever is left, unless the user set it."""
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
