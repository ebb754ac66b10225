"""A model with no compartments: plain curves in t."""

from collections.abc import Sequence

import numpy as np

from fitting.engines.expressions import Dual, Evaluator, parameter_duals
from fitting.language.model import Model
from fitting.language.tree import TIME, Expression
from fitting.support.arrays import Floats


class Curves:
    """An evaluator, at fixed times, of outputs that depend only on t and the parameters."""

    def __init__(self, model: Model, times: Floats, outputs: Sequence[Expression]) -> None:
        self._model, self._times, self._evaluate = model, times, Evaluator(model, outputs)

    def at(self, values: Floats, seeds: Floats) -> tuple[Floats, Floats]:
        """The values as time × output, and derivatives along seeds of direction × parameter."""
        given = {**parameter_duals(self._model, values, seeds), TIME: Dual(np.asarray(self._times))}
        return self._evaluate.stacked(given, self._times.shape, len(seeds))
