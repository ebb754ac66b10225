"""A model in words: its equations, its flows and its parameters."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fitting.language.model import Flow, Formula, Model
from fitting.language.tree import Apply, Name
from fitting.reporting.models.view import Grid, Section, View, figure, or_null

FLOWS = "Flows"


def catalogue_view(models: Sequence[Model]) -> View:
    rows = [
        (Path(one.source).stem, f"{one.title} ({', '.join(one.compartments)})") for one in models
    ]
    hint = ("Details", "campusfit models NAME, with --equations, --diagram or --source")
    grid = Grid(("Name", "Model"), rows, worded=True)
    return View(
        "Models", "those that come with campusfit", [Section("List", grid=grid, facts=[hint])]
    )


def model_view(model: Model) -> View:
    sections = [
        Section(FLOWS, code=arrows(model)),
        Section("Equations", code=equations(model)),
        values_section(model),
    ]
    return View(model.title, model.source, [one for one in sections if one.code or one.grid])


def appendix(model: Model, fitted: Collection[str] = ()) -> list[Section]:
    """The model, for the end of a report, without the values of any parameters that were fitted."""
    values = replace(values_section(model, fitted), detail=True)
    return [Section("The model", code=equations(model), detail=True), *[values] * bool(values.grid)]


def values_section(model: Model, fitted: Collection[str] = ()) -> Section:
    rows = [
        (
            name,
            "fitted" if name in fitted else figure(one.value),
            _bounds(one.min, one.max),
            one.about,
        )
        for name, one in model.parameters.items()
    ]
    rows += [
        (f"{name}(0)", start.text, "", f"the start of {name}")
        for name, start in model.compartments.items()
        if start.tree != Name(f"{name}(0)")
    ]
    grid = Grid(("Name", "Value", "Bounds", "Meaning"), rows, worded=True)
    return Section("Parameters and starts", grid=grid if rows else None)


def equations(model: Model) -> list[str]:
    lines = [f"d{name}/dt = {_change(model, name)}" for name in model.compartments]
    lines += [f"{name} = {_text(formula)}" for name, formula in model.definitions.items()]
    for impulse in model.impulses.values():
        times = [impulse.every, 2 * impulse.every] if impulse.every else impulse.at
        when = ", ".join(map(figure, times)) + (", ..." if impulse.every else "")
        lines += [
            f"at t = {when}: {name} gains {_text(one)}" for name, one in impulse.additions.items()
        ]
    return lines


def arrows(model: Model) -> list[str]:
    sides = [(_side(flow.sources), _side(flow.targets)) for flow in model.flows.values()]
    left, right = (max((len(pair[end]) for pair in sides), default=0) for end in (0, 1))
    middle = max(map(len, model.flows), default=0)
    return [
        f"{source:>{left}} --{f' {name} ':-<{middle + 3}}-> {target:<{right}}   {_text(flow.rate)}"
        for (name, flow), (source, target) in zip(model.flows.items(), sides, strict=True)
    ]


def model_record(model: Model) -> dict[str, Any]:
    return {
        "name": Path(model.source).stem,
        "title": model.title,
        "sha256": model.sha256,
        "compartments": {name: start.text for name, start in model.compartments.items()},
        "parameters": {
            name: {"value": p.value, "min": or_null(p.min), "max": or_null(p.max), "about": p.about}
            for name, p in model.parameters.items()
        },
        "definitions": {name: formula.text for name, formula in model.definitions.items()},
        "flows": {name: _flow_record(flow) for name, flow in model.flows.items()},
        "equations": equations(model),
        "source": model.text,
    }


def _flow_record(flow: Flow) -> dict[str, object]:
    return {"from": dict(flow.sources), "to": dict(flow.targets), "rate": flow.rate.text}


def _bounds(low: float, high: float) -> str:
    ends = (or_null(low), or_null(high))
    if None not in ends:
        return f"{low:g} to {high:g}"
    return f">= {low:g}" if ends[0] is not None else f"<= {high:g}" if ends[1] is not None else ""


def _text(formula: Formula) -> str:
    return " ".join(formula.text.split())


def _side(amounts: Mapping[str, int]) -> str:
    return " + ".join(name if n == 1 else f"{n} {name}" for name, n in amounts.items())


def _change(model: Model, name: str) -> str:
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
