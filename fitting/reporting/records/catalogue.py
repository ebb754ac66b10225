"""A model's description as JSON."""

from pathlib import Path
from typing import Any

from fitting.language.model import Model
from fitting.reporting.records.plain import or_null


def model_record(model: Model, equations: list[str]) -> dict[str, Any]:
    return {
        "name": Path(model.source).stem,
        "title": model.title,
        "sha256": model.sha256,
        "compartments": {name: start.text for name, start in model.compartments.items()},
        "parameters": {
            name: {"value": p.value, "min": or_null(p.min), "max": or_null(p.max), "about": p.about}
            for name, p in model.parameters.items()
        },
        "definitions": {name: formula.text for name, formula in model.definitions.items()},
        "flows": {
            name: {"from": dict(flow.sources), "to": dict(flow.targets), "rate": flow.rate.text}
            for name, flow in model.flows.items()
        },
        "equations": equations,
        "source": model.text,
    }
