"""Replaces a model's parameter values, bounds or starting values."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from fitting.engines.expressions import Evaluator, parameter_duals
from fitting.errors import InputError, quoted, suggestion
from fitting.language.model import Model, Parameter
from fitting.language.tree import Name
from fitting.support.arrays import Floats
from fitting.support.locations import with_option

_PRECISION = 1e-12


def default_values(model: Model) -> Floats:
    return np.array([parameter.value for parameter in model.parameters.values()], dtype=float)


def starting_state(model: Model, values: Floats | None = None) -> Floats:
    starts = Evaluator(model, [formula.tree for formula in model.compartments.values()])
    given = parameter_duals(model, default_values(model) if values is None else values)
    return starts.stacked(given, (), 0)[0]


def absolute_tolerance(model: Model) -> float:
    """A tolerance far below the smallest starting value, whatever unit the model counts in."""
    sizes = np.abs(starting_state(model))
    return _PRECISION * max(float(sizes[sizes > 0].min(initial=1.0)), 1e-30)


def parameter_name(model: Model, name: str, option: str) -> str:
    """The parameter that a user's name stands for. A compartment stands for its start, "S(0)"."""
    if name in model.parameters:
        return name
    if name.removesuffix("(0)") in model.compartments:
        return f"{name.removesuffix('(0)')}(0)"
    location = with_option(model.source, option)
    if name in model.definitions:
        raise InputError(
            f"{quoted(name)} is a definition, worked out from other names.",
            "Name a parameter, or a compartment for its starting value.",
            location,
        )
    known = [*(one for one in model.parameters if "(" not in one), *model.compartments]
    raise InputError(
        f"no parameter or compartment is named {quoted(name)}.", suggestion(name, known), location
    )


def with_adjustable(model: Model, names: Iterable[str]) -> Model:
    """Turn each starting value among these names, such as "S(0)", into a parameter."""
    compartments, parameters = dict(model.compartments), dict(model.parameters)
    for compartment, value in zip(model.compartments, starting_state(model).tolist(), strict=True):
        name = f"{compartment}(0)"
        if name in names and name not in parameters:
            least = 0.0 if value >= 0 else -math.inf
            parameters[name] = Parameter(value, least, about=f"the start of {compartment}")
            compartments[compartment] = replace(compartments[compartment], tree=Name(name))
    return replace(model, compartments=compartments, parameters=parameters)


def with_values(
    model: Model,
    values: Mapping[str, float],
    option: str,
    bounds: Mapping[str, tuple[float, float]] | None = None,
) -> Model:
    """The model with these values and bounds. `option` names the values' keyword in errors.

    New bounds clip a value from the model file, but a value that the user gave must lie within
    them.
    """
    limits = {parameter_name(model, name, "bounds"): ends for name, ends in (bounds or {}).items()}
    chosen = {parameter_name(model, name, option): value for name, value in values.items()}
    model = with_adjustable(model, {*limits, *chosen})
    parameters = dict(model.parameters)
    for name, (low, high) in limits.items():
        inside = min(max(parameters[name].value, low), high)
        parameters[name] = replace(parameters[name], value=inside, min=low, max=high)
    for name, value in chosen.items():
        check_value(name, parameters[name], value, option)
        parameters[name] = replace(parameters[name], value=value)
    return replace(model, parameters=parameters)


def check_value(name: str, parameter: Parameter, value: float, option: str) -> None:
    if not (math.isfinite(value) and parameter.min <= value <= parameter.max):
        raise InputError(
            f"{value:g} is outside the bounds of {quoted(name)}, {parameter.min:g} to "
            f"{parameter.max:g}.",
            "Give a finite value within them, or change the model file.",
            option=option,
        )
