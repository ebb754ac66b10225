"""The options that the campus jobs share, checked once."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from fitting.api.given import Numbers, confidence, number, numbers
from fitting.campus.assumptions import Assumptions, assume
from fitting.campus.scale import Scale
from fitting.campus.scale_file import Calibrated, load_scale
from fitting.errors import InputError, listed, quoted
from fitting.tables.options import Reading, ReadingOptions, check_reading
from fitting.tables.survey import GROUPS, Survey
from fitting.tables.turnover import checked_intake, checked_leaving

# Numbers in the order of the groups, or labelled with their names.
ByGroup: TypeAlias = Numbers | Mapping[str, float]
# "published", "initial", a calibration file, or the result of `calibrate`.
Ranges: TypeAlias = str | os.PathLike[str] | Calibrated


@dataclass(frozen=True)
class Settings:
    leaving: tuple[float, ...] | None
    intake: tuple[float, ...] | None
    scale: Scale
    level: float
    reading: Reading

    def assumptions(self, survey: Survey | None) -> Assumptions:
        return assume(survey, self.leaving, self.intake)

    def record(self) -> dict[str, object]:
        return {
            "leaving": self.leaving and list(self.leaving),
            "intake": self.intake and list(self.intake),
            "ranges": self.scale.name,
            "ranges_sha256": self.scale.sha256,
            "level": self.level,
            **self.reading.record(),
        }


def check_settings(
    leaving: ByGroup | None,
    intake: ByGroup | None,
    ranges: Ranges,
    level: float,
    reading: ReadingOptions,
) -> Settings:
    return Settings(
        None if leaving is None else checked_leaving(_by_group(leaving, "leaving"), "leaving"),
        None if intake is None else checked_intake(_by_group(intake, "intake"), "intake"),
        load_scale(ranges),
        confidence(level),
        check_reading(reading),
    )


def _by_group(given: ByGroup, option: str) -> list[float]:
    # A pandas Series is no Mapping, but its labels count as much as a dict's keys.
    labelled = dict(given.items()) if hasattr(given, "items") else {}
    if not any(isinstance(label, str) for label in labelled):
        return numbers(list(labelled.values()) or given, option)
    if set(labelled) != set(GROUPS):
        raise InputError(
            f"{option}: labelled {listed(map(quoted, labelled))}. Label one value each with "
            f"{listed(GROUPS)}."
        )
    return [number(labelled[group], option) for group in GROUPS]
