"""What an analysis says: R0, the equilibria and their stability, and the bifurcations."""

import re
from collections.abc import Iterator
from functools import partial

from fitting.analysis.bifurcations import BifurcationDiagram
from fitting.analysis.equilibria import Equilibrium
from fitting.analysis.procedure import R0, Analysis, ConservedTotal
from fitting.errors import listed, plural
from fitting.language.model import Model
from fitting.reporting.charts.analysis import draw_branches, draw_elasticities
from fitting.reporting.document import Chart, Charts, Document, Facts, Section, Table
from fitting.reporting.views.catalogue import appendix
from fitting.reporting.views.text import assignments, significant

_MOST_COLUMNS, _MOST_DIAGRAMS = 8, 3


def document(analysis: Analysis) -> Document:
    model, r0, diagram = analysis.model, analysis.r0, analysis.diagram
    branches = list(_branch_charts(diagram, model)) if diagram and diagram.segments else []
    findings = list(_bifurcations(diagram)) if diagram else []
    blocks = [
        _r0_section(r0, model, with_chart=not branches) if r0 else None,
        _equilibria(analysis) if analysis.equilibria else None,
        Section("Bifurcations", [Facts(findings), Charts(branches)]),
        appendix(model),
    ]
    subtitle = "long-run behaviour" if analysis.applies else "no analysis applies"
    return Document(model.title, subtitle, blocks)


def _r0_section(r0: R0, model: Model, with_chart: bool) -> Section:
    words = set(re.findall(r"\w+", r0.formula or ""))
    sizes = {name: size for name, size in r0.free_state.items() if name in words}
    where = f", where {assignments(sizes)} at the case-free equilibrium" if sizes else ""
    meaning = "multiply" if r0.value > 1 else "die out"
    meaning = "on the threshold" if abs(r0.value - 1) < 1e-9 else f"a few initial cases {meaning}"
    ranked = sorted((r0.elasticities or {}).items(), key=lambda pair: -abs(pair[1]))
    moving = ", ".join(f"{name} {value:+.3g}" for name, value in ranked if value)
    zero = [name for name, _ in ranked if not model.parameters[name].value]
    idle = [name for name, value in ranked if not value and name not in zero]
    facts = [
        ("Value", f"{significant(r0.value, 7)}: {meaning}"),
        ("Formula", (r0.formula or "too long to show, or there is no closed form") + where),
        ("Elasticities", moving and f"{moving} (% change in R0 for a 1% rise in each)"),
        ("No effect on R0", listed(idle) if idle else ""),
        (
            "Set to 0",
            f"{listed(zero)} (an elasticity at 0 says nothing of the effect)" if zero else "",
        ),
    ]
    draw = partial(draw_elasticities, elasticities=dict(ranked))
    bars = Chart(draw, "The elasticities of R0, as bars.", wide=True)
    return Section("R0", [Facts(facts), Charts([bars] if with_chart and ranked else [])])


def _equilibria(analysis: Analysis) -> Section:
    """An equilibrium is a row of the table, or a column if the model has many compartments."""
    names = list(analysis.model.compartments)
    lines = [("Equilibrium", *names, "Stability")] + [
        (str(number), *map(significant, one.state.values()), _stability(one))
        for number, one in enumerate(analysis.equilibria, 1)
    ]
    if len(names) <= _MOST_COLUMNS:
        table = Table("", lines[0], lines[1:], ends_in_words=True, wide=True)
    else:
        headings, *rows, stability = zip(*lines, strict=True)
        table = Table("", headings, [stability, *rows])
    totals = [("Conserved", _total(one)) for one in analysis.conserved]
    return Section("Equilibria", [table, Facts(totals)])


def _stability(one: Equilibrium) -> str:
    if one.stable is None:
        said = "not computed" if one.eigenvalues is None else "neutral to first order"
    else:
        spirals = bool(one.eigenvalues and one.eigenvalues[0].imag)
        said = ("stable" if one.stable else "unstable") + (", with oscillation" if spirals else "")
    return said + ("; one of a continuous family" if not one.isolated else "")


def _total(total: ConservedTotal) -> str:
    terms = (
        f"{'+' if weight > 0 else '-'} {f'{abs(weight):g} ' * (abs(weight) != 1)}{name}"
        for name, weight in total.weights.items()
    )
    return f"{' '.join(terms).removeprefix('+ ')} = {significant(total.value)}"


def _bifurcations(diagram: BifurcationDiagram) -> Iterator[tuple[str, str]]:
    def between(low: float, high: float) -> str:
        return f"{name} from {significant(low)} to {significant(high)}"

    name = diagram.parameter
    kinds = {
        True: ": a backward bifurcation, so cases can persist with R0 below 1",
        False: ": a forward bifurcation",
        None: "",
    }
    yield "Varied", between(*diagram.span)
    for one in diagram.thresholds:
        yield "R0 = 1", f"at {name} = {significant(one.value)}{kinds[one.backward]}"
    for fold in diagram.folds:
        yield "Fold", f"at {name} = {significant(fold.value)}, where {assignments(fold.state)}"
    if not diagram.folds:
        yield "Folds", "none in this range"
    if changes := [significant(value) for value in diagram.stability_changes]:
        yield "Stability", f"also changes at {name} = {listed(changes)}"
    for span in diagram.bistable or ():
        yield "Bistable", f"for {between(*span)}, where the outcome depends on the starting values"
    if not diagram.bistable:
        yield "Bistable", "not computed" if diagram.bistable is None else "nowhere in this range"


def _branch_charts(diagram: BifurcationDiagram, model: Model) -> Iterator[Chart]:
    """Of the infected compartments together, or else of the first few singly."""
    names, folds = list(model.compartments), plural(len(diagram.folds), "fold")
    shown = [model.reproduction.infected] if model.reproduction else [(name,) for name in names]
    for summed in shown[:_MOST_DIAGRAMS]:
        alt = f"Equilibria of {' + '.join(summed)} against {diagram.parameter}, with {folds}."
        draw = partial(draw_branches, diagram=diagram, names=names, summed=summed)
        yield Chart(draw, alt, wide=True)
