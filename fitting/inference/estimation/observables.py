"""What a column of data measures: any expression of states, amounts that flowed, and means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from fitting.errors import InputError, Location, quoted, suggestion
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

# Operators that mark the parts of an expression which accumulate from one row to the next.
FLOWED, MEAN = "flowed", "mean"


class _ObservableParser(Parser):
    """A parser of the model language with `mean`, and without `delay` and `neighbours`."""

    _functions: ClassVar[Mapping[str, int | None]] = {
        **{name: count for name, count in FUNCTIONS.items() if name not in ("delay", "neighbours")},
        MEAN: 1,
    }


@dataclass(frozen=True)
class Observable:
    """The expression that one column measures, under the `name` that the user wrote."""

    name: str
    tree: Expression

    @property
    def accumulates(self) -> bool:
        """Whether it is an amount or a mean over the period since the row before."""
        return bool(_accumulated_parts(self.tree))


def read_observable(model: Model, text: str) -> Observable:
    text, states = text.strip(), {*model.compartments, *model.definitions}
    if text in model.flows and text not in states:
        return Observable(text, Apply(FLOWED, (Name(text),)))
    declared = {*states, *model.parameters, *CONSTANTS, TIME}

    def resolved(node: Expression) -> Expression:
        if isinstance(node, Name) and node.name not in declared:
            if node.name not in model.flows:
                known = [*model.compartments, *model.definitions, *model.flows]
                problem = f"{model.source} has nothing named {quoted(node.name)}."
                raise InputError(problem, suggestion(node.name, known), option="observe")
            return Apply(FLOWED, (node,))
        operator = node.operator if isinstance(node, Apply) else None
        if operator == MEAN and len(_accumulated_parts(node)) > 1:
            raise InputError(
                f"mean() takes only compartments and definitions, unlike in {quoted(text)}.",
                "For the amount that flowed since the previous row, name the flow alone.",
                option="observe",
            )
        if operator == "if":
            remedy = "Make it a definition in the model file."
            raise InputError(f'{quoted(text)} has an "if".', remedy, option="observe")
        return node

    return Observable(
        text, rewritten(_ObservableParser(text, Location(option="observe")).whole(), resolved)
    )


@dataclass(frozen=True)
class AugmentedModel:
    """A model with an accumulator state for each amount or mean, and the observables' expressions.

    In `outputs`, a name in `totals` stands for that state's growth since the row before, and a name
    in `means` for that growth divided by the time taken.
    """

    model: Model
    outputs: tuple[Expression, ...]
    totals: tuple[str, ...]
    means: tuple[str, ...]


def with_accumulators(model: Model, observables: Sequence[Observable]) -> AugmentedModel:
    parts = dict.fromkeys(part for one in observables for part in _accumulated_parts(one.tree))
    # A space keeps these apart from any name of the user's.
    names = {part: f"total {n}, of {', '.join(names_in(part))}" for n, part in enumerate(parts, 1)}
    compartments, flows = dict(model.compartments), dict(model.flows)
    for part, name in names.items():
        compartments[name] = Formula(Number(0.0), "0", model.source)
        (inner,) = part.arguments
        if part.operator == FLOWED and isinstance(inner, Name):
            flow = flows[inner.name]
            flows[inner.name] = replace(flow, targets={**flow.targets, name: 1})
        else:
            flows[name] = Flow({}, {name: 1}, Formula(inner, name, model.source))

    def substituted(node: Expression) -> Expression:
        return Name(names[node]) if isinstance(node, Apply) and node in names else node

    return AugmentedModel(
        replace(model, compartments=compartments, flows=flows),
        tuple(rewritten(one.tree, substituted) for one in observables),
        tuple(name for part, name in names.items() if part.operator == FLOWED),
        tuple(name for part, name in names.items() if part.operator == MEAN),
    )


def _accumulated_parts(tree: Expression) -> list[Apply]:
    return [n for n in walk(tree) if isinstance(n, Apply) and n.operator in (FLOWED, MEAN)]
