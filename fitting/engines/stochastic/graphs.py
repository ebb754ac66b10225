"""Undirected graphs, in the compressed sparse row form that the compiled loop reads."""

import hashlib
import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fitting.errors import InputError
from fitting.support.arrays import Indices

if TYPE_CHECKING:
    import networkx as nx

MAX_NODES, MAX_EDGES = 1_000_000, 10_000_000


@dataclass(frozen=True, eq=False)
class Graph:
    """An undirected graph. Node i's neighbours are `adjacency[offsets[i]:offsets[i + 1]]`.

    `self_loops` and `duplicate_edges` count the self-loops and duplicate edges that were dropped.
    """

    offsets: NDArray[np.uint32]
    adjacency: NDArray[np.uint32]
    self_loops: int = 0
    duplicate_edges: int = 0

    @property
    def nodes(self) -> int:
        return self.offsets.size - 1

    @property
    def degrees(self) -> NDArray[np.uint32]:
        return np.diff(self.offsets)

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.offsets.tobytes() + self.adjacency.tobytes()).hexdigest()


def check_size(nodes: float, edges: float) -> None:
    if not 1 <= nodes <= MAX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"the network has {nodes:,.0f} nodes and {edges:,.0f} edges.",
            f"Give one with 1 to {MAX_NODES:,} nodes, and up to {MAX_EDGES:,} edges.",
        )


def from_pairs(nodes: int, pairs: Indices) -> Graph:
    """The graph with these edges, without self-loops or duplicates."""
    check_size(nodes, len(pairs))
    one, other = pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int64).T
    codes = np.sort(np.r_[one * nodes + other, other * nodes + one])
    codes = codes[np.diff(codes, prepend=-1) > 0]
    offsets = np.searchsorted(codes, nodes * np.arange(nodes + 1))
    adjacency = (codes % nodes).astype(np.uint32)
    return Graph(
        offsets.astype(np.uint32), adjacency, len(pairs) - one.size, one.size - codes.size // 2
    )


def from_networkx(graph: "nx.Graph[Any]") -> Graph:
    place = {node: index for index, node in enumerate(graph)}
    ends = map(place.__getitem__, itertools.chain.from_iterable(graph.edges()))
    return from_pairs(len(place), np.fromiter(ends, np.intp).reshape(-1, 2))


def small_world(nodes: int, neighbours: int, rewire: float, random: np.random.Generator) -> Graph:
    """A Watts-Strogatz graph, or a complete one if there are too few nodes for that degree."""
    import networkx as nx

    if neighbours >= nodes - 1:
        return from_networkx(nx.complete_graph(nodes))
    seed = int(random.integers(2**63))
    return from_networkx(nx.watts_strogatz_graph(nodes, neighbours, rewire, seed))
