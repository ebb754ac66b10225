"""What a simulation says: an ODE's solution, or an ensemble of stochastic runs."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TypeVar

import numpy as np

from fitting.engines.simulation import Simulation, SweepRun
from fitting.engines.stochastic.ensemble import Ensemble, Runs
from fitting.errors import listed, plural
from fitting.reporting.charts import simulation as charts
from fitting.reporting.charts.panels import MOST_PANELS
from fitting.reporting.document import Chart, Charts, Document, Section, Table
from fitting.reporting.views import text
from fitting.reporting.views.catalogue import appendix
from fitting.reporting.views.text import assignments, significant
from fitting.support.arrays import Floats

Case = TypeVar("Case", SweepRun, Runs)

_MOST_LINES, _MOST_SETTINGS, _MOST_COLUMNS = 10, 30, 10
_MOST_ENSEMBLE_ROWS, _MOST_ENSEMBLE_PANELS = 60, 6
_IGNORES_NETWORK = "It ignores the network, as if everyone mixed equally."
_CUT_SHORT = "This table is cut short. `to_dict()` gives every value."


def ode_document(simulation: Simulation) -> Document:
    times, cases, columns = simulation.times, simulation.cases, simulation.columns[:_MOST_COLUMNS]
    if cases[0].setting:
        heading, corner = "Final values", f"At t = {times[-1]:g}"
        ends = [(assignments(case.setting), case.values[-1]) for case in cases[:_MOST_SETTINGS]]
    else:
        heading, corner = "Initial and final values", "Time"
        ends = [(f"t = {times[row]:g}", cases[0].values[row]) for row in (0, -1)]
    rows = [(name, *map(significant, values[: len(columns)])) for name, values in ends]
    cut = len(cases) > _MOST_SETTINGS or len(columns) < len(simulation.columns)
    blocks = [
        Section("Over time", [Charts(list(_ode_charts(simulation)))]),
        Section(heading, [Table("", (corner, *columns), rows, [_CUT_SHORT if cut else ""])]),
        appendix(simulation.model),
    ]
    subtitle = f"simulated from t = {times[0]:g} to {times[-1]:g}"
    return Document(simulation.model.title, subtitle, blocks)


def _ode_charts(simulation: Simulation) -> Iterator[Chart]:
    times, cases, names = simulation.times, _drawn(simulation.cases), simulation.columns
    if not cases[0].setting:
        shown, values = names[:MOST_PANELS], cases[0].values
        title = f"The first {len(shown)} columns" if shown != names else ""
        draw = partial(charts.draw_solution, times=times, values=values, names=shown, title=title)
        ends = assignments(dict(zip(shown, values[-1], strict=False)), 3)
        yield Chart(draw, f"Simulated values over time, which end at {ends}.", wide=True)
        return
    for column, name in enumerate(names[: MOST_PANELS - 1]):
        lines = [case.values[:, column] for case in cases]
        ends = ", ".join(significant(line[-1], 3) for line in lines)
        draw = partial(charts.draw_sweep, times=times, lines=lines, title=name)
        yield Chart(draw, f"{name} over time for each setting, ending at {ends}.")
    yield _sweep_key(cases)


def _drawn(cases: Sequence[Case]) -> list[Case]:
    """An even sample of a sweep's settings, few enough for their lines to be told apart."""
    picks = np.unique(np.linspace(0, len(cases) - 1, _MOST_LINES).round().astype(int))
    return [cases[index] for index in picks]


def _sweep_key(cases: Sequence[Case]) -> Chart:
    labels = [assignments(case.setting, 4) for case in cases]
    return Chart(partial(charts.draw_line_key, labels=labels), "Key to the settings.", is_key=True)


def ensemble_document(ensemble: Ensemble, ode: Floats | None, on_network: bool) -> Document:
    """`ode` is the deterministic solution to draw over the runs, if there is one."""
    times, first, cases = ensemble.times, ensemble.cases[0], _drawn(ensemble.cases)
    runs, end = len(first.values), f"t = {times[-1]:g}"
    band = f"central {text.level(first.level)} of the runs"

    def panels(draw: Callable[..., None], alt: str) -> list[Chart]:
        return [
            Chart(partial(draw, column=column, title=name), alt.format(name))
            for column, name in enumerate(ensemble.columns[:_MOST_ENSEMBLE_PANELS])
        ]

    if first.setting:
        caption, key = "Each line is the mean of the runs under one setting.", _sweep_key(cases)
        draw = partial(charts.draw_means, times=times, cases=cases)
        course = panels(draw, "The mean of {} over time, for each setting.")
    else:
        ode_name = "" if ode is None else "Well-mixed ODE" if on_network else "ODE"
        caption = text.sentences(
            f"The solid line is the mean of the runs, and the band holds the {band}.",
            f"The thin lines are up to {charts.MOST_DRAWN_RUNS} single runs.",
            ode_name and "The dashed line is the deterministic (ODE) solution.",
            _IGNORES_NETWORK if ode_name and on_network else "",
        )
        draw = partial(charts.draw_runs, times=times, runs=first, ode=ode)
        course = panels(draw, "Runs of {} over time, with their mean and band.")
        draw_key = partial(charts.draw_runs_key, band=band.capitalize(), ode=ode_name)
        key = Chart(draw_key, "Key to the lines.", is_key=True)
    swept = panels(partial(charts.draw_final_values, cases=ensemble.cases), "Final {} by setting.")
    histograms = panels(partial(charts.draw_histogram, cases=cases), "Histogram of the final {}.")
    dots = f"Each dot is the mean at {end}, and its bar holds the {band}."
    final = f"The runs' final values, at {end}."
    blocks = [
        _extinction(ensemble),
        _final_values(ensemble),
        Section("Over time", [Charts([*course, key], caption)]),
        Section("Across the sweep", [Charts(swept * (len(first.setting) == 1), dots)]),
        Section("Histograms", [Charts(histograms * (runs > 1), final)]),
        appendix(ensemble.model),
    ]
    process = "on a network" if on_network else "of the Markov chain"
    subtitle = f"{plural(runs, 'simulated run')} {process}, to {end}"
    return Document(ensemble.model.title, subtitle, blocks)


def _extinction(ensemble: Ensemble) -> Section | None:
    first = ensemble.cases[0]
    if not first.watched:
        return None
    rows = [
        (
            assignments(case.setting) or "All runs",
            f"{one.extinct:,} of {len(case.values):,}",
            text.percent(one.probability, 1),
            text.percent_span(one.interval),
        )
        for case in ensemble.cases[:_MOST_ENSEMBLE_ROWS]
        if (one := case.extinction)
    ]
    watched = listed(ensemble.columns[column] for column in first.watched)
    meaning = f"A run is extinct if nobody is left in {watched} at t = {ensemble.times[-1]:g}."
    headings = ("", "Extinct", "Probability", text.interval_name(first.level))
    return Section("Extinction", [Table("", headings, rows, [meaning])])


def _final_values(ensemble: Ensemble) -> Section:
    mixed = any(case.survived.any() and not case.survived.all() for case in ensemble.cases)

    def row(case: Runs, column: int) -> list[str]:
        name = ", ".join(filter(None, (ensemble.columns[column], assignments(case.setting))))
        mean, sd, low, _, high = (significant(part[-1, column], 4) for part in case.spread)
        surviving = [significant(part[-1, column], 4) for part in case.given_survival or ()]
        return [name, mean, sd, sd and f"{low} to {high}", *(surviving[:2] or ["", ""]) * mixed]

    columns, central = len(ensemble.columns), f"Central {text.level(ensemble.cases[0].level)}"
    headings = [f"At t = {ensemble.times[-1]:g}", "Mean", "SD", central]
    headings += ["Mean if not extinct", "SD if not extinct"] if mixed else []
    every = (row(case, column) for case in ensemble.cases for column in range(columns))
    rows = list(islice(every, _MOST_ENSEMBLE_ROWS))
    cut = len(rows) < len(ensemble.cases) * columns
    return Section(
        "Final values", [Table("", headings, rows, [_CUT_SHORT if cut else ""], wide=mixed)]
    )
