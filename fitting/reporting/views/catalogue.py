"""A model in words: its flows, equations and parameters. The other jobs' reports end with these."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path

from fitting.language.model import Formula, Model
from fitting.language.tree import Apply, Name
from fitting.reporting.charts.catalogue import draw_flow_diagram
from fitting.reporting.document import Chart, Charts, Code, Document, Section, Table
from fitting.reporting.views.text import significant

_MOST_DRAWN_COMPARTMENTS = 24


def catalogue_document(models: Sequence[Model]) -> Document:
    rows = [(Path(m.source).stem, f"{m.title} ({', '.join(m.compartments)})") for m in models]
    hint = "For one model's flows, equations and parameters, use `models(name)`."
    table = Table("", ("Name", "Model (compartments)"), rows, [hint], ends_in_words=True)
    return Document("Models", "those that come with campusfit", [table])


def model_document(model: Model) -> Document:
    alt = f"Flow diagram of {', '.join(model.compartments)}. The list of flows says the same."
    diagram = Chart(partial(draw_flow_diagram, model=model), alt, wide=True)
    drawable = 0 < len(model.compartments) <= _MOST_DRAWN_COMPARTMENTS
    flows = [Charts([diagram] if drawable else []), Code(arrows(model)) if model.flows else None]
    blocks = [Section("Flows", flows), Section("Equations", [Code(equations(model))])]
    return Document(model.title, f"defined in {model.source}", [*blocks, _values(model)])


def appendix(model: Model, fitted: Collection[str] = ()) -> Section:
    """The model, for the end of a report, without the values of any parameters that were fitted."""
    return Section("The model", [Code(equations(model)), _values(model, fitted)], only="report")


def _values(model: Model, fitted: Collection[str] = ()) -> Section:
    rows = [
        (name, "fitted" if name in fitted else significant(p.value), _bounds(p.min, p.max), p.about)
        for name, p in model.parameters.items()
    ]
    rows += [
        (f"{name}(0)", start.text, "", f"the starting value of {name}")
        for name, start in model.compartments.items()
        if start.tree != Name(f"{name}(0)")
    ]
    table = Table("", ("Name", "Value", "Bounds", "Meaning"), rows, ends_in_words=True)
    return Section("Parameters and starting values", [table] if rows else [])


def equations(model: Model) -> list[str]:
    """A line for each differential equation, definition and impulse."""
    lines = [f"d{name}/dt = {_derivative(model, name)}" for name in model.compartments]
    lines += [f"{name} = {_text(formula)}" for name, formula in model.definitions.items()]
    for impulse in model.impulses.values():
        times = [impulse.every, 2 * impulse.every] if impulse.every else impulse.at
        when = ", ".join(map(significant, times)) + (", ..." if impulse.every else "")
        lines += [
            f"at t = {when}: {name} gains {_text(one)}" for name, one in impulse.additions.items()
        ]
    return lines


def arrows(model: Model) -> list[str]:
    """A line for each flow: an arrow from its sources to its targets, and then its rate."""
    sides = [(_side(flow.sources), _side(flow.targets)) for flow in model.flows.values()]
    left, right = (max((len(pair[end]) for pair in sides), default=0) for end in (0, 1))
    middle = max(map(len, model.flows), default=0)
    return [
        f"{source:>{left}} --{f' {name} ':-<{middle + 3}}-> {target:<{right}}   {_text(flow.rate)}"
        for (name, flow), (source, target) in zip(model.flows.items(), sides, strict=True)
    ]


def _bounds(low: float, high: float) -> str:
    if math.isinf(low):
        return "" if math.isinf(high) else f"<= {high:g}"
    return f">= {low:g}" if math.isinf(high) else f"{low:g} to {high:g}"


def _text(formula: Formula) -> str:
    return " ".join(formula.text.split())


def _side(amounts: Mapping[str, int]) -> str:
    return " + ".join(name if n == 1 else f"{n} {name}" for name, n in amounts.items())


def _derivative(model: Model, name: str) -> str:
    """The signed sum of the rates that change a compartment, with brackets where needed."""
    terms = []
    for flow in model.flows.values():
        if gain := flow.net.get(name):
            rate, tree = _text(flow.rate), flow.rate.tree
            is_term = tree.operator not in ("+", "if") if isinstance(tree, Apply) else (
                isinstance(tree, Name) or not set(rate) & set("+-")
            )  # fmt: skip
            rate = rate if is_term and rate[0] not in "+-" else f"({rate})"
            terms.append(f"{'+' if gain > 0 else '-'} {f'{abs(gain)} * ' * (abs(gain) > 1)}{rate}")
    whole = " ".join(terms) or "+ 0"
    return whole[2:] if whole[0] == "+" else f"-{whole[2:]}"
