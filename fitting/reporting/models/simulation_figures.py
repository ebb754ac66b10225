"""Simulated runs over time."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fitting.engines.simulation import Simulation
from fitting.reporting import style
from fitting.reporting.models.panels import Panel, Panels, finish, line_style
from fitting.reporting.models.simulation_view import COURSE
from fitting.reporting.models.view import MOST_PANELS, assignments, figure
from fitting.support.arrays import Floats, Indices

_MOST_LINES = 10
Setting = TypeVar("Setting")


def panels(simulation: Simulation) -> Panels:
    cases, columns = evenly_chosen(simulation.cases), simulation.columns[: MOST_PANELS - 1]
    if not cases[0].setting:
        ends = dict(zip(columns, cases[0].values[-1], strict=False))
        alt = f"Simulated values over time, which end at {assignments(ends, 3)}."
        return {COURSE: [Panel(partial(_draw_together, simulation=simulation), alt, wide=True)]}
    found = []
    for column, name in enumerate(columns):
        last = ", ".join(figure(case.values[-1, column], 3) for case in cases)
        draw = partial(_draw_sweep, simulation=simulation, column=column)
        found.append(Panel(draw, f"{name} over time for each setting, ending at {last}."))
    return {COURSE: [*found, setting_key([case.setting for case in cases])]}


def setting_key(settings: Sequence[Mapping[str, float]]) -> Panel:
    lines = (Line2D([], [], **line_style(index)) for index in range(len(settings)))
    entries = [
        (assignments(setting, 4), line) for setting, line in zip(settings, lines, strict=True)
    ]
    return Panel(partial(style.key, entries=entries), "Key to the settings.", is_key=True)


def evenly_chosen(cases: Sequence[Setting]) -> list[Setting]:
    """Of many, as few as can be told apart."""
    picks = np.unique(np.linspace(0, len(cases) - 1, _MOST_LINES).round().astype(int))
    return [cases[index] for index in picks]


def thinned(values: Floats, stretches: int = 1_000) -> Indices:
    """The points worth drawing: the lowest and highest of each stretch, so that no peak is lost."""
    if values.size <= 2 * stretches:
        return np.arange(values.size)
    parts = np.array_split(np.arange(values.size), stretches)
    kept = [part[pick(values[part])] for part in parts for pick in (np.argmin, np.argmax)]
    return np.unique([0, *kept, values.size - 1])


def _draw_line(axes: Axes, times: Floats, values: Floats, index: int) -> Line2D:
    kept = thinned(values)
    return axes.plot(times[kept], values[kept], **line_style(index))[0]


def _draw_together(axes: Axes, simulation: Simulation) -> None:
    (case,) = simulation.cases
    entries = [
        (name, _draw_line(axes, simulation.times, case.values[:, index], index))
        for index, name in enumerate(simulation.columns[:MOST_PANELS])
    ]
    style.legend(axes, entries, loc="upper left", bbox_to_anchor=(1, 1))
    axes.margins(x=0)
    some = len(entries) < len(simulation.columns)
    finish(axes, f"The first {len(entries)} columns" * some, "Time", "Simulated value", wide=True)


def _draw_sweep(axes: Axes, simulation: Simulation, column: int) -> None:
    for index, case in enumerate(evenly_chosen(simulation.cases)):
        _draw_line(axes, simulation.times, case.values[:, column], index)
    axes.margins(x=0)
    finish(axes, simulation.columns[column], "Time", "Simulated value")
