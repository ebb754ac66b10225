"""A result as sections of words and tables, which the terminal and the page both show."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from rich.console import Console
from rich.text import Text

from fitting.reporting.screen import console, facts, table
from fitting.support.arrays import Floats
from fitting.tables.values.text import escaped, tidy

# More would make a report slow, and a figure too long to read.
MOST_PANELS = 12


@dataclass(frozen=True)
class Grid:
    """The first column, and the last if `worded`, hold words. The rest hold figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    worded: bool = False


@dataclass(frozen=True)
class Section:
    """A `detail` appears in the report alone. Figures find their section by its heading."""

    heading: str
    text: str = ""
    code: Sequence[str] = ()
    grid: Grid | None = None
    facts: Sequence[tuple[str, str]] = ()
    detail: bool = False


@dataclass(frozen=True)
class View:
    title: str
    subtitle: str
    sections: Sequence[Section]


def figure(value: float | None, digits: int = 6) -> str:
    if value is None or math.isnan(value):
        return ""
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:z.{digits}g}"


def assignments(values: Mapping[str, float], digits: int = 6) -> str:
    return ", ".join(f"{name} = {figure(value, digits)}" for name, value in values.items())


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def or_null(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def nulled(values: Floats) -> Any:
    """As lists for JSON, which has no NaN."""
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()


def csv_text(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def cell(value: object) -> object:
        if isinstance(value, float):
            return f"{value:z.12g}" if math.isfinite(value) else ""
        return escaped(value) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(cell, headings))
    writer.writerows(map(cell, row) for row in rows)
    return text.getvalue()


def print_view(view: View) -> None:
    _show(view, console())


def view_text(view: View) -> str:
    screen = console()
    with screen.capture() as captured:
        _show(view, screen)
    lines = Text.from_ansi(captured.get()).plain.splitlines()
    return "\n".join(line.rstrip() for line in lines).strip()


def _show(view: View, screen: Console) -> None:
    screen.print(tidy(f"{view.title}: {view.subtitle}"), style="bold")
    for section in (one for one in view.sections if not one.detail):
        screen.print()
        if section.text:
            screen.print(section.text)
        for line in section.code:
            screen.print(tidy(line) if not line.isprintable() else line, soft_wrap=True)
        if section.grid:
            grid = table(*section.grid.headings)
            grid.columns[-1].justify = "left" if section.grid.worded else "right"
            grid.caption = " " if any(text for _, text in section.facts) else None
            for row in section.grid.rows:
                grid.add_row(*map(tidy, row))
            screen.print(grid)
        if section.facts:
            screen.print(facts(section.facts))
