"""Any model, wrapped as residuals against observed compartments."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fitting.arrays import Floats
from fitting.engines.ode import OdeSolver
from fitting.errors import InputError, quoted, suggestion
from fitting.estimation.noise import differences
from fitting.estimation.residuals import Linearised, Residuals
from fitting.language.model import Model

if TYPE_CHECKING:
    import pandas as pd


def model_residuals(model: Model, data: "pd.DataFrame", free: Sequence[str]) -> Residuals:
    """Model minus data, as a function of the `free` parameters.

    `data` has a `time` column (or index) and a column for each observed compartment. Rows may come
    in any order and repeat a time, and missing cells are skipped.
    """
    names = list(dict.fromkeys([free] if isinstance(free, str) else free))
    for name in names or [""]:
        if name not in model.parameters:
            raise InputError(
                f"{model.source}: no parameter {quoted(name)} to set free. "
                f"{suggestion(name, model.parameters)}"
            )
    times, columns, observed = _observations(model, data)
    distinct_times, rows = np.unique(times, return_inverse=True)
    solver = OdeSolver(model, distinct_times)
    cells = np.ix_(rows, np.array(columns))

    def evaluate(values: Floats) -> Linearised:
        path = solver.solve(dict(zip(names, values, strict=True)), names)
        predicted = Linearised(path.states[cells], path.state_sensitivities[cells])
        return differences(predicted, observed)

    return Residuals(evaluate, {name: model.parameters[name] for name in names})


def _observations(model: Model, data: "pd.DataFrame") -> tuple[Floats, list[int], Floats]:
    table = data.reset_index() if data.index.name == "time" else data
    compartments = list(model.compartments)
    observed = [name for name in compartments if name in table.columns]
    if "time" not in table.columns or not observed or table.columns.has_duplicates:
        raise InputError(
            'data: needs a column "time" and one for each observed compartment, each named once. '
            f"The compartments are {', '.join(compartments)}."
        )
    try:
        numbers = table[["time", *observed]].to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"data: {error}. Leave only numbers and missing values.") from None
    if np.isinf(numbers).any() or np.isnan(numbers[:, 1:]).all():
        raise InputError("data: the observations are infinite or all missing. Give finite numbers.")
    return numbers[:, 0], [compartments.index(name) for name in observed], numbers[:, 1:]
