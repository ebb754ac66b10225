"""A wetness scale, and what a study that calibrated it adds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from fitting.language.entries import Entry
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey


@dataclass(frozen=True)
class ModelDiscrepancy:
    """How far campuses lie off the model in every year alike.

    `dispersion` is the study's pooled X² over its `df`. A lasting miss does not shrink as a survey
    grows, so the excess over 1 is in proportion to the respondents.
    """

    dispersion: float
    per_respondent: float
    df: float

    def of(self, survey: Survey) -> float:
        return 1 + self.per_respondent * float(survey.counts.sum())


@dataclass(frozen=True)
class SpreadPrior:
    """A lognormal prior on the spread: the sd of a campus's log rates about the scale's."""

    median: float
    log_sd: float


@dataclass(frozen=True, eq=False)
class Study:
    """`covariance` is of the dry ends and then the wet ends. `draws` is draw × end × rate.

    `regression` is the file's regression of wetness on covariates, which is checked only when a
    scenario uses it. Its intervals are at `level`.
    """

    wetness: Mapping[str, float]
    misfit: ModelDiscrepancy | None = None
    covariance: Floats | None = field(default=None, repr=False)
    draws: Floats | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()
    spread: SpreadPrior | None = None
    regression: Entry | None = field(default=None, repr=False)
    level: float = 0.95


@dataclass(frozen=True, eq=False)
class Scale:
    """Each rate at wetness 0 (dry) and 1 (wet). In between, rates lie on a straight line.

    `model_text` is a user's edited college model. `sha256` is of the file that the scale came from.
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
        """End × rate."""
        return np.array([self.dry, self.wet])

    def at(self, wetness: float) -> Floats:
        return np.asarray(np.array([1 - wetness, wetness]) @ self.ends)

    def with_ends(self, ends: Floats) -> "Scale":
        """Other ranges for the same rates, about which no study has said anything."""
        dry, wet = np.reshape(ends, (2, -1)).tolist()
        return replace(self, dry=tuple(dry), wet=tuple(wet), study=None, sha256=None)

    @property
    def drawn(self) -> list["Scale"]:
        """The bootstrap's scales, if there was one."""
        draws = self.study.draws if self.study else None
        return [] if draws is None else [self.with_ends(ends) for ends in draws]


@dataclass(frozen=True)
class Rank:
    """How many of the "published" campuses, or the "study" ones, are drier and wetter."""

    drier: int
    wetter: int
    among: int
    campuses: str

    @classmethod
    def of(cls, wetness: float, others: ArrayLike, campuses: str) -> "Rank":
        gaps = np.subtract(others, wetness)
        return cls(int(np.sum(gaps < 0)), int(np.sum(gaps > 0)), gaps.size, campuses)
