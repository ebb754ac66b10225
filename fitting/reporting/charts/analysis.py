"""The bifurcation diagram, and the elasticities of R0."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fitting.analysis.bifurcations import BifurcationDiagram
from fitting.reporting.charts.panels import MOST_PANELS
from fitting.reporting.charts.style import BLUE, GREY, INK, SKY, VERMILION, label, legend

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_LINES = {
    True: ("Stable", BLUE, "-"),
    False: ("Unstable", VERMILION, "--"),
    None: ("Stability\nnot known", INK, "-."),
}


def draw_branches(
    axes: "Axes", diagram: BifurcationDiagram, names: Sequence[str], summed: Sequence[str]
) -> None:
    """The total of the `summed` compartments at equilibrium, against the varied parameter."""
    columns, entries = [names.index(name) for name in summed], dict[str, "Artist"]()
    for segment in sorted(diagram.segments, key=lambda one: not one.stable):
        text, colour, dashes = _LINES[segment.stable]
        heights = segment.states[:, columns].sum(axis=1)
        entries[text] = axes.plot(segment.values, heights, dashes, color=colour, linewidth=2)[0]
    for fold in diagram.folds:
        height = sum(fold.state[name] for name in summed)
        entries["Fold"] = axes.plot(fold.value, height, "o", color=INK)[0]
    for threshold in diagram.thresholds:
        entries["R0 = 1"] = axes.axvline(threshold.value, color=GREY, linestyle=":", zorder=1)
    for span in diagram.bistable or ():
        entries["Bistable"] = axes.axvspan(*span, color=SKY, alpha=0.25, linewidth=0)
    axes.set_xlim(*diagram.span)
    legend(axes, entries.items(), loc="upper left", bbox_to_anchor=(1, 1))
    label(axes, "", diagram.parameter, f"{' + '.join(summed)} at equilibrium")


def draw_elasticities(axes: "Axes", elasticities: Mapping[str, float]) -> None:
    ranked = sorted(elasticities, key=lambda name: abs(elasticities[name]))[-MOST_PANELS:]
    values = [elasticities[name] for name in ranked]
    axes.barh(ranked, values, 0.6, color=[VERMILION if value > 0 else BLUE for value in values])
    axes.axvline(0, color=INK, linewidth=1)
    label(axes, "Elasticities of R0", "% change in R0 for a 1% rise in the parameter")
    axes.grid(visible=False, axis="y")
