"""Which parameters are free, which are shared among series, and where each starts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fitting.engines import overrides
from fitting.errors import InputError, quoted, suggestion
from fitting.inference.estimation.problem import Unknown
from fitting.language.model import Model

MAX_UNKNOWNS = 500
_IN_SERIES = re.compile(r"(?P<name>[^\[]+)\[(?P<series>.*)\]")


def choose_unknowns(
    model: Model,
    labels: Sequence[str],
    free: Sequence[str],
    separate: Sequence[str],
    values: Mapping[str, float],
    bounds: Mapping[str, tuple[float, float]],
) -> tuple[Model, list[Unknown], list[dict[str, float]]]:
    """The model with its new values, the unknowns, and each series' own fixed values."""
    if not free and not separate:
        example = ",".join(list(model.parameters)[:2])
        raise InputError(f"free: no parameter is named. Give some, as in --free {example}.")
    if separate and not labels[0]:
        raise InputError(
            "separate: the data have one series. Name the column of series with --series."
        )
    own = {name: found for name in values if (found := _IN_SERIES.fullmatch(name))}
    model = overrides.with_values(
        model, {n: values[n] for n in values if n not in own}, "set", bounds
    )
    names = {overrides.parameter_name(model, name, "free"): name for name in free}
    apart = {overrides.parameter_name(model, name, "separate"): name for name in separate}
    settings = {
        key: overrides.parameter_name(model, one["name"], "set") for key, one in own.items()
    }
    model = overrides.with_adjustable(model, [*names, *apart, *settings.values()])
    fixed: list[dict[str, float]] = [{} for _ in labels]
    for key, parameter in settings.items():
        if (label := own[key]["series"]) not in labels or not label:
            remedy = suggestion(label, labels) if labels[0] else "Name their column with --series."
            raise InputError(f"set: no series is named {quoted(label)}. {remedy}")
        if parameter in names and parameter not in apart:
            raise InputError(
                f"set: {quoted(names[parameter])} is free and shared, so no series has a value of "
                "its own. Add it to --separate, or drop it from --free."
            )
        overrides.check_value(key, model.parameters[parameter], values[key], "set")
        fixed[labels.index(label)][parameter] = values[key]

    unknowns = []
    for parameter, name in (names | apart).items():
        start = model.parameters[parameter]
        if start.min == start.max:
            raise InputError(
                f"free: the min of {quoted(name)} equals its max, so it cannot vary. Widen them "
                "with --bounds."
            )
        if parameter not in apart:
            unknowns.append(Unknown(name, parameter, None, start))
        for index, label in enumerate(labels if parameter in apart else ()):
            first = replace(start, value=fixed[index].get(parameter, start.value))
            unknowns.append(Unknown(f"{name}[{label}]", parameter, index, first))
    if len(unknowns) > MAX_UNKNOWNS:
        raise InputError(
            f"free: {len(unknowns):,} values to fit are over the limit of {MAX_UNKNOWNS}. Share "
            "more parameters among the series."
        )
    return model, unknowns, fixed
