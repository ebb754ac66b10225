"""What a column of data measures: any expression of states, amounts that flowed, and means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from fitting.errors import InputError, quoted, suggestion
from fitting.language.model import Flow, Formula, Model
from fitting.language.parser import Parser
from fitting.language.tree import (
    CONSTANTS,
    FUNCTIONS,
    TIME,
    Apply,
    Expression,
    Name,
    Number,
    names_in,
    rewritten,
    walk,
)

# These mark an expression's parts that gather over the span since the row before.
FLOWED, MEAN = "flowed", "mean"


class _ObservableParser(Parser):
    _functions: ClassVar[Mapping[str, int | None]] = {
        **{name: count for name, count in FUNCTIONS.items() if name not in ("delay", "neighbours")},
        MEAN: 1,
    }


@dataclass(frozen=True)
class Observable:
    name: str
    tree: Expression

    @property
    def gathers(self) -> bool:
        return bool(_gathered(self.tree))


def read_observable(model: Model, text: str) -> Observable:
    text, states = text.strip(), {*model.compartments, *model.definitions}
    if text in model.flows and text not in states:
        return Observable(text, Apply(FLOWED, (Name(text),)))
    declared = {*states, *model.parameters, *CONSTANTS, TIME}

    def resolved(node: Expression) -> Expression:
        if isinstance(node, Name) and node.name not in declared:
            if node.name not in model.flows:
                remedy = suggestion(
                    node.name, [*model.compartments, *model.definitions, *model.flows]
                )
                raise InputError(
                    f"observe: {model.source} has nothing named {quoted(node.name)}. {remedy}"
                )
            return Apply(FLOWED, (node,))
        if isinstance(node, Apply) and node.operator == MEAN and _gathered(node.arguments[0]):
            raise InputError(
                f"observe: mean() takes compartments and definitions, unlike in {quoted(text)}. "
                "For the amount that flowed since the previous row, name the flow alone."
            )
        if isinstance(node, Apply) and node.operator == "if":
            raise InputError(f"observe: {quoted(text)} has a switch. Make it a definition.")
        return node

    return Observable(text, rewritten(_ObservableParser(text, "observe").whole(), resolved))


@dataclass(frozen=True)
class Gauged:
    """A model with one more compartment for each running total, and what to work out from it.

    In `outputs`, a name in `totals` stands for its growth since the row before, and a name in
    `means` for that growth over the time taken.
    """

    model: Model
    outputs: tuple[Expression, ...]
    totals: tuple[str, ...]
    means: tuple[str, ...]


def with_gauges(model: Model, observables: Sequence[Observable]) -> Gauged:
    parts = dict.fromkeys(part for one in observables for part in _gathered(one.tree))
    # A space keeps these apart from any name of the user's.
    names = {
        part: f"total {index + 1}, of {', '.join(names_in(part))}"
        for index, part in enumerate(parts)
    }
    compartments, flows = dict(model.compartments), dict(model.flows)
    for part, name in names.items():
        compartments[name] = Formula(Number(0.0), "0", model.source)
        (inner,) = part.arguments
        if part.operator == FLOWED and isinstance(inner, Name):
            flow = flows[inner.name]
            flows[inner.name] = replace(flow, targets={**flow.targets, name: 1})
        else:
            flows[name] = Flow({}, {name: 1}, Formula(inner, name, model.source))

    def gauge(node: Expression) -> Expression:
        return Name(names[node]) if isinstance(node, Apply) and node in names else node

    return Gauged(
        replace(model, compartments=compartments, flows=flows),
        tuple(rewritten(one.tree, gauge) for one in observables),
        tuple(name for part, name in names.items() if part.operator == FLOWED),
        tuple(name for part, name in names.items() if part.operator == MEAN),
    )


def _gathered(tree: Expression) -> list[Apply]:
    return [n for n in walk(tree) if isinstance(n, Apply) and n.operator in (FLOWED, MEAN)]
