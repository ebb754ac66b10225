"""Simulates a study whose true scale and wetness values are known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fitting.campus.calibration.rates import rate_bounds
from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.dynamics import Conditions, Dynamics
from fitting.campus.model.published import published_wetness
from fitting.campus.model.scale import Scale, Study
from fitting.campus.wetness import cautions
from fitting.campus.wetness.likelihood import SETTLING_YEARS
from fitting.tables.survey import GROUPS, SIMULATED, Survey

# Invented, so that `explain=` has something to find: outlets per square mile rise with wetness.
_OUTLETS_AT_DRY, _OUTLETS_PER_WETNESS, _OUTLET_SCATTER = 10, 40, 0.4
_RESIDENTIAL_SHARE = 20 / 32


@dataclass(frozen=True)
class StudyDesign:
    """The campuses and surveys to simulate, and how far they depart from the model.

    `noise` and `misfit` are the log-scale sds of factors on each group's size, drawn each year and
    once for each campus. The true scale's rates differ from the given one's by up to `rate_factor`.
    """

    wetness: Sequence[float]
    years: int
    respondents: int
    noise: float
    misfit: float
    rate_factor: float


def like_published(campuses: int) -> list[float]:
    """The published wetness values, or for another number of campuses, their quantiles."""
    values = published_wetness()
    if campuses == len(values):
        return list(values)
    quantiles = np.quantile(values, (np.arange(campuses) + 0.5) / campuses)
    return [round(float(value), 4) for value in quantiles]


def simulate(
    design: StudyDesign, scale: Scale, assumptions: Assumptions, seed: int
) -> tuple[list[Survey], Scale]:
    """The surveys, and the true scale with each campus's true wetness."""
    scale_stream, *streams = np.random.default_rng(seed).spawn(1 + len(design.wetness))
    factors = design.rate_factor ** scale_stream.uniform(-1, 1, scale.ends.shape)
    truth = scale.with_ends(np.clip(scale.ends * factors, *rate_bounds(scale)))
    dynamics, digits = Dynamics(truth), len(str(len(streams)))
    surveys = []
    for number, (wetness, random) in enumerate(zip(design.wetness, streams, strict=True), 1):
        start = Conditions(wetness, assumptions.leaving, assumptions.intake)
        means = dynamics.yearly_means(SETTLING_YEARS + design.years, start)[SETTLING_YEARS:]
        outlets = (_OUTLETS_AT_DRY + _OUTLETS_PER_WETNESS * wetness) * random.lognormal(
            0, _OUTLET_SCATTER
        )
        facts = {
            "outlet_density": f"{outlets:.1f}",
            "residential": str(int(random.random() < _RESIDENTIAL_SHARE)),
        }
        sizes = means.clip(0) * random.lognormal(0, design.misfit, len(GROUPS))
        sizes *= random.lognormal(0, design.noise, means.shape)
        counts = random.multinomial(design.respondents, sizes / sizes.sum(axis=1, keepdims=True))
        surveys.append(
            Survey(
                campus=f"{SIMULATED} {number:0{digits}}",
                years=tuple(range(1, design.years + 1)),
                columns=GROUPS,
                counts=counts.astype(float),
                leaving=assumptions.leaving,
                intake=assumptions.intake,
                covariates={name: (text,) * design.years for name, text in facts.items()},
            )
        )
    true_wetness = {one.campus: w for one, w in zip(surveys, design.wetness, strict=True)}
    return surveys, replace(truth, study=Study(true_wetness, warnings=(cautions.SIMULATED_SCALE,)))
