"""Scores a draft by the edits that it needs before it gives an export's true counts.

An edit sets or deletes one entry of the rules, such as a heading, a group's condition or one
column's table of answers. Deleting the questions counts as an edit only if nothing else is changed.
"""

import copy
import importlib
import inspect
import itertools
import json
import pkgutil
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fitting
from benchmarks.drafts import sets

# These come with right counts too, so they warn of nothing.
_ROUTINE_NOTES = ("The counts are weighted", "These data are simulated", "Years are academic")


class Verdict(StrEnum):
    RIGHT = "right"
    ONE_EDIT = "one edit"
    MORE_EDITS = "more edits"
    SILENTLY_WRONG = "wrong without a warning"


@dataclass(frozen=True)
class SimulatedExport:
    """A file, and the truth about each of its respondents.

    `groups` has full names, such as "problem+binge", and None for a row that must not be counted.
    `edits` are what someone with the codebook might change, as in {"columns.drinks": "Q4"}. The
    value None deletes an entry. Only those that are needed count.
    """

    path: Path
    groups: Iterable[str | None]
    years: Iterable[int] | None = None
    campuses: Iterable[str] | None = None
    weights: Iterable[float] | None = None
    edits: Mapping[str, Any] = field(default_factory=dict)


def set_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(sets.__path__)]


def exports_of(name: str) -> dict[str, Callable[[Path], SimulatedExport]]:
    module = importlib.import_module(f"{sets.__name__}.{name}")
    return {
        title: make
        for title, make in vars(module).items()
        if inspect.isfunction(make) and make.__module__ == module.__name__ and title[0] != "_"
    }


def score(export: SimulatedExport) -> tuple[Verdict, int]:
    """The verdict on the export's draft, and the number of questions that it asks."""
    truth, path = true_counts(export), export.path.with_name("draft.rules.toml")
    path.write_text(fitting.suggest_rules(export.path), encoding="utf-8")
    rules = tomllib.loads(path.read_text(encoding="utf-8"))
    questions = len(rules.pop("unsettled", ()))
    if result := _tabulated(export.path, path):
        if agrees(result, truth):
            return Verdict.RIGHT, questions
        if all(note.startswith(_ROUTINE_NOTES) for note in result.warnings):
            return Verdict.SILENTLY_WRONG, questions
    edited = path.with_name("edited.rules.toml")
    for edits in ((), *itertools.combinations(export.edits.items(), 1)):
        lines = (f"{key} = {_toml(value)}\n" for key, value in _edited(rules, edits).items())
        edited.write_text("".join(lines), encoding="utf-8")
        if (result := _tabulated(export.path, edited)) and agrees(result, truth):
            return Verdict.ONE_EDIT, questions
    return Verdict.MORE_EDITS, questions


def _tabulated(export: Path, rules: Path) -> fitting.TabulationResult | None:
    try:
        return fitting.tabulate(export, rules=rules)
    except fitting.InputError:
        return None


def true_counts(export: SimulatedExport) -> dict[tuple[str, int, str], float]:
    """By campus, year and group. Weighted counts sum to Kish's effective sample size."""
    rows = pd.DataFrame({"group": list(export.groups)})
    for name, values, otherwise in (
        ("campus", export.campuses, ""),
        ("year", export.years, 0),
        ("weight", export.weights, 1.0),
    ):
        rows[name] = otherwise if values is None else list(values)
    counts = {}
    for (campus, year), survey in rows.dropna().groupby(["campus", "year"]):
        scale = survey.weight.sum() / (survey.weight**2).sum()
        for group, total in survey.groupby("group").weight.sum().items():
            counts[campus, year, group] = total * scale
    return counts


def agrees(result: fitting.TabulationResult, truth: dict[tuple[str, int, str], float]) -> bool:
    """Whether every count is exact. A lone campus or year may have any name."""
    campuses, years = ({key[part] for key in truth} for part in (0, 1))
    found = [
        (
            min(campuses) if len(campuses) == 1 else survey.campus,
            min(years) if len(years) == 1 else year,
            group,
            count,
        )
        for survey in result.campuses
        for year, counts in zip(survey.years, survey.counts, strict=True)
        for group, count in zip(survey.columns, counts, strict=True)
        if count
    ]
    return sorted(one[:3] for one in found) == sorted(truth) and all(
        np.isclose(one[3], truth[one[:3]]) for one in found
    )


def _edited(rules: dict[str, Any], edits: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    rules = copy.deepcopy(rules)
    for place, value in edits:
        *tables, key = place.split(".")
        table = rules
        for name in tables:
            table = table.setdefault(name, {})
        table[key] = value
        if value is None:
            del table[key]
    return rules


def _toml(value: Any) -> str:
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    return "{" + ", ".join(f"{_toml(str(k))} = {_toml(v)}" for k, v in value.items()) + "}"
