"""Checks on a whole model. Each one refuses one kind of fault."""

import graphlib
from dataclasses import replace

from fitting.errors import quoted, suggestion
from fitting.language import tree
from fitting.language.model import Formula, Model
from fitting.language.tree import TIME, Apply, Expression, Name, names_in, walk


def checked(model: Model) -> Model:
    """The model with its definitions in dependency order, if it passes every check."""
    _check_names_are_known(model)
    model = _with_ordered_definitions(model)
    varying = _varying_names(model)
    _check_starting_values(model, varying)
    for formula in model.formulas():
        for node in walk(formula.tree):
            if isinstance(node, Apply):
                _check_special_form(model, formula, node, varying)
    return model


def _check_names_are_known(model: Model) -> None:
    declared = [*model.compartments, *model.parameters, *model.definitions]
    known = {*declared, *tree.CONSTANTS, TIME}
    for formula in model.formulas():
        for name in names_in(formula.tree):
            if name not in known:
                remedy = suggestion(name, declared, "Add it to [parameters] or [definitions].")
                raise formula.error(f"unknown name {quoted(name)}", remedy)


def _with_ordered_definitions(model: Model) -> Model:
    uses = {
        name: [used for used in names_in(formula.tree) if used in model.definitions]
        for name, formula in model.definitions.items()
    }
    try:
        order = list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        raise model.definitions[circle[0]].error(
            f"a circular definition ({' uses '.join(circle)})",
            "Write one of them without the others.",
        ) from None
    return replace(model, definitions={name: model.definitions[name] for name in order})


def _varying_names(model: Model) -> set[str]:
    """Time, the compartments, and the definitions that depend on either."""
    varying = {TIME, *model.compartments}
    for name, formula in model.definitions.items():
        if _varies(formula.tree, varying):
            varying.add(name)
    return varying


def _varies(expression: Expression, varying: set[str]) -> bool:
    return not varying.isdisjoint(names_in(expression))


def _check_starting_values(model: Model, varying: set[str]) -> None:
    for formula in model.compartments.values():
        for name in names_in(formula.tree):
            if name in varying:
                raise formula.error(
                    f"{quoted(name)} changes over time, so it cannot set a starting value",
                    "Use numbers and parameters.",
                )


def _check_special_form(model: Model, formula: Formula, node: Apply, varying: set[str]) -> None:
    """Check the arguments of a switch, `delay()` or `neighbours()`."""
    first, last = node.arguments[0], node.arguments[-1]
    if node.operator in tree.COMPARISONS:
        moving = [side for side in node.arguments if _varies(side, varying)]
        if moving != [Name(TIME)]:
            raise formula.error(
                "a switch must compare t with a fixed time",
                'Write "a if t < tau else b"; for a threshold on a compartment use min or max.',
            )
    if node.operator in ("delay", "neighbours") and not (
        isinstance(first, Name) and first.name in model.compartments
    ):
        raise formula.error(
            f"{node.operator}() must start with a compartment",
            suggestion(formula.text, model.compartments),
        )
    if node.operator == "delay" and _varies(last, varying):
        raise formula.error("a delay must be constant", "Use numbers and parameters for it.")
