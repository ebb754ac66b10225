"""A model's compartments on a ring, with an arrow for each route that flows take."""

import cmath
import itertools
import math
from typing import TYPE_CHECKING, Any

from fitting.language.model import Model
from fitting.reporting.charts.style import BLUE, GREY, INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.patches import Patch

_MOST_LABELLED, _LONGEST_LABEL = 9, 24
# The ring's width over its height, the length of an arrow to or from outside, and the curvature.
_ASPECT, _STUB, _BEND = 1.7, 0.62, 0.16


def draw_flow_diagram(axes: "Axes", model: Model) -> None:
    """Points and directions are complex numbers, which makes them easy to rotate."""
    count = len(model.compartments)
    outward = {
        name: cmath.exp(1j * math.pi * (1 - 2 * index / count))
        for index, name in enumerate(model.compartments)
    }
    places = {name: complex(_ASPECT * way.real, way.imag) for name, way in outward.items()}
    frame = {"boxstyle": "round,pad=0.45", "facecolor": "#E3F1FA", "edgecolor": BLUE}
    style: dict[str, Any] = {"ha": "center", "va": "center", "fontweight": "bold", "zorder": 1}
    boxes = {
        name: axes.text(at.real, at.imag, name, bbox=frame, **style).get_bbox_patch()
        for name, at in places.items()
    }
    routes = _routes(model)
    inner = sum(all(route) for route in routes)
    for (source, target), names in routes.items():
        label = "\n".join(names if len(names) <= 2 else [names[0], f"and {len(names) - 1} more"])
        if source and target:
            start, end = places[source], places[target]
            _arrow(axes, start, end, (boxes[source], boxes[target]))
            bulge = -1j * (end - start) * _BEND / 2
            if inner <= _MOST_LABELLED:
                _label(axes, (start + end) / 2 + bulge, bulge / abs(bulge), label, INK)
            continue
        own = source or target
        way = outward[own] * cmath.exp(0.5j if source else -0.5j)
        tip = places[own] + _STUB * way * (1 + 0.04 * len(own) * abs(way.real))
        ends = (places[own], tip) if source else (tip, places[own])
        _arrow(axes, *ends, (boxes[own], None) if source else (None, boxes[own]))
        if count <= _MOST_LABELLED:
            _label(axes, tip, way, label, "#535E6B")
    reach = 3.1 + 0.06 * min(max(map(len, model.flows), default=0), _LONGEST_LABEL)
    axes.set(xlim=(-reach, reach), ylim=(-1.9, 1.9) if count > 2 else (-1, 1), aspect="equal")
    axes.set_axis_off()


def _routes(model: Model) -> dict[tuple[str, str], list[str]]:
    """The flows along each arrow. "" stands for the outside."""
    routes: dict[tuple[str, str], list[str]] = {}
    for name, flow in model.flows.items():
        taken = [one for one, gain in flow.net.items() if gain < 0] or [""]
        given = [one for one, gain in flow.net.items() if gain > 0] or [""]
        for route in filter(any, itertools.product(taken, given)):
            routes.setdefault(route, []).append(name[:_LONGEST_LABEL])
    return routes


def _arrow(
    axes: "Axes", start: complex, end: complex, boxes: "tuple[Patch | None, Patch | None]"
) -> None:
    """Dark and curved between two compartments, or grey and straight to or from the outside."""
    bend, colour = (_BEND, INK) if all(boxes) else (0, GREY)
    arrow = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}", "color": colour}
    axes.annotate(
        "", (end.real, end.imag), (start.real, start.imag), zorder=2, annotation_clip=False,
        arrowprops={**arrow, "mutation_scale": 12, "patchA": boxes[0], "patchB": boxes[1]},
    )  # fmt: skip


def _label(axes: "Axes", at: complex, away: complex, text: str, colour: str) -> None:
    """Beside a point, on the side that `away` points to."""
    across = "center" if abs(away.real) < 0.3 else "left" if away.real > 0 else "right"
    up = "center" if abs(away.imag) < 0.3 else "bottom" if away.imag > 0 else "top"
    at += 0.04 * away
    axes.text(
        at.real, at.imag, text, ha=across, va=up, size=8, color=colour, parse_math=False,
        in_layout=False,
    )  # fmt: skip
