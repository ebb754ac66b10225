"""The options that the campus jobs share, checked once."""

import os
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from typing import TypeAlias

from fitting.api.common.validation import Numbers, confidence_level, number, numbers, seed_from
from fitting.campus.model.assumptions import Assumptions, assume
from fitting.campus.model.scale import Scale
from fitting.campus.model.scale_file import Calibrated, load_scale
from fitting.campus.wetness.posterior import DEFAULT_SEED
from fitting.errors import InputError, Location, listed, quoted
from fitting.tables.survey import GROUPS, Survey
from fitting.tables.turnover import checked_intake, checked_leaving
from fitting.tables.values.options import Reading, ReadingOptions, check_reading

# Numbers in the order of the groups, or labelled with their names.
ByGroup: TypeAlias = Numbers | Mapping[str, float]
# "published", "initial", a calibration file, or the result of `calibrate`.
Ranges: TypeAlias = str | os.PathLike[str] | Calibrated
MOST_SAMPLED_UNASKED = 100


@dataclass(frozen=True)
class Settings:
    """The checked options that the campus jobs share."""

    leaving: tuple[float, ...] | None
    intake: tuple[float, ...] | None
    scale: Scale
    level: float
    reading: Reading
    seed: int
    own_rates: bool | None

    def assumptions(self, survey: Survey | None) -> Assumptions:
        return assume(survey, self.leaving, self.intake)

    def leads_with_own(self, campuses: Sized) -> bool:
        """Whether a result for these campuses is shown with own rates."""
        return len(campuses) <= MOST_SAMPLED_UNASKED if self.own_rates is None else self.own_rates

    def record(self) -> dict[str, object]:
        return {
            "leaving": self.leaving and list(self.leaving),
            "intake": self.intake and list(self.intake),
            "ranges": self.scale.name,
            "ranges_sha256": self.scale.sha256,
            "level": self.level,
            **self.reading.record(),
        }

    def sampling_record(self) -> dict[str, object]:
        """The same, for a job that can fit own rates."""
        return {**self.record(), "seed": self.seed, "own_rates": self.own_rates}


def check_settings(
    leaving: ByGroup | None,
    intake: ByGroup | None,
    ranges: Ranges,
    level: float,
    reading: ReadingOptions,
    seed: int | None = None,
    own_rates: bool | None = None,
) -> Settings:
    if own_rates not in (None, True, False):
        raise InputError(
            f"{quoted(own_rates)} is not a choice.", "Give True, False or None.", option="own_rates"
        )
    return Settings(
        None if leaving is None else checked_leaving(*_by_group(leaving, "leaving")),
        None if intake is None else checked_intake(*_by_group(intake, "intake")),
        load_scale(ranges),
        confidence_level(level),
        check_reading(reading),
        DEFAULT_SEED if seed is None else seed_from(seed),
        None if own_rates is None else bool(own_rates),
    )


def _by_group(given: ByGroup, option: str) -> tuple[list[float], Location]:
    # A pandas Series is no Mapping, but its labels count as much as a dict's keys.
    labelled = dict(given.items()) if hasattr(given, "items") else {}
    if not any(isinstance(label, str) for label in labelled):
        return numbers(list(labelled.values()) or given, option), Location(option=option)
    if set(labelled) != set(GROUPS):
        raise InputError(
            f"labelled {listed(map(quoted, labelled))}.",
            f"Label one value each with {listed(GROUPS)}.",
            option=option,
        )
    return [number(labelled[group], option) for group in GROUPS], Location(option=option)
