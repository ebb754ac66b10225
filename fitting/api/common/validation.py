"""Validation of options, which users may give as text or as Python values."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from fitting.errors import InputError, quoted
from fitting.support.executor import Executor
from fitting.support.progress import Progress

# One number, several, or text such as "20,60".
Numbers: TypeAlias = float | str | Iterable[float]
# One name, several, or text such as "beta,gamma".
Names: TypeAlias = str | Iterable[str]
# A dict, or texts such as "beta=1.2".
Pairs: TypeAlias = Mapping[str, Any] | str | Iterable[str]

_NEXT_PAIR = re.compile(r",(?=[^,=\[\]]+(?:\[[^\]]*\])?\s*=)")


def confidence_level(given: float) -> float:
    level = number(given, "level")
    if not 0.5 <= level < 1:
        raise InputError(
            f"{level:g} is not a confidence level.",
            "Give one from 0.5 to below 1, such as 0.95.",
            option="level",
        )
    return level


def make_executor(workers: int, cluster: str | None, progress: Progress | None) -> Executor:
    count = integer_between(workers, "workers", 1, 1024)
    if cluster is not None and count > 1:
        raise InputError(
            "a cluster has workers of its own.", "Give one or the other.", option="workers"
        )
    if cluster is not None and not (isinstance(cluster, str) and cluster.strip()):
        raise InputError(
            "no address is given.",
            "Give the scheduler's, such as tcp://127.0.0.1:8786.",
            option="cluster",
        )
    return Executor(count, cluster, progress)


def seed_from(given: int) -> int:
    return integer_between(given, "seed", 0, 2**63)


def texts(given: Names | None) -> list[str]:
    """A list of texts. `given` is compared with None, since an array has no truth value."""
    return [] if given is None else [given] if isinstance(given, str) else list(map(str, given))


def names(given: Names | None) -> list[str]:
    parts = (part.strip() for text in texts(given) for part in str(text).split(","))
    return list(dict.fromkeys(filter(None, parts)))


def pairs(given: Pairs | None, option: str, example: str) -> list[tuple[str, Any]]:
    if hasattr(given, "items"):  # a pandas Series is no Mapping
        return [(str(name), value) for name, value in given.items()]  # type: ignore[union-attr]
    found = []
    for text in texts(given):
        name, sign, value = map(str.strip, str(text).partition("="))
        if not (name and sign and value):
            raise InputError(
                f"cannot read {quoted(text)}.", f'Write it like "{example}".', option=option
            )
        found.append((name, value))
    return found


def by_name(given: Pairs | None, option: str, example: str) -> dict[str, Any]:
    """The same, where each name may come once and one text may hold "a=1,b=2"."""
    if isinstance(given, str | list | tuple):
        given = [part for text in texts(given) for part in _NEXT_PAIR.split(text)]
    found: dict[str, Any] = {}
    for name, value in pairs(given, option, example):
        if name in found:
            raise InputError(f"{quoted(name)} is given twice.", "Give it once.", option=option)
        found[name] = value
    return found


def values(given: Pairs | None) -> dict[str, float]:
    """What `set` overrides."""
    return {name: number(one, "set") for name, one in by_name(given, "set", "beta=0.9").items()}


def span(given: object, option: str, open_ended: bool = False) -> tuple[float, float]:
    """From "0.2:1.5" or a pair. An end left out is infinite."""
    ends = given.split(":") if isinstance(given, str) else given
    if isinstance(ends, list | tuple) and len(ends) == 2:
        low, high = (
            sign * math.inf if end is None or end == "" else number(end, option)
            for sign, end in zip((-1, 1), ends, strict=True)
        )
        if low < high and (open_ended or math.isfinite(high - low)):
            return low, high
    raise InputError(
        f"{quoted(given)} is not a range.",
        "Give the lower end and then the higher, as in beta=0.2:1.5.",
        option=option,
    )


def numbers(given: float | str | Iterable[float | str], option: str) -> list[float]:
    if isinstance(given, str):
        return [number(part, option) for part in given.split(",")]
    if isinstance(given, Iterable):
        return [number(part, option) for part in given]
    return [number(given, option)]


def integer_between(given: float | str, option: str, least: int, most: int) -> int:
    value = given if isinstance(given, int) else number(given, option)
    if not (least <= value <= most and value % 1 == 0):
        raise InputError(
            f"{given} is out of range.",
            f"Give a whole number from {least} to {most:,}.",
            option=option,
        )
    return int(value)


def number_between(given: float, option: str, least: float, most: float, example: float) -> float:
    if not least <= (value := number(given, option)) <= most:
        problem = f"{value:g} is not from {least:g} to {most:g}."
        raise InputError(problem, f"Give one such as {example:g}.", option=option)
    return value


def paths_among(*given: object) -> tuple[Path, ...]:
    """The options that may name files, which no output may then overwrite."""
    return tuple(Path(one).absolute() for one in given if isinstance(one, str | os.PathLike))


def number(given: float | str, option: str) -> float:
    try:
        return float(given) + 0.0  # adding zero turns -0 into 0
    except (TypeError, ValueError):
        raise InputError(
            f"{quoted(given)} is not a number.",
            "Write plain digits, with a point for decimals and commas between several numbers.",
            option=option,
        ) from None
