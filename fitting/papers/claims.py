"""A paper's claim beside our figure, with a verdict that follows from a stated tolerance."""

import math
from typing import TypedDict

from fitting.reporting.records.papers import DIFFERS, NEEDS_DATA, REPRODUCED, Claim
from fitting.reporting.views.text import significant


class Parallelism(TypedDict):
    """The keywords that spread a job over processes, which each paper passes on."""

    workers: int
    cluster: str | None


def between(
    where: str, statement: str, said: str, ours: float, ends: tuple[float, float], why: str = ""
) -> Claim:
    """The claim holds if `ours` lies between the `ends`. `why` explains it if it does not."""
    holds = ends[0] <= ours <= ends[1]
    verdict, remark = (REPRODUCED, "") if holds else (DIFFERS, why)
    return Claim(where, statement, said, float(ours), _tolerance(*ends), verdict, remark)


def near(
    where: str, statement: str, published: float, ours: float, within: float, why: str = ""
) -> Claim:
    ends = (published - within, published + within)
    return between(where, statement, significant(published, 5), ours, ends, why)


def above(where: str, statement: str, said: str, ours: float, least: float, why: str = "") -> Claim:
    return between(where, statement, said, ours, (least, math.inf), why)


def below(where: str, statement: str, said: str, ours: float, most: float, why: str = "") -> Claim:
    return between(where, statement, said, ours, (-math.inf, most), why)


def untestable(where: str, statement: str, said: object, ours: float, note: str = "") -> Claim:
    """A claim that needs unpublished data, beside our figure from a simulated study."""
    remark = f"{note} Ours is from the simulated study, and shows the method only.".lstrip()
    return Claim(where, statement, str(said), float(ours), "", NEEDS_DATA, remark)


def _tolerance(low: float, high: float) -> str:
    if math.isinf(high - low):
        return f"up to {significant(high)}" if math.isinf(low) else f"{significant(low)} or more"
    middle, half_width = significant((low + high) / 2, 5), significant((high - low) / 2, 2)
    return f"{middle} ± {half_width}" if high > low else "exactly"
