"""ODE solutions and ensembles of stochastic runs, as JSON and as rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fitting.engines.simulation import Simulation, SweepRun
from fitting.engines.stochastic.ensemble import Ensemble, Runs, RunStatistics
from fitting.reporting.records.plain import DataTable, with_nulls
from fitting.support.arrays import Floats


def ode_record(simulation: Simulation) -> dict[str, Any]:
    names = simulation.columns
    cases = [
        {"sweep": case.setting, "values": dict(zip(names, with_nulls(case.values.T), strict=True))}
        for case in simulation.cases
    ]
    return {"simulated": True, "times": simulation.times.tolist(), "cases": cases}


def ensemble_record(ensemble: Ensemble) -> dict[str, Any]:
    cases = [_runs_record(case, ensemble.columns) for case in ensemble.cases]
    return {"simulated": True, "times": ensemble.times.tolist(), "cases": cases}


def _runs_record(case: Runs, names: Sequence[str]) -> dict[str, Any]:
    def by_name(statistics: RunStatistics) -> dict[str, Any]:
        return {
            name: {key: with_nulls(part[:, column]) for key, part in statistics._asdict().items()}
            for column, name in enumerate(names)
        }

    extinction, finals = case.extinction, {}
    for column, name in enumerate(names):
        counts, edges = case.histogram(column)
        histogram = {"edges": edges.tolist(), "counts": counts.tolist()}
        finals[name] = {"values": with_nulls(case.values[:, -1, column]), "histogram": histogram}
    return {
        "sweep": case.setting,
        "runs": len(case.values),
        "summary": by_name(case.spread),
        "extinction": extinction
        and {
            "of": [names[column] for column in case.watched],
            **extinction._asdict(),
            "interval": list(extinction.interval),
        },
        "given_survival": case.given_survival and by_name(case.given_survival),
        "final": finals,
    }


def ode_table(simulation: Simulation) -> DataTable:
    return _stacked(["time", *simulation.columns], simulation.times, simulation.cases)


def ensemble_table(ensemble: Ensemble) -> DataTable:
    runs, times, _ = ensemble.cases[0].values.shape
    index = np.column_stack([np.tile(ensemble.times, runs), np.arange(runs).repeat(times) + 1])
    return _stacked(["time", "run", *ensemble.columns], index, ensemble.cases)


def _stacked(columns: list[str], index: Floats, cases: Sequence[SweepRun | Runs]) -> DataTable:
    """One block of rows for each setting of the sweep, whose values fill the last columns."""
    size, blocks = len(index), []
    for case in cases:
        setting = np.tile([*case.setting.values()], (size, 1))
        blocks.append(np.column_stack([index, case.values.reshape(size, -1), setting]))
    return DataTable([*columns, *cases[0].setting], np.vstack(blocks))


def summary_table(ensemble: Ensemble, given_survival: bool) -> DataTable:
    rows = [
        [time, name, *(part[row, column] for part in statistics), *case.setting.values()]
        for case in ensemble.cases
        if (statistics := case.given_survival if given_survival else case.spread)
        for row, time in enumerate(ensemble.times)
        for column, name in enumerate(ensemble.columns)
    ]
    return DataTable(["time", "name", *RunStatistics._fields, *ensemble.cases[0].setting], rows)


def extinction_table(ensemble: Ensemble) -> DataTable:
    rows = [
        [len(case.values), one.extinct, one.probability, *one.interval, *case.setting.values()]
        for case in ensemble.cases
        if (one := case.extinction)
    ]
    columns = ["runs", "extinct", "probability", "low", "high", *ensemble.cases[0].setting]
    return DataTable(columns, rows)
