"""A wetness scale, and what is known about it from the study that calibrated it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from fitting.language.entries import Entry
from fitting.support.aliases import alias
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey


@dataclass(frozen=True)
class ModelDiscrepancy:
    """How far a study's campuses depart from the model in ways that persist across years.

    `dispersion` is the study's pooled Pearson X² divided by its `df`. A persistent departure does
    not shrink as a survey grows, so the dispersion's excess over 1 is proportional to the number of
    respondents.
    """

    dispersion: float
    per_respondent: float
    df: float

    def of(self, survey: Survey) -> float:
        """The dispersion to expect for a survey of this size."""
        return 1 + self.per_respondent * float(survey.counts.sum())


@dataclass(frozen=True)
class SpreadPrior:
    """A lognormal prior on the spread: the sd of a campus's log rates about the scale's."""

    median: float
    log_sd: float


@dataclass(frozen=True, eq=False)
class Study:
    """What a calibration found besides the ranges, such as each campus's `wetness`.

    `covariance` is of the dry ends followed by the wet ends. `draws` holds the bootstrap's scales,
    as draw × end × rate. `regression` is the file's regression of wetness on covariates, with
    intervals at `level`. It is checked only when a scenario uses it.
    """

    wetness: Mapping[str, float]
    discrepancy: ModelDiscrepancy | None = None
    covariance: Floats | None = field(default=None, repr=False)
    draws: Floats | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()
    spread: SpreadPrior | None = None
    regression: Entry | None = field(default=None, repr=False)
    level: float = 0.95
    misfit = alias("discrepancy")


@dataclass(frozen=True, eq=False)
class Scale:
    """A wetness scale: each rate at wetness 0 (dry) and 1 (wet), with a straight line between.

    `model_text` is a user's edited college model. `sha256` is the checksum of the scale's file.
    """

    name: str
    rates: tuple[str, ...]
    dry: tuple[float, ...]
    wet: tuple[float, ...]
    model_text: str | None = field(default=None, repr=False)
    study: Study | None = field(default=None, repr=False)
    sha256: str | None = None

    @property
    def ends(self) -> Floats:
        """The dry and the wet rates, as end × rate."""
        return np.array([self.dry, self.wet])

    def at(self, wetness: float) -> Floats:
        """The rates at this wetness."""
        return np.asarray(np.array([1 - wetness, wetness]) @ self.ends)

    def with_ends(self, ends: Floats) -> "Scale":
        """A scale with other ranges for the same rates, and without this one's study."""
        dry, wet = np.reshape(ends, (2, -1)).tolist()
        return replace(self, dry=tuple(dry), wet=tuple(wet), study=None, sha256=None)

    @property
    def drawn(self) -> list["Scale"]:
        """The bootstrap's scales, if there was one."""
        draws = self.study.draws if self.study else None
        return [] if draws is None else [self.with_ends(ends) for ends in draws]


@dataclass(frozen=True)
class Rank:
    """A campus's place among the "published" or "study" campuses, by wetness."""

    drier: int
    wetter: int
    among: int
    campuses: str

    @classmethod
    def of(cls, wetness: float, others: ArrayLike, campuses: str) -> "Rank":
        gaps = np.subtract(others, wetness)
        return cls(int(np.sum(gaps < 0)), int(np.sum(gaps > 0)), gaps.size, campuses)
