"""Which parameters are free, which are shared among series, and where each starts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fitting.engines import overrides
from fitting.errors import InputError, quoted, suggestion
from fitting.inference.problem import FreeParameter
from fitting.language.model import Model

MAX_FREE = 500
_IN_SERIES = re.compile(r"(?P<name>[^\[]+)\[(?P<series>.*)\]")


class ParameterOptions(NamedTuple):
    """The options of `estimate` that concern the parameters, once checked."""

    free: Sequence[str]
    separate: Sequence[str]
    set: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class SeriesParameter(FreeParameter):
    """A free value of the model's parameter `target`, in one `series` or, if None, in all."""

    target: str = ""
    series: int | None = None


class Parameterisation(NamedTuple):
    """A model with the user's values, its free parameters, and each series' own fixed values."""

    model: Model
    free: dict[str, SeriesParameter]
    fixed: list[dict[str, float]]


def choose_parameters(
    model: Model, labels: Sequence[str], options: ParameterOptions
) -> Parameterisation:
    """`labels` names the series. A table with no column of series has the one label ""."""
    values, name_series = options.set, "Name the column of series with `series=`."
    if not options.free and not options.separate:
        example = quoted(",".join(list(model.parameters)[:2]))
        remedy = f"Give some, as in `free={example}`."
        raise InputError("no parameter is named.", remedy, option="free")
    if options.separate and not labels[0]:
        raise InputError("the data have one series.", name_series, option="separate")
    by_series = {key: found for key in values if (found := _IN_SERIES.fullmatch(key))}
    for_all = {key: value for key, value in values.items() if key not in by_series}
    model = overrides.with_values(model, for_all, "set", options.bounds)
    shared = {overrides.parameter_name(model, name, "free"): name for name in options.free}
    apart = {overrides.parameter_name(model, name, "separate"): name for name in options.separate}
    targets = [overrides.parameter_name(model, one["name"], "set") for one in by_series.values()]
    model = overrides.with_adjustable(model, [*shared, *apart, *targets])

    fixed: list[dict[str, float]] = [{} for _ in labels]
    for (key, match), target in zip(by_series.items(), targets, strict=True):
        if (label := match["series"]) not in labels or not label:
            remedy = suggestion(label, labels) if labels[0] else name_series
            raise InputError(f"no series is named {quoted(label)}.", remedy, option="set")
        if target in shared and target not in apart:
            raise InputError(
                f"{quoted(shared[target])} is free and shared, so no series has its own value.",
                "Add it to `separate=`, or drop it from `free=`.",
                option="set",
            )
        overrides.check_value(key, model.parameters[target], values[key], "set")
        fixed[labels.index(label)][target] = values[key]

    free = {}
    for target, name in (shared | apart).items():
        given = model.parameters[target]
        if given.min == given.max:
            problem = f"the min of {quoted(name)} equals its max, so it cannot vary."
            raise InputError(problem, "Widen them with `bounds=`.", option="free")
        for series in range(len(labels)) if target in apart else [None]:
            value = given.value if series is None else fixed[series].get(target, given.value)
            scale = abs(value) or min(given.max - given.min, 1.0)
            free[name if series is None else f"{name}[{labels[series]}]"] = SeriesParameter(
                value, given.min, given.max, given.about, scale, target=target, series=series
            )
    if len(free) > MAX_FREE:
        problem = f"{len(free):,} values to fit are over the limit of {MAX_FREE}."
        raise InputError(problem, "Share more parameters among the series.", option="free")
    return Parameterisation(model, free, fixed)
