"""The checked model: the one plain structure that every engine starts from."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from fitting.language.tree import Expression


@dataclass(frozen=True)
class Formula:
    """An expression, with the user's own text and its place so that errors can quote them."""

    tree: Expression
    text: str
    place: str


@dataclass(frozen=True)
class Parameter:
    value: float
    min: float = -math.inf
    max: float = math.inf
    about: str = ""


@dataclass(frozen=True)
class Flow:
    """Each unit of `rate` takes `sources` and gives `targets`, as compartment: how many."""

    sources: Mapping[str, int]
    targets: Mapping[str, int]
    rate: Formula


@dataclass(frozen=True)
class Impulse:
    """Instant additions, at each positive multiple of `every` or else at the times in `at`."""

    additions: Mapping[str, Formula]
    every: float | None
    at: tuple[float, ...]


@dataclass(frozen=True)
class Reproduction:
    infected: tuple[str, ...]
    new_cases: tuple[str, ...]


@dataclass(frozen=True)
class Network:
    neighbours: int = 6
    rewire: float = 0.1


@dataclass(frozen=True)
class Model:
    """A model file's content. Each definition comes after those that it uses."""

    source: str
    title: str
    compartments: Mapping[str, Formula] = field(repr=False)
    parameters: Mapping[str, Parameter] = field(repr=False)
    definitions: Mapping[str, Formula] = field(repr=False)
    flows: Mapping[str, Flow] = field(repr=False)
    impulses: Mapping[str, Impulse] = field(repr=False)
    reproduction: Reproduction | None = field(repr=False)
    network: Network | None = field(repr=False)

    def formulas(self) -> Iterator[Formula]:
        yield from self.compartments.values()
        yield from self.definitions.values()
        yield from (flow.rate for flow in self.flows.values())
        for impulse in self.impulses.values():
            yield from impulse.additions.values()
