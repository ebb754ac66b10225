"""The published wetness scales, and the 32 campuses measured on them (Ackleh et al., 2009)."""

import csv
from dataclasses import dataclass
from functools import cache

from fitting import bundled
from fitting.errors import InputError, quoted, suggestion

PUBLISHED = "published"
_COLUMN_PREFIXES = {PUBLISHED: "fifteenth", "initial": "initial"}


@dataclass(frozen=True)
class Scale:
    """Each rate at wetness 0 (dry) and 1 (wet). In between, rates lie on a straight line."""

    name: str
    rates: tuple[str, ...]
    dry: tuple[float, ...]
    wet: tuple[float, ...]


@dataclass(frozen=True)
class Standing:
    """How many of the published campuses are drier and wetter, out of how many."""

    drier: int
    wetter: int
    among: int


def load_scale(name: str) -> Scale:
    if name not in _COLUMN_PREFIXES:
        raise InputError(
            f"ranges: unknown scale {quoted(name)}. {suggestion(str(name), _COLUMN_PREFIXES)}"
        )
    rows = _read("ranges.csv")
    dry, wet = (
        tuple(float(row[f"{_COLUMN_PREFIXES[name]}_{end}"]) for row in rows)
        for end in ("dry", "wet")
    )
    return Scale(name, tuple(row["parameter"] for row in rows), dry, wet)


@cache
def published_wetness() -> tuple[float, ...]:
    return tuple(sorted(float(row["wetness"]) for row in _read("published_wetness.csv")))


def standing(least_squares_wetness: float) -> Standing:
    """The published values are least-squares estimates, so only such an estimate compares."""
    others = published_wetness()
    return Standing(
        drier=sum(other < least_squares_wetness for other in others),
        wetter=sum(other > least_squares_wetness for other in others),
        among=len(others),
    )


def _read(name: str) -> list[dict[str, str]]:
    with (bundled.DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
