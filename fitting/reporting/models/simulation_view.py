"""Simulated runs as rows, as JSON and in words."""

from collections.abc import Iterator
from typing import Any

from fitting.engines.simulation import Simulation
from fitting.reporting.models.description import appendix
from fitting.reporting.models.view import Grid, Section, View, assignments, figure, nulled

COURSE = "Over time"
_MOST_ROWS, _MOST_COLUMNS = 30, 10


def headings(simulation: Simulation) -> list[str]:
    return ["time", *simulation.columns, *simulation.cases[0].setting]


def rows(simulation: Simulation) -> Iterator[list[float]]:
    for case in simulation.cases:
        for time, values in zip(simulation.times.tolist(), case.values, strict=True):
            yield [time, *values.tolist(), *case.setting.values()]


def record(simulation: Simulation) -> dict[str, Any]:
    cases = [
        {
            "sweep": case.setting,
            "values": dict(zip(simulation.columns, nulled(case.values.T), strict=True)),
        }
        for case in simulation.cases
    ]
    return {"simulated": True, "times": simulation.times.tolist(), "cases": cases}


def view(simulation: Simulation) -> View:
    times, cases, columns = simulation.times, simulation.cases, simulation.columns[:_MOST_COLUMNS]
    lines = [
        (label, *map(figure, case.values[row, : len(columns)]))
        for case in cases[:_MOST_ROWS]
        for label, row in (
            [(assignments(case.setting), -1)]
            if case.setting
            else [(f"t = {times[row]:g}", row) for row in (0, -1)]
        )
    ]
    heading = f"At t = {times[-1]:g}" if cases[0].setting else "When"
    cut = len(cases) > _MOST_ROWS or len(columns) < len(simulation.columns)
    ends = Section(
        "Where it ends",
        "Only the first are shown here. The table of values has them all." * cut,
        grid=Grid((heading, *columns), lines),
    )
    subtitle = f"simulated from t = {times[0]:g} to {times[-1]:g}"
    sections = [Section(COURSE, detail=True), ends, *appendix(simulation.model)]
    return View(simulation.model.title, subtitle, sections)
