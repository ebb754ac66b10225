"""From wetness, leaving and intake to the college model's yearly means."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from fitting.arrays import Floats
from fitting.campus.published import Scale
from fitting.engines.ode import OdeSolver
from fitting.estimation.residuals import Linearised
from fitting.language.loader import load_model
from fitting.language.model import Model
from fitting.tables.survey import GROUPS

# Gives yearly means within about 1e-8, far inside any survey's error.
_RTOL, _ATOL = 1e-6, 1e-9


class Conditions(NamedTuple):
    wetness: float
    leaving: tuple[float, ...]
    intake: tuple[float, ...]


class Dynamics:
    """The college model on one wetness scale."""

    def __init__(self, scale: Scale) -> None:
        parameters = _college_model().parameters
        index = {name: position for position, name in enumerate(parameters)}
        rates = [index[name] for name in scale.rates]
        self._leaving = [index[f"leaving_{group}"] for group in GROUPS]
        self._intake = [index[f"intake_{group}"] for group in GROUPS]
        self._dry = np.array([parameter.value for parameter in parameters.values()])
        self._dry[rates] = scale.dry
        # dp/dw: along this one direction, a single extra system gives every mean's slope.
        self._per_wetness = np.zeros_like(self._dry)
        self._per_wetness[rates] = np.subtract(scale.wet, scale.dry)

    def yearly_means(self, years: int, schedule: Mapping[float, Conditions]) -> Floats:
        """Year × group. `schedule` gives the conditions from each time on, starting at 0."""
        parameters = np.array([self._parameters(conditions) for conditions in schedule.values()])
        return _solver(years, tuple(schedule)[1:]).solve_phases(parameters).means

    def yearly_means_and_slopes(self, years: int, conditions: Conditions) -> Linearised:
        """Year × group, with the exact derivative by wetness."""
        path = _solver(years, ()).solve_phases(
            self._parameters(conditions)[None], self._per_wetness[None, None]
        )
        return Linearised(path.means, path.mean_sensitivities)

    def _parameters(self, conditions: Conditions) -> Floats:
        parameters: Floats = self._dry + conditions.wetness * self._per_wetness
        parameters[self._leaving] = conditions.leaving
        parameters[self._intake] = conditions.intake
        return parameters


@cache
def _college_model() -> Model:
    return load_model("college")


@lru_cache(maxsize=64)
def _solver(years: int, change_times: tuple[float, ...]) -> OdeSolver:
    year_ends = np.arange(1.0, years + 1)
    return OdeSolver(_college_model(), year_ends, change_times=change_times, rtol=_RTOL, atol=_ATOL)
