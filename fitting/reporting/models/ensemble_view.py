"""Many runs as rows, as JSON and in words."""

from collections.abc import Iterator
from typing import Any

from fitting.engines.stochastic.ensemble import Ensemble, Runs, RunStatistics
from fitting.engines.stochastic.network import NetworkProcess
from fitting.errors import listed
from fitting.reporting.models.description import appendix
from fitting.reporting.models.simulation_view import COURSE
from fitting.reporting.models.view import Grid, Section, View, assignments, figure, nulled, percent

FINAL_SIZES, ACROSS_THE_SWEEP = "Final sizes", "Across the sweep"
MOST_DRAWN_RUNS = 20
_MOST_ROWS = 60


def headings(ensemble: Ensemble) -> list[str]:
    return ["time", "run", *ensemble.columns, *ensemble.cases[0].setting]


def rows(ensemble: Ensemble) -> Iterator[list[float]]:
    times = ensemble.times.tolist()
    for case in ensemble.cases:
        for number, run in enumerate(case.values, 1):
            for time, values in zip(times, run.tolist(), strict=True):
                yield [time, number, *values, *case.setting.values()]


def summary_table(ensemble: Ensemble, given_survival: bool) -> tuple[list[str], list[list[Any]]]:
    found = [
        [time, name, *(part[row, column] for part in spread), *case.setting.values()]
        for case in ensemble.cases
        if (spread := case.given_survival if given_survival else case.spread)
        for row, time in enumerate(ensemble.times)
        for column, name in enumerate(ensemble.columns)
    ]
    return ["time", "name", *RunStatistics._fields, *ensemble.cases[0].setting], found


def extinction_table(ensemble: Ensemble) -> tuple[list[str], list[list[Any]]]:
    found = [
        [
            len(case.values),
            chance.extinct,
            chance.probability,
            *chance.interval,
            *case.setting.values(),
        ]
        for case in ensemble.cases
        if (chance := case.extinction)
    ]
    return ["runs", "extinct", "probability", "low", "high", *ensemble.cases[0].setting], found


def record(ensemble: Ensemble) -> dict[str, Any]:
    cases = [_case_record(ensemble, case) for case in ensemble.cases]
    return {"simulated": True, "times": ensemble.times.tolist(), "cases": cases}


def _case_record(ensemble: Ensemble, case: Runs) -> dict[str, Any]:
    def by_name(spread: RunStatistics) -> dict[str, Any]:
        return {
            name: {key: nulled(values[:, column]) for key, values in spread._asdict().items()}
            for column, name in enumerate(ensemble.columns)
        }

    extinction, finals = case.extinction, {}
    for column, name in enumerate(ensemble.columns):
        counts, edges = case.histogram(column)
        histogram = {"edges": edges.tolist(), "counts": counts.tolist()}
        finals[name] = {"values": nulled(case.values[:, -1, column]), "histogram": histogram}
    return {
        "sweep": case.setting,
        "runs": len(case.values),
        "summary": by_name(case.spread),
        "extinction": extinction
        and {
            "of": [ensemble.columns[column] for column in case.watched],
            **extinction._asdict(),
            "interval": list(extinction.interval),
        },
        "given_survival": case.given_survival and by_name(case.given_survival),
        "final": finals,
    }


def ode_name(ensemble: Ensemble) -> str:
    return "well-mixed ODE" if isinstance(ensemble.engine, NetworkProcess) else "ODE"


def view(ensemble: Ensemble) -> View:
    times, first = ensemble.times, ensemble.cases[0]
    runs, level = len(first.values), percent(first.level)
    course = (
        f"The solid line is the mean of the runs, the band holds the middle {level} of them, and "
        f"the thin lines are up to {MOST_DRAWN_RUNS} single runs. The dashed line is the "
        f"{ode_name(ensemble)}, which knows no chance."
    )
    if first.setting:
        course = "Each line is the mean of the runs under one setting."
    sections = [*_extinction(ensemble), _ends(ensemble), Section(COURSE, course, detail=True)]
    if len(first.setting) == 1:
        words = f"The mean at t = {times[-1]:g}, with the middle {level} of the runs."
        sections.append(Section(ACROSS_THE_SWEEP, words, detail=True))
    if runs > 1:
        sections.append(
            Section(FINAL_SIZES, f"How the runs stand at t = {times[-1]:g}.", detail=True)
        )
    where = "on a network" if isinstance(ensemble.engine, NetworkProcess) else "as a Markov chain"
    subtitle = f"{runs:,} simulated run{'s' * (runs > 1)} {where}, to t = {times[-1]:g}"
    return View(ensemble.model.title, subtitle, [*sections, *appendix(ensemble.model)])


def _extinction(ensemble: Ensemble) -> Iterator[Section]:
    first = ensemble.cases[0]
    lines = [
        (
            assignments(case.setting) or "All runs",
            f"{chance.extinct:,} of {len(case.values):,}",
            f"{chance.probability:.1%}",
            " to ".join(f"{end:.1%}" for end in chance.interval),
        )
        for case in ensemble.cases[:_MOST_ROWS]
        if (chance := case.extinction)
    ]
    if lines:
        watched = listed(ensemble.columns[column] for column in first.watched)
        grid = Grid(("", "Died out", "Probability", f"{percent(first.level)} interval"), lines)
        yield Section(
            "Extinction", f"Nobody left in {watched} at t = {ensemble.times[-1]:g}:", grid=grid
        )


def _ends(ensemble: Ensemble) -> Section:
    mixed = any(case.survived.any() and not case.survived.all() for case in ensemble.cases)

    def lines() -> Iterator[list[str]]:
        for case in ensemble.cases:
            every, surviving = case.spread, case.given_survival
            for column, name in enumerate(ensemble.columns):
                label = ", ".join(filter(None, (name, assignments(case.setting))))
                mean, sd, low, _, high = (figure(part[-1, column], 4) for part in every)
                alive = (
                    [figure(part[-1, column], 4) for part in surviving[:2]]
                    if surviving
                    else ["", ""]
                )
                yield [label, mean, sd, f"{low} to {high}" * bool(sd), *alive * mixed]

    middle = f"Middle {percent(ensemble.cases[0].level)}"
    names = [
        f"At t = {ensemble.times[-1]:g}",
        "Mean",
        "SD",
        middle,
        *["Mean if it survives", "SD"] * mixed,
    ]
    shown = [line for _, line in zip(range(_MOST_ROWS), lines(), strict=False)]
    cut = len(ensemble.cases) * len(ensemble.columns) > _MOST_ROWS
    return Section(
        "Where it ends", "Only the first are shown; --json has all." * cut, grid=Grid(names, shown)
    )
