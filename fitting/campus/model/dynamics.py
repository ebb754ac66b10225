"""Solves the college model for its yearly means, given wetness, leaving and intake."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fitting.campus.model.college import INTAKE, LEAVING, college_model
from fitting.campus.model.scale import Scale
from fitting.engines.ode.batch import BatchSolver
from fitting.inference.problem import Linearised
from fitting.support.arrays import Floats
from fitting.tables.survey import GROUPS

# Gives yearly means within about 1e-8, far inside any survey's error.
_RTOL, _ATOL = 1e-6, 1e-9
# The published scale needs under 100 steps. A search that reaches absurd rates must fail soon.
_MOST_STEPS_A_YEAR = 5_000
# Gives yearly means within about 1e-5, far inside the Monte Carlo error of any summary of draws.
_BATCH_RTOL, _BATCH_ATOL = 3e-4, 1e-6


class Conditions(NamedTuple):
    """A campus's wetness, and each group's leaving rate and share of new students."""

    wetness: float
    leaving: tuple[float, ...]
    intake: tuple[float, ...]


class Dynamics:
    """The college model on one wetness scale, ready to solve.

    A phase is a span of time in which every parameter is constant.
    """

    def __init__(self, scale: Scale) -> None:
        model = college_model(scale.model_text)
        parameters, self._model_text = model.parameters, scale.model_text
        self.names = tuple(parameters)
        index = {name: position for position, name in enumerate(parameters)}
        self._rates = rates = [index[name] for name in scale.rates]
        self._leaving = [index[name] for name in LEAVING]
        self._intake = [index[name] for name in INTAKE]
        self._groups = [list(model.compartments).index(group) for group in GROUPS]
        self._dry = np.array([parameter.value for parameter in parameters.values()])
        self._dry[rates] = scale.dry
        # dp/dw: along this one direction, a single extra system gives every mean's slope.
        self._per_wetness = np.zeros_like(self._dry)
        self._per_wetness[rates] = np.subtract(scale.wet, scale.dry)

    def yearly_means(self, years: int, conditions: Conditions) -> Floats:
        """Each group's mean size in each year, as year × group."""
        return self.phased_means(years, (), self._parameters(conditions)[None])

    def phased_means(
        self, years: int, change_times: tuple[float, ...], parameters: Floats
    ) -> Floats:
        """Yearly means from phase × parameter. A new phase starts at each of `change_times`."""
        path = _solver(self._model_text, years, change_times).solve_phases(parameters)
        return path.means[:, self._groups]

    def parameters_of_draws(self, rates: Floats, leaving: Floats, intake: Floats) -> Floats:
        """The model's parameters as draw × phase × parameter.

        `rates` is draw × phase × rate, and the others are draw × group.
        """
        # Draws lie next to each other in memory, which gives numpy long rows to work along.
        parameters = np.empty((*rates.shape[:2], self._dry.size), order="F")
        parameters[:] = self._dry
        parameters[..., self._rates] = rates
        parameters[..., self._leaving] = leaving[:, None]
        parameters[..., self._intake] = intake[:, None]
        return parameters

    def means_of_draws(
        self, years: int, change_times: tuple[float, ...], parameters: Floats
    ) -> Floats:
        """Draw × year × group, from draw × phase × parameter. NaN where a draw fails."""
        order = np.argsort(np.abs(parameters[:, 0]).max(axis=1), kind="stable")
        solver = _solver(self._model_text, years, change_times, for_draws=True)
        means = solver.means(parameters.T.take(order, axis=-1).T)
        return means.T[self._groups].take(np.argsort(order), axis=-1).T

    def parameters_along(self, conditions: Conditions, wetness: Floats) -> Floats:
        """Phase × parameter, with this wetness in each phase in place of the conditions' own."""
        dry = self._parameters(conditions._replace(wetness=0.0))
        return np.asarray(dry + wetness[:, None] * self._per_wetness)

    def means_by_wetness(self, years: int, conditions: Conditions) -> Linearised:
        """Yearly means, with their exact derivative with respect to wetness."""
        parameters = self._parameters(conditions)[None]
        return self._linearised(years, parameters, self._per_wetness[None, None])

    def means_by_change(
        self, years: int, conditions: Conditions, time: float, after: float
    ) -> Linearised:
        """Yearly means if wetness becomes `after` at `time`, with derivatives for both values."""
        parameters = self.parameters_along(conditions, np.array([conditions.wetness, after]))
        directions = np.eye(2)[:, :, None] * self._per_wetness
        return self._linearised(years, parameters, directions, (time,))

    def means_by_rates(self, years: int, conditions: Conditions, rates: Floats) -> Linearised:
        """Yearly means at these rates, ignoring wetness, with the derivative for each rate."""
        parameters = self._parameters(conditions)
        parameters[self._rates] = rates
        return self._linearised(years, parameters[None], np.eye(len(parameters))[None, self._rates])

    def _linearised(
        self,
        years: int,
        parameters: Floats,
        directions: Floats,
        change_times: tuple[float, ...] = (),
    ) -> Linearised:
        path = _solver(self._model_text, years, change_times).solve_phases(parameters, directions)
        return Linearised(path.means[:, self._groups], path.mean_sensitivities[:, self._groups])

    def _parameters(self, conditions: Conditions) -> Floats:
        parameters: Floats = self._dry + conditions.wetness * self._per_wetness
        parameters[self._leaving] = conditions.leaving
        parameters[self._intake] = conditions.intake
        return parameters


@lru_cache(maxsize=128)
def _solver(
    model_text: str | None, years: int, change_times: tuple[float, ...], for_draws: bool = False
) -> BatchSolver:
    return BatchSolver(
        college_model(model_text),
        np.arange(1.0, years + 1),
        change_times=change_times,
        method="explicit",
        rtol=_BATCH_RTOL if for_draws else _RTOL,
        atol=_BATCH_ATOL if for_draws else _ATOL,
        max_steps=_MOST_STEPS_A_YEAR * years,
    )
