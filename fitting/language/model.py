"""The checked model, which is the one plain structure that every engine starts from."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from fitting.errors import InputError, Location, quoted
from fitting.language.tree import Expression, names_in, rewritten, uses
from fitting.support.aliases import alias


@dataclass(frozen=True)
class Formula:
    """An expression's tree, with the user's own text and its location for errors to quote."""

    tree: Expression
    text: str
    location: Location

    place = alias("location")

    def error(self, problem: str, remedy: str) -> InputError:
        """An error that quotes this expression after the problem."""
        return InputError(f"{problem} in {quoted(self.text)}.", remedy, self.location)


@dataclass(frozen=True)
class Parameter:
    """A parameter's value, its bounds, and its description."""

    value: float
    min: float = -math.inf
    max: float = math.inf
    about: str = ""


@dataclass(frozen=True)
class Flow:
    """A transition between compartments, with its total rate.

    `sources` and `targets` map each compartment to how many individuals one event takes from it or
    adds to it.
    """

    sources: Mapping[str, int]
    targets: Mapping[str, int]
    rate: Formula

    @property
    def net(self) -> dict[str, int]:
        """The net change that one event makes to each compartment that it changes."""
        gains = {
            name: self.targets.get(name, 0) - self.sources.get(name, 0)
            for name in (*self.sources, *self.targets)
        }
        return {name: gain for name, gain in gains.items() if gain}


@dataclass(frozen=True)
class Impulse:
    """Instant additions to compartments, at each positive multiple of `every` or at `at`."""

    additions: Mapping[str, Formula]
    every: float | None
    at: tuple[float, ...]


@dataclass(frozen=True)
class Reproduction:
    """What R0 needs: the infected compartments, and the flows that make new cases."""

    infected: tuple[str, ...]
    new_cases: tuple[str, ...]


@dataclass(frozen=True)
class Network:
    """The default small-world graph: each node's degree, and the rewiring probability."""

    neighbours: int = 6
    rewire: float = 0.1


@dataclass(frozen=True)
class Model:
    """A checked model, as `load_model` returns it.

    Attributes
    ----------
    source : str
        The name of the model's file, for messages.
    title : str
        The file's title, or else its name without the suffix.
    compartments : mapping of str to Formula
        Each compartment's starting value. A formula's `text` is as the user wrote it.
    parameters : mapping of str to Parameter
        Each parameter's `value`, `min`, `max` and description (`about`).
    definitions : mapping of str to Formula
        Named expressions, ordered so that each comes after those that it uses.
    flows : mapping of str to Flow
        Each flow's `sources`, `targets` and `rate`.
    impulses : mapping of str to Impulse
        Instant additions to compartments, and their times.
    reproduction : Reproduction or None
        The `infected` compartments and the flows of `new_cases`, which R0 needs.
    network : Network or None
        The default graph for the network engine.
    text : str
        The file's content.
    path : pathlib.Path or None
        The file's absolute path, if the model was read from one.
    sha256 : str
        The checksum of the file.

    Examples
    --------
    >>> model = fitting.load_model("relapse")
    >>> model.flows["recovery"].net
    {'D': -1, 'R': 1}
    >>> model.reproduction.infected
    ('D',)
    """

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
        """Every starting value, definition, rate and impulse addition, in that order."""
        yield from self.compartments.values()
        yield from self.definitions.values()
        yield from (flow.rate for flow in self.flows.values())
        for impulse in self.impulses.values():
            yield from impulse.additions.values()

    def first_use(self, operator: str) -> Formula | None:
        """The first formula that uses an operator, or None.

        Parameters
        ----------
        operator : str
            An operator or a function, such as "delay".
        """
        return next((one for one in self.formulas() if uses(one.tree, operator)), None)

    def names_behind(self, expressions: Iterable[Expression]) -> set[str]:
        """The names that some expressions use, directly or through definitions.

        Parameters
        ----------
        expressions : iterable of Expression
            Trees, such as a formula's `tree`.
        """
        names = {name for expression in expressions for name in names_in(expression)}
        for name in reversed(list(self.definitions)):
            if name in names:
                names.update(names_in(self.definitions[name].tree))
        return names

    def rewritten(self, change: Callable[[Expression], Expression]) -> "Model":
        """A copy of the model with every formula's tree transformed.

        Parameters
        ----------
        change : callable
            Takes each node, children first, and returns its replacement.
        """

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
