"""R0, equilibria and bifurcations as JSON and as rows."""

from dataclasses import asdict
from typing import Any

from fitting.analysis.equilibria import Equilibrium
from fitting.analysis.procedure import Analysis
from fitting.reporting.records.plain import DataTable


def record(analysis: Analysis) -> dict[str, Any]:
    r0, diagram, names = analysis.r0, analysis.diagram, analysis.model.compartments
    bistable = diagram.bistable if diagram else None
    return {
        "applies": analysis.applies,
        "r0": r0 and r0.value,
        "r0_formula": r0 and r0.formula,
        "elasticities": r0 and r0.elasticities,
        "free_state": r0 and r0.free_state,
        "conserved": [asdict(total) for total in analysis.conserved],
        "equilibria": [_equilibrium_record(one) for one in analysis.equilibria],
        "folds": [asdict(fold) for fold in diagram.folds] if diagram else [],
        "thresholds": [asdict(one) for one in diagram.thresholds] if diagram else [],
        "backward": diagram and diagram.backward,
        "bistable": None if bistable is None else [list(span) for span in bistable],
        "stability_changes": list(diagram.stability_changes) if diagram else [],
        "branches": [
            {
                "branch": one.branch,
                "stable": one.stable,
                "values": one.values.tolist(),
                "states": dict(zip(names, one.states.T.tolist(), strict=True)),
            }
            for one in (diagram.segments if diagram else ())
        ],
    }


def _equilibrium_record(one: Equilibrium) -> dict[str, Any]:
    roots = None if one.eigenvalues is None else [[z.real, z.imag] for z in one.eigenvalues]
    return {
        "state": one.state,
        "stable": one.stable,
        "isolated": one.isolated,
        "eigenvalues": roots,
    }


def table(analysis: Analysis) -> DataTable:
    """A row for each equilibrium, or for each point of each branch if a parameter was varied."""
    diagram, columns = analysis.diagram, [*analysis.model.compartments, "stable"]
    if not diagram:
        return DataTable(columns, [[*e.state.values(), e.stable] for e in analysis.equilibria])
    rows = [
        [value, *state, one.stable, one.branch]
        for one in diagram.segments
        for value, state in zip(one.values, one.states, strict=True)
    ]
    return DataTable([diagram.parameter, *columns, "branch"], rows)
