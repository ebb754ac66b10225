"""Scenarios for a front that builds them: those to start from, and what a change can act on."""

from fitting.campus.decisions.policies.changes import INTAKE, LEAVING, WETNESS, Change, Policy
from fitting.campus.decisions.policies.presets import POLICY_START, cut, published_policies
from fitting.campus.decisions.policies.scenario_file import (
    DEFAULT_YEARS,
    FORMAT_VERSION,
    load_scenarios,
)
from fitting.campus.model import college, published
from fitting.support.files import MemoryFile

__all__ = [
    "BY_GROUP",
    "DEFAULT_YEARS",
    "FORMAT_VERSION",
    "POLICY_START",
    "WETNESS",
    "Change",
    "Policy",
    "cut",
    "published_policies",
    "rates",
    "read_policies",
]

BY_GROUP = (LEAVING, INTAKE)


def read_policies(file: MemoryFile) -> tuple[Policy, ...]:
    return load_scenarios(file, published.load_scale(published.PUBLISHED)).policies


def rates() -> dict[str, str]:
    """Each rate that a change can name, and what it is."""
    model = college.college_model(published.load_scale(published.PUBLISHED).model_text)
    return {
        name: parameter.about or name
        for name, parameter in model.parameters.items()
        if name not in college.LEAVING + college.INTAKE
    }
