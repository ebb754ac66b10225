"""The options that the campus jobs share, checked once."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from fitting.campus.assumptions import Assumptions, assume
from fitting.campus.scale import Scale
from fitting.campus.scale_file import load_scale
from fitting.errors import InputError, listed, quoted
from fitting.tables.options import Reading, ReadingOptions, check_reading
from fitting.tables.survey import GROUPS, Survey
from fitting.tables.turnover import checked_intake, checked_leaving

# One number, several, or text such as "20,60".
Numbers: TypeAlias = float | str | Iterable[float]
# The same in the order of the groups, or labelled with their names.
ByGroup: TypeAlias = Numbers | Mapping[str, float]
# "published", "initial", or a calibration file.
Ranges: TypeAlias = str | os.PathLike[str]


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
    confidence = number(level, "level")
    if not 0.5 <= confidence < 1:
        raise InputError(
            f"level: {confidence:g} is not a confidence level. Give one from 0.5 to below 1, such "
            "as 0.95."
        )
    return Settings(
        None if leaving is None else checked_leaving(_by_group(leaving, "leaving"), "leaving"),
        None if intake is None else checked_intake(_by_group(intake, "intake"), "intake"),
        load_scale(ranges),
        confidence,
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


def numbers(given: float | str | Iterable[float | str], option: str) -> list[float]:
    if isinstance(given, str):
        return [number(part, option) for part in given.split(",")]
    if isinstance(given, Iterable):
        return [number(part, option) for part in given]
    return [number(given, option)]


def whole(given: int | str, option: str, least: int, most: int) -> int:
    value = given if isinstance(given, int) else number(given, option)
    if not (least <= value <= most and value % 1 == 0):
        raise InputError(
            f"{option}: {given} is out of range. Give a whole number from {least} to {most:,}."
        )
    return int(value)


def number(given: float | str, option: str) -> float:
    try:
        return float(given) + 0.0  # adding zero turns -0 into 0
    except (TypeError, ValueError):
        raise InputError(
            f"{option}: {quoted(given)} is not a number. Write plain digits, with a point for "
            "decimals and commas between several numbers."
        ) from None
