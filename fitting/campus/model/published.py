"""The published wetness scales, and the 32 campuses measured on them (Ackleh et al., 2009)."""

import csv
from functools import cache

from fitting.campus.model.scale import Scale
from fitting.support import bundled
from fitting.tables.survey import GROUPS, Survey

PUBLISHED = "published"
_COLUMN_PREFIXES = {PUBLISHED: "fifteenth", "initial": "initial"}
NAMES = tuple(_COLUMN_PREFIXES)


def load_scale(name: str) -> Scale:
    rows = _read("ranges.csv")
    dry, wet = (
        tuple(float(row[f"{_COLUMN_PREFIXES[name]}_{end}"]) for row in rows)
        for end in ("dry", "wet")
    )
    return Scale(name, tuple(row["parameter"] for row in rows), dry, wet)


def peers(scale: Scale) -> tuple[float, ...]:
    """The wetness of the campuses that were measured on this scale, if any were."""
    if scale.study:
        return tuple(scale.study.wetness.values())
    return published_wetness() if scale.name == PUBLISHED else ()


def other_campuses(survey: Survey, scale: Scale) -> list[float]:
    """The wetness of the campuses measured on this scale, leaving out this survey's own."""
    if scale.study:
        return [value for name, value in scale.study.wetness.items() if name != survey.campus]
    school_17 = [[float(row[group]) for group in GROUPS] for row in _read("school17.csv")]
    itself = "School 17" if survey.counts.tolist() == school_17 else None
    rows = _read("published_wetness.csv") if scale.name == PUBLISHED else []
    return [float(row["wetness"]) for row in rows if row["campus"] != itself]


@cache
def published_wetness() -> tuple[float, ...]:
    return tuple(float(row["wetness"]) for row in _read("published_wetness.csv"))


def _read(name: str) -> list[dict[str, str]]:
    with (bundled.DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
