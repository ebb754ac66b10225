"""Any model, wrapped as residuals against observed compartments."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.arrays import Floats
from fitting.engines.ode import OdeSolver
from fitting.engines.timeline import distinct_times
from fitting.errors import InputError, quoted, suggestion
from fitting.estimation.noise import differences
from fitting.estimation.residuals import Linearised, Residuals
from fitting.language.loader import ModelSource, as_model
from fitting.language.model import Model, Parameter

if TYPE_CHECKING:
    import pandas as pd


def model_residuals(
    model: ModelSource, data: "pd.DataFrame", free: Sequence[str], **solver_options: Any
) -> Residuals:
    """Model minus data, as a function of the `free` parameters.

    `data` has a `time` column (or index) and a column for each observed compartment. Rows may come
    in any order and repeat a time, and missing cells are skipped. Options go to `OdeSolver`.
    """
    model = as_model(model)
    parameters = _free_parameters(model, [free] if isinstance(free, str) else list(free))
    names = list(parameters)
    times, columns, observed = _observations(model, data)
    stops = distinct_times(times)
    solver = OdeSolver(model, stops, **solver_options)
    cells = np.ix_(np.searchsorted(stops, times, side="right") - 1, np.array(columns))

    def evaluate(values: Floats) -> Linearised:
        path = solver.solve(dict(zip(names, values, strict=True)), names)
        predicted = Linearised(path.states[cells], path.state_sensitivities[cells])
        return differences(predicted, observed)

    return Residuals(evaluate, parameters)


def _free_parameters(model: Model, names: list[str]) -> dict[str, Parameter]:
    for name in names or [""]:
        if name not in model.parameters:
            raise InputError(
                f"{model.source}: no parameter {quoted(name)} to set free. "
                f"{suggestion(name, model.parameters)}"
            )
        if model.parameters[name].min == model.parameters[name].max:
            raise InputError(
                f"{model.source}, parameter {quoted(name)}: its min equals its max, so it cannot "
                "be free. Widen the bounds."
            )
    return {name: model.parameters[name] for name in names}


def _observations(model: Model, data: "pd.DataFrame") -> tuple[Floats, list[int], Floats]:
    table = data.reset_index() if data.index.name == "time" and "time" not in data else data
    compartments = list(model.compartments)
    observed = [name for name in table.columns if name != "time"]
    if "time" not in table or not observed or table.columns.has_duplicates:
        raise InputError(
            'data: needs a column "time" and one for each observed compartment, each named once.'
        )
    for name in observed:
        if name not in compartments:
            remedy = suggestion(
                str(name), compartments, "Drop it, or give it a compartment's name."
            )
            raise InputError(f"data: the column {quoted(name)} is not a compartment. {remedy}")
    if table["time"].dtype.kind in "mM":
        raise InputError('data: "time" holds dates or spans. Give numbers, in the model\'s unit.')
    try:
        numbers = table[["time", *observed]].to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"data: {error}. Leave only numbers and missing values.") from None
    if np.isinf(numbers).any() or np.isnan(numbers[:, 1:]).all():
        raise InputError("data: the observations are infinite or all missing. Give finite numbers.")
    return numbers[:, 0], [compartments.index(name) for name in observed], numbers[:, 1:]
