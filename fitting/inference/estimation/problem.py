"""A model, its unknowns and the data, as residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fitting.engines.overrides import default_values
from fitting.inference.estimation.likelihoods import NOISES, Noise
from fitting.inference.estimation.observables import Observable, with_gauges
from fitting.inference.estimation.predictor import RTOL, Predictor
from fitting.inference.optimise.local import Landscape
from fitting.inference.residuals import Linearised
from fitting.language.model import Model, Parameter
from fitting.support.arrays import Floats, Indices, Mask

_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Observations:
    """Rows in order of series and then time. `values` and `weights` are row × observable.

    A missing value is NaN. `series` has each row's position in `labels`, which is ("",) for one.
    """

    observables: tuple[Observable, ...]
    headings: tuple[str, ...]
    labels: tuple[str, ...]
    series: Indices
    times: Floats
    values: Floats
    weights: Floats
    start: float

    @property
    def seen(self) -> Mask:
        return ~np.isnan(self.values)

    @property
    def spanless(self) -> Mask:
        """The cells that would gather over no time at all."""
        gathers = [one.gathers for one in self.observables]
        return np.asarray((self.times == self.start)[:, None] & gathers)


class Unknown(NamedTuple):
    """`name` is the user's, and `parameter` the model's. With no `series` it is shared by all."""

    name: str
    parameter: str
    series: int | None
    start: Parameter


class Problem:
    """`fixed` has, for each series, the parameters' values that differ from the model's."""

    def __init__(
        self,
        model: Model,
        data: Observations,
        unknowns: Sequence[Unknown],
        fixed: Sequence[Mapping[str, float]],
        noise: str,
    ) -> None:
        self.model, self.data, self.unknowns, self._fixed = model, data, tuple(unknowns), fixed
        self._seen = seen = data.seen
        self.noise = NOISES[noise](data.values[seen], data.weights[seen], np.nonzero(seen)[0])
        self.start = np.array([one.start.value for one in unknowns])
        gauged, names = with_gauges(model, data.observables), list(model.parameters)
        self._precision = 10 * RTOL if gauged.model.compartments else _ROUNDING
        self._parts = []
        for index, own in enumerate(fixed):
            rows = np.flatnonzero(data.series == index)
            moving = [i for i, one in enumerate(unknowns) if one.series in (None, index)]
            places = [names.index(unknowns[i].parameter) for i in moving]
            values = default_values(model)
            values[[names.index(name) for name in own]] = list(own.values())
            predictor = Predictor(gauged, data.times[rows], data.start)
            seeds = np.eye(len(names))[places]
            self._parts.append(
                (slice(rows[0], rows[-1] + 1), moving, places, values, seeds, predictor)
            )

    def at_times(self, times: Sequence[Floats]) -> "Problem":
        """The same with nothing observed, at these times for each series."""
        series = np.repeat(np.arange(len(times)), [one.size for one in times])
        empty = np.full((series.size, len(self.data.observables)), np.nan)
        weights = np.broadcast_to(np.median(self.data.weights, axis=0), empty.shape)
        data = replace(
            self.data, series=series, times=np.concatenate(times), values=empty, weights=weights
        )
        return Problem(self.model, data, self.unknowns, self._fixed, self.noise.name)

    def predict(self, values: Floats) -> Linearised:
        """Row × observable."""
        shape = self.data.values.shape
        whole = Linearised(np.empty(shape), np.zeros((*shape, values.size)))
        for rows, moving, places, defaults, seeds, predictor in self._parts:
            parameters = defaults.copy()
            parameters[places] = values[moving]
            whole.values[rows], whole.jacobian[rows, :, moving] = predictor.at(parameters, seeds)
        return whole

    def expected(self, values: Floats) -> Linearised:
        """For each observed cell."""
        predicted = self.predict(values)
        return self.noise.expected(Linearised(*(part[self._seen] for part in predicted)))

    def residuals(self, values: Floats, noise: Noise | None = None) -> Linearised:
        return (noise or self.noise).residuals(self.expected(values))

    def landscape(self, noise: Noise) -> Landscape:
        low, high = np.array([(one.start.min, one.start.max) for one in self.unknowns]).T
        typical = np.where(self.start == 0, np.minimum(high - low, 1.0), np.abs(self.start))
        observed = noise.observed
        signal = np.sum(noise.weights * observed**2 / noise.variance(observed + 1))
        return Landscape(
            lambda values: self.residuals(values, noise),
            (low, high),
            typical,
            float(self._precision**2 * signal),
        )
