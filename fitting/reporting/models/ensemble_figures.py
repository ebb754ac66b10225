"""Many runs: their course with the ODE over it, their final sizes, and those across a sweep."""

from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fitting.engines.stochastic.ensemble import Ensemble
from fitting.reporting import style
from fitting.reporting.models.ensemble_view import (
    ACROSS_THE_SWEEP,
    FINAL_SIZES,
    MOST_DRAWN_RUNS,
    ode_name,
)
from fitting.reporting.models.panels import Panel, Panels, finish, line_style
from fitting.reporting.models.simulation_figures import evenly_chosen, setting_key, thinned
from fitting.reporting.models.simulation_view import COURSE
from fitting.reporting.models.view import figure, percent
from fitting.reporting.style import BLUE, GREY, SKY, VERMILION
from fitting.support.arrays import Floats

_MOST_COLUMNS, _POINTS_OF_A_RUN = 6, 100


def panels(ensemble: Ensemble) -> Panels:
    first, names = ensemble.cases[0], ensemble.columns[:_MOST_COLUMNS]

    def each(draw: partial[None], alt: str) -> list[Panel]:
        return [Panel(partial(draw, column=i), alt.format(name)) for i, name in enumerate(names)]

    if first.setting:
        course = each(partial(_draw_means, ensemble=ensemble), "The mean of {} for each setting.")
        key = setting_key([case.setting for case in evenly_chosen(ensemble.cases)])
    else:
        ode = ensemble.without_chance(first)
        draw = partial(_draw_runs, ensemble=ensemble, ode=ode)
        course = each(draw, "Runs of {} over time, with their mean and band.")
        entries = _entries(ensemble, ode)
        key = Panel(partial(style.key, entries=entries), "Key to the lines.", is_key=True)
    found = {COURSE: [*course, key]}
    if len(first.setting) == 1:
        alt = "The final {} against the value swept."
        found[ACROSS_THE_SWEEP] = each(partial(_draw_sweep, ensemble=ensemble), alt)
    if len(first.values) > 1:
        found[FINAL_SIZES] = each(
            partial(_draw_histogram, ensemble=ensemble), "Histogram of the final {}."
        )
    return found


def _entries(ensemble: Ensemble, ode: Floats | None) -> list[tuple[str, Artist]]:
    first, name = ensemble.cases[0], ode_name(ensemble)
    entries: list[tuple[str, Artist]] = [
        ("Mean of the runs", Line2D([], [], color=BLUE)),
        (f"Middle {percent(first.level)} of the runs", Patch(color=SKY, alpha=0.3, linewidth=0)),
        ("Single runs", Line2D([], [], color=GREY, linewidth=0.6)),
        (f"The {name}", Line2D([], [], color=VERMILION, linestyle="--")),
    ]
    return entries[:-1] if ode is None else entries


def _draw_runs(axes: Axes, ensemble: Ensemble, ode: Floats | None, column: int) -> None:
    (case,), times = ensemble.cases, ensemble.times
    mean, _, low, _, high = (part[:, column] for part in case.spread)
    kept = thinned(high, 3 * _POINTS_OF_A_RUN)
    axes.fill_between(times[kept], low[kept], high[kept], color=SKY, alpha=0.3, linewidth=0)
    for run in case.values[:MOST_DRAWN_RUNS, :, column]:
        kept = thinned(run, _POINTS_OF_A_RUN)
        axes.plot(times[kept], run[kept], color=GREY, linewidth=0.4, alpha=0.7)
    axes.plot(times[kept := thinned(mean)], mean[kept], color=BLUE)
    if ode is not None and column < ode.shape[1]:
        axes.plot(times[kept := thinned(ode[:, column])], ode[kept, column], "--", color=VERMILION)
    axes.margins(x=0)
    finish(axes, ensemble.columns[column], "Time", "Simulated value")


def _draw_means(axes: Axes, ensemble: Ensemble, column: int) -> None:
    for index, case in enumerate(evenly_chosen(ensemble.cases)):
        kept = thinned(mean := case.spread.mean[:, column])
        axes.plot(ensemble.times[kept], mean[kept], **line_style(index))
    axes.margins(x=0)
    finish(axes, ensemble.columns[column], "Time", "Mean of the runs")


def _draw_sweep(axes: Axes, ensemble: Ensemble, column: int) -> None:
    (name,) = ensemble.cases[0].setting
    cases = sorted(ensemble.cases, key=lambda case: case.setting[name])
    values = np.array([case.setting[name] for case in cases])
    mean, _, low, _, high = np.array(
        [[part[-1, column] for part in case.spread] for case in cases]
    ).T
    # Values such as 0, 0.01, 0.1 and 1 are best set side by side.
    gaps = np.diff(values)
    uneven = len(cases) <= 6 and not np.allclose(gaps, gaps[:1])
    places = np.arange(values.size) if uneven else values
    axes.vlines(places, low, high, color=SKY, linewidth=4)
    axes.plot(places, mean, "o-", color=BLUE, markersize=4)
    finish(axes, ensemble.columns[column], name, "Final value")
    if uneven:
        axes.set_xticks(places, [figure(value, 3) for value in values])


def _draw_histogram(axes: Axes, ensemble: Ensemble, column: int) -> None:
    cases = evenly_chosen(ensemble.cases)
    for index, case in enumerate(cases):
        look = line_style(index) if case.setting else {"color": BLUE, "fill": True}
        axes.stairs(*case.histogram(column), **look)
    low, high = axes.get_xlim()
    if high - low < 2:  # every run ended alike
        axes.set_xlim(low - 4, high + 4)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    finish(axes, ensemble.columns[column], "Final value", "Runs")
