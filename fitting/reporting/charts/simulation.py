"""Simulated values over time, and the final values of stochastic runs."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.engines.stochastic.ensemble import Runs
from fitting.reporting.charts.panels import label_panel, line_style
from fitting.reporting.charts.style import BLUE, GREY, SKY, VERMILION, few_ticks, key, label, legend
from fitting.support.arrays import Floats, Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

MOST_DRAWN_RUNS = 20
_BINS_OF_A_RUN = 100
_BAND: dict[str, Any] = {"color": SKY, "alpha": 0.3}


def draw_solution(
    axes: "Axes", times: Floats, values: Floats, names: Sequence[str], title: str
) -> None:
    """A line for each of the named columns, in one wide panel."""
    lines = [_line(axes, times, values[:, i], **line_style(i)) for i in range(len(names))]
    legend(axes, zip(names, lines, strict=True), loc="upper left", bbox_to_anchor=(1, 1))
    label(axes, title, "Time", "Simulated value")


def draw_sweep(
    axes: "Axes", times: Floats, lines: list[Floats], title: str, y_label: str = "Simulated value"
) -> None:
    """One column over time, with a line for each setting of a sweep."""
    for index, values in enumerate(lines):
        _line(axes, times, values, **line_style(index))
    label_panel(axes, title, "Time", y_label)


def draw_means(axes: "Axes", times: Floats, cases: Sequence[Runs], column: int, title: str) -> None:
    means = [case.spread.mean[:, column] for case in cases]
    draw_sweep(axes, times, means, title, "Mean of the runs")


def draw_line_key(axes: "Axes", labels: Iterable[str]) -> None:
    key(axes, [(text, line_style(index)) for index, text in enumerate(labels)])


def draw_runs(
    axes: "Axes", times: Floats, runs: Runs, ode: Floats | None, column: int, title: str
) -> None:
    """Some single runs, the mean and quantile band of all, and the ODE's solution."""
    mean, _, low, _, high = (part[:, column] for part in runs.spread)
    kept = _thinned(high, 3 * _BINS_OF_A_RUN)
    axes.fill_between(times[kept], low[kept], high[kept], linewidth=0, **_BAND)
    for run in runs.values[:MOST_DRAWN_RUNS, :, column]:
        _line(axes, times, run, _BINS_OF_A_RUN, color=GREY, linewidth=0.4, alpha=0.7)
    _line(axes, times, mean, color=BLUE)
    if ode is not None and column < ode.shape[1]:
        _line(axes, times, ode[:, column], color=VERMILION, linestyle="--")
    label_panel(axes, title, "Time", "Simulated value")


def draw_runs_key(axes: "Axes", band: str, ode: str) -> None:
    """`band` and `ode` are labels. The second is empty if no ODE is drawn."""
    entries: dict[str, dict[str, Any]] = {
        "Mean of the runs": {"color": BLUE},
        band: {**_BAND, "linewidth": 8, "solid_capstyle": "butt"},
        "Single runs": {"color": GREY, "linewidth": 0.6},
        ode: {"color": VERMILION, "linestyle": "--"},
    }
    key(axes, [(text, style) for text, style in entries.items() if text])


def draw_final_values(axes: "Axes", cases: Sequence[Runs], column: int, title: str) -> None:
    """The mean and quantile band at the last time, against the one swept parameter."""
    (name,) = cases[0].setting
    cases = sorted(cases, key=lambda case: case.setting[name])
    values = np.array([case.setting[name] for case in cases])
    mean, _, low, _, high = np.array([[part[-1, column] for part in c.spread] for c in cases]).T
    # A few uneven values, such as 0, 0.01, 0.1 and 1, are easier to read when evenly spaced.
    gaps = np.diff(values)
    uneven = len(cases) <= 6 and not np.allclose(gaps, gaps[:1])
    places = np.arange(values.size) if uneven else values
    axes.vlines(places, low, high, color=SKY, linewidth=4)
    axes.plot(places, mean, "o-", color=BLUE, markersize=4)
    label_panel(axes, title, name, "Final value")
    if uneven:
        axes.set_xticks(places, [f"{value:.3g}" for value in values])


def draw_histogram(axes: "Axes", cases: Sequence[Runs], column: int, title: str) -> None:
    for index, case in enumerate(cases):
        look = line_style(index) if case.setting else {"color": BLUE, "fill": True}
        axes.stairs(*case.histogram(column), **look)
    low, high = axes.get_xlim()
    if high - low < 2:  # every run ended on the same value
        axes.set_xlim(low - 4, high + 4)
    few_ticks(axes, "y", 5, whole=True)
    label_panel(axes, title, "Final value", "Runs")


def _line(axes: "Axes", times: Floats, values: Floats, bins: int = 1_000, **style: Any) -> "Line2D":
    kept = _thinned(values, bins)
    axes.margins(x=0)
    return axes.plot(times[kept], values[kept], **style)[0]


def _thinned(values: Floats, bins: int) -> Indices:
    """The points worth drawing: the lowest and highest of each bin, so that no peak is lost."""
    if values.size <= 2 * bins:
        return np.arange(values.size)
    parts = np.array_split(np.arange(values.size), bins)
    kept = [part[pick(values[part])] for part in parts for pick in (np.argmin, np.argmax)]
    return np.unique([0, *kept, values.size - 1])
