"""R0, equilibria and bifurcations, as JSON and in words."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from fitting.analysis.bifurcations import BifurcationDiagram
from fitting.analysis.equilibria import Equilibrium
from fitting.analysis.procedure import R0, Analysis, ConservedTotal
from fitting.errors import listed
from fitting.language.model import Model
from fitting.reporting.models.description import appendix
from fitting.reporting.models.view import Grid, Section, View, assignments, figure

REPRODUCTION, EQUILIBRIA, BRANCHES = "R0", "Equilibria", "Bifurcations"
_MOST_COLUMNS = 8


def record(analysis: Analysis) -> dict[str, Any]:
    r0, diagram, names = analysis.r0, analysis.diagram, analysis.model.compartments
    bistable = diagram.bistable if diagram else None
    return {
        "applies": analysis.applies,
        "r0": r0 and r0.value,
        "r0_formula": r0 and r0.formula,
        "elasticities": r0 and r0.elasticities,
        "free_state": r0 and r0.free_state,
        "conserved": [asdict(total) for total in analysis.conserved],
        "equilibria": [_equilibrium_record(one) for one in analysis.equilibria],
        "folds": [asdict(fold) for fold in diagram.folds] if diagram else [],
        "thresholds": [asdict(one) for one in diagram.thresholds] if diagram else [],
        "backward": diagram and diagram.backward,
        "bistable": None if bistable is None else [list(span) for span in bistable],
        "stability_changes": list(diagram.stability_changes) if diagram else [],
        "branches": [
            {
                "branch": one.branch,
                "stable": one.stable,
                "values": one.values.tolist(),
                "states": dict(zip(names, one.states.T.tolist(), strict=True)),
            }
            for one in (diagram.stretches if diagram else ())
        ],
    }


def _equilibrium_record(one: Equilibrium) -> dict[str, Any]:
    roots = None if one.eigenvalues is None else [[z.real, z.imag] for z in one.eigenvalues]
    return {
        "state": one.state,
        "stable": one.stable,
        "isolated": one.isolated,
        "eigenvalues": roots,
    }


def view(analysis: Analysis) -> View:
    sections = [_r0_section(analysis.r0, analysis.model)] if analysis.r0 else []
    if analysis.equilibria:
        totals = "\n".join(map(_total, analysis.conserved))
        sections.append(Section(EQUILIBRIA, grid=_grid(analysis), facts=[("Conserved", totals)]))
    if analysis.diagram:
        sections.append(Section(BRANCHES, facts=list(_findings(analysis.diagram))))
    subtitle = "long-run behaviour" if analysis.applies else "no analysis applies"
    return View(analysis.model.title, subtitle, [*sections, *appendix(analysis.model)])


def verdict(one: Equilibrium) -> str:
    if one.stable is None:
        said = "not worked out" if one.eigenvalues is None else "neutral to first order"
    else:
        spirals = bool(one.eigenvalues and one.eigenvalues[0].imag)
        said = ("stable" if one.stable else "unstable") + ", with oscillation" * spirals
    return said + "; one of a family" * (not one.isolated)


def _r0_section(r0: R0, model: Model) -> Section:
    words = set(re.findall(r"\w+", r0.formula or ""))
    sizes = {name: size for name, size in r0.free_state.items() if name in words}
    formula = r0.formula or "too long, or of no closed form"
    meaning = "grow" if r0.value > 1 else "die out"
    meaning = "on the threshold" if abs(r0.value - 1) < 1e-9 else f"a few cases {meaning}"
    ranked = sorted((r0.elasticities or {}).items(), key=lambda pair: -abs(pair[1]))
    moving = ", ".join(f"{name} {value:+.3g}" for name, value in ranked if value)
    zero = [name for name, _ in ranked if not model.parameters[name].value]
    idle = [name for name, value in ranked if not value and name not in zero]
    facts = [
        ("R0", f"{figure(r0.value, 7)}: {meaning}"),
        ("Formula", formula + f", where {assignments(sizes)} with no cases" * bool(sizes)),
        ("Elasticities", moving and f"{moving} (% change in R0 for 1% more of each)"),
        ("No effect", listed(idle) if idle else ""),
        ("Now 0", f"{listed(zero)}, of which 1% is nothing" if zero else ""),
    ]
    return Section(REPRODUCTION, facts=facts)


def _grid(analysis: Analysis) -> Grid:
    found, names = analysis.equilibria, list(analysis.model.compartments)
    if len(names) <= _MOST_COLUMNS:
        rows = [
            (str(number), *map(figure, one.state.values()), verdict(one))
            for number, one in enumerate(found, 1)
        ]
        return Grid(("Equilibrium", *names, "Stability"), rows, worded=True)
    rows = [(name, *(figure(one.state[name]) for one in found)) for name in names]
    numbers = map(str, range(1, len(found) + 1))
    return Grid(("Equilibrium", *numbers), [("Stability", *map(verdict, found)), *rows])


def _total(total: ConservedTotal) -> str:
    terms = (
        f"{'+' if weight > 0 else '-'} {f'{abs(weight):g} ' * (abs(weight) != 1)}{name}"
        for name, weight in total.weights.items()
    )
    return f"{' '.join(terms).removeprefix('+ ')} = {figure(total.value)}"


def _findings(diagram: BifurcationDiagram) -> Iterator[tuple[str, str]]:
    name = diagram.parameter
    yield "Varied", f"{name} from {figure(diagram.span[0])} to {figure(diagram.span[1])}"
    kinds = {
        True: ": a backward bifurcation, so cases can persist with R0 below 1",
        False: ": a forward bifurcation",
        None: "",
    }
    crossings = (
        f"at {name} = {figure(one.value)}{kinds[one.backward]}" for one in diagram.thresholds
    )
    yield "R0 is 1", "\n".join(crossings)
    folds = (
        f"at {name} = {figure(one.value)}, where {assignments(one.state)}" for one in diagram.folds
    )
    yield "Folds", "\n".join(folds) or "none in this range"
    changes = [figure(value) for value in diagram.stability_changes]
    yield "Stability", f"also changes at {name} = {listed(changes)}" if changes else ""
    spans = (
        f"for {name} from {figure(low)} to {figure(high)}: the start decides the outcome"
        for low, high in diagram.bistable or ()
    )
    otherwise = "not worked out" if diagram.bistable is None else "nowhere in this range"
    yield "Bistable", "\n".join(spans) or otherwise
