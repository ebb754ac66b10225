"""A model's compartments on a ring, with an arrow for each flow."""

import cmath
import math
from collections import Counter
from functools import partial

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Patch

from fitting.language.model import Model
from fitting.reporting.models.description import FLOWS
from fitting.reporting.models.panels import Panel, Panels
from fitting.reporting.style import BLUE, GREY, INK

_MOST_COMPARTMENTS, _MOST_LABELLED = 24, 30
_STRETCH, _STUB, _BEND = 1.7, 0.62, 0.16


def panels(model: Model) -> Panels:
    if not 0 < len(model.compartments) <= _MOST_COMPARTMENTS:
        return {}
    alt = f"Flow diagram of {', '.join(model.compartments)}. The list of flows says the same."
    return {FLOWS: [Panel(partial(_draw, model=model), alt, wide=True)]}


def _draw(axes: Axes, model: Model) -> None:
    count = len(model.compartments)
    outward = {
        name: cmath.exp(1j * math.pi * (1 - 2 * index / count))
        for index, name in enumerate(model.compartments)
    }
    places = {name: complex(_STRETCH * way.real, way.imag) for name, way in outward.items()}
    frame = {"boxstyle": "round,pad=0.45", "facecolor": "#E3F1FA", "edgecolor": BLUE}
    boxes = {
        name: axes.text(
            at.real,
            at.imag,
            name,
            ha="center",
            va="center",
            bbox=frame,
            fontweight="bold",
            zorder=1,
        ).get_bbox_patch()
        for name, at in places.items()
    }
    drawn: Counter[tuple[str, str]] = Counter()
    for name, flow in model.flows.items():
        taken = [one for one, gain in flow.net.items() if gain < 0] or [""]
        given = [one for one, gain in flow.net.items() if gain > 0] or [""]
        label = name if len(model.flows) <= _MOST_LABELLED else ""
        for source, target in ((a, b) for a in taken for b in given):
            repeat = drawn[source, target]
            drawn[source, target] += 1
            if source and target:
                start, end, bend = places[source], places[target], _BEND * (1 + 1.5 * repeat)
                along = 0.5 if count <= 3 else 0.42
                at = start + (end - start) * along * (1 - 2j * bend * (1 - along))
                _arrow(axes, start, end, (boxes[source], boxes[target]), bend, INK)
                _label(axes, at, label, INK, "center")
            elif own := source or target:
                turn = (0.5 + 0.7 * repeat) * (1 if source else -1)
                way = outward[own] * cmath.exp(1j * turn)
                tip = places[own] + _STUB * way * (1 + 0.04 * len(own) * abs(way.real))
                ends = (places[own], tip) if source else (tip, places[own])
                _arrow(axes, *ends, (boxes[own], None) if source else (None, boxes[own]), 0, GREY)
                side = "center" if abs(way.real) < 0.3 else "left" if way.real > 0 else "right"
                _label(axes, tip + 0.09 * way, label, "#535E6B", side)
    axes.set(xlim=(-3.4, 3.4), ylim=(-1.85, 1.85) if count > 2 else (-1, 1), aspect="equal")
    axes.set_axis_off()


def _arrow(
    axes: Axes,
    start: complex,
    end: complex,
    boxes: tuple[Patch | None, Patch | None],
    bend: float,
    colour: str,
) -> None:
    arrow = FancyArrowPatch(
        (start.real, start.imag),
        (end.real, end.imag),
        arrowstyle="-|>",
        connectionstyle=f"arc3,rad={bend}",
        patchA=boxes[0],
        patchB=boxes[1],
        mutation_scale=12,
        color=colour,
        zorder=2,
    )
    axes.add_artist(arrow)


def _label(axes: Axes, at: complex, text: str, colour: str, side: str) -> None:
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    shown = text if len(text) < 24 else f"{text[:21]}..."
    axes.text(
        at.real, at.imag, shown, ha=side, va="center", size=8, color=colour, bbox=backing,
        parse_math=False, in_layout=False,
    )  # fmt: skip
