"""The bifurcation diagram, and R0's elasticities."""

from functools import partial

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fitting.analysis.bifurcations import BifurcationDiagram
from fitting.analysis.procedure import Analysis
from fitting.reporting import style
from fitting.reporting.models.analysis_view import BRANCHES, REPRODUCTION
from fitting.reporting.models.panels import Panel, Panels, finish
from fitting.reporting.models.view import MOST_PANELS
from fitting.reporting.style import BLUE, GREY, INK, SKY, VERMILION

_LINES = {
    True: ("Stable", BLUE, "-"),
    False: ("Unstable", VERMILION, "--"),
    None: ("Stability\nnot known", INK, "-."),
}
_MOST_DIAGRAMS = 3


def panels(analysis: Analysis) -> Panels:
    found, model, diagram = {}, analysis.model, analysis.diagram
    names = list(model.compartments)
    if diagram and diagram.stretches:
        shown = [model.reproduction.infected] if model.reproduction else [(n,) for n in names]
        found[BRANCHES] = [
            Panel(
                partial(_draw_branches, diagram=diagram, names=names, summed=summed),
                f"Equilibria of {' + '.join(summed)} against {diagram.parameter}, with "
                f"{len(diagram.folds)} fold(s).",
                wide=True,
            )
            for summed in shown[:_MOST_DIAGRAMS]
        ]
    elif analysis.r0 and analysis.r0.elasticities:
        draw = partial(_draw_elasticities, elasticities=analysis.r0.elasticities)
        found[REPRODUCTION] = [Panel(draw, "The elasticities of R0, as bars.", wide=True)]
    return found


def _draw_branches(
    axes: Axes, diagram: BifurcationDiagram, names: list[str], summed: tuple[str, ...]
) -> None:
    columns, entries = [names.index(name) for name in summed], dict[str, Artist]()
    for stretch in sorted(diagram.stretches, key=lambda one: not one.stable):
        label, colour, dashes = _LINES[stretch.stable]
        heights = stretch.states[:, columns].sum(axis=1)
        entries[label] = axes.plot(stretch.values, heights, dashes, color=colour, linewidth=2)[0]
    for fold in diagram.folds:
        height = sum(fold.state[name] for name in summed)
        entries["Fold"] = axes.plot(fold.value, height, "o", color=INK)[0]
    for threshold in diagram.thresholds:
        axes.axvline(threshold.value, color=GREY, linestyle=":", zorder=1)
        entries["R0 = 1"] = Line2D([], [], color=GREY, linestyle=":")
    for span in diagram.bistable or ():
        axes.axvspan(*span, color=SKY, alpha=0.25, linewidth=0)
        entries["Bistable"] = Patch(color=SKY, alpha=0.25, linewidth=0)
    axes.set_xlim(*diagram.span)
    style.legend(axes, entries.items(), loc="upper left", bbox_to_anchor=(1, 1))
    finish(axes, "", diagram.parameter, f"{' + '.join(summed)} at equilibrium", wide=True)


def _draw_elasticities(axes: Axes, elasticities: dict[str, float]) -> None:
    ranked = sorted(elasticities, key=lambda name: abs(elasticities[name]))[-MOST_PANELS:]
    values = [elasticities[name] for name in ranked]
    axes.barh(ranked, values, 0.6, color=[VERMILION if value > 0 else BLUE for value in values])
    axes.axvline(0, color=INK, linewidth=1)
    finish(axes, "What moves R0", "% change in R0 for 1% more of the parameter", wide=True)
    axes.grid(visible=False, axis="y")
