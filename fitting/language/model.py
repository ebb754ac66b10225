"""The checked model: the one plain structure that every engine starts from."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from fitting.errors import Location
from fitting.language.tree import Expression, names_in, rewritten, uses
from fitting.support.aliases import alias


@dataclass(frozen=True)
class Formula:
    """An expression, with the user's own text and its place so that errors can quote them."""

    tree: Expression
    text: str
    location: Location

    place = alias("location")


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

    @property
    def net(self) -> dict[str, int]:
        """What one unit does to each compartment that it changes."""
        gains = {
            name: self.targets.get(name, 0) - self.sources.get(name, 0)
            for name in (*self.sources, *self.targets)
        }
        return {name: gain for name, gain in gains.items() if gain}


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

    source: Location
    title: str
    compartments: Mapping[str, Formula] = field(repr=False)
    parameters: Mapping[str, Parameter] = field(repr=False)
    definitions: Mapping[str, Formula] = field(repr=False)
    flows: Mapping[str, Flow] = field(repr=False)
    impulses: Mapping[str, Impulse] = field(repr=False)
    reproduction: Reproduction | None = field(repr=False)
    network: Network | None = field(repr=False)
    text: str = field(default="", repr=False, compare=False)
    path: Path | None = field(default=None, repr=False, compare=False)
    sha256: str = field(default="", repr=False, compare=False)

    def formulas(self) -> Iterator[Formula]:
        yield from self.compartments.values()
        yield from self.definitions.values()
        yield from (flow.rate for flow in self.flows.values())
        for impulse in self.impulses.values():
            yield from impulse.additions.values()

    def first_use(self, operator: str) -> Formula | None:
        return next((one for one in self.formulas() if uses(one.tree, operator)), None)

    def names_behind(self, expressions: Iterable[Expression]) -> set[str]:
        """The names that these use, directly or through definitions."""
        names = {name for expression in expressions for name in names_in(expression)}
        for name in reversed(list(self.definitions)):
            if name in names:
                names.update(names_in(self.definitions[name].tree))
        return names

    def rewritten(self, change: Callable[[Expression], Expression]) -> "Model":
        """With `change` applied to every node of every formula."""

        def one(formula: Formula) -> Formula:
            return replace(formula, tree=rewritten(formula.tree, change))

        def each(formulas: Mapping[str, Formula]) -> dict[str, Formula]:
            return {name: one(formula) for name, formula in formulas.items()}

        return replace(
            self,
            compartments=each(self.compartments),
            definitions=each(self.definitions),
            flows={name: replace(flow, rate=one(flow.rate)) for name, flow in self.flows.items()},
            impulses={
                name: replace(impulse, additions=each(impulse.additions))
                for name, impulse in self.impulses.items()
            },
        )
