"""Where a result's counts came from, as JSON and in words."""

from dataclasses import asdict
from typing import Any

from fitting.errors import listed
from fitting.reporting.disclosure import SMALLEST_SHOWN
from fitting.tables.reader import Provenance
from fitting.tables.respondents.tally import Tally, as_reason


def input_record(provenance: Provenance) -> dict[str, Any]:
    origin, rules, tally = provenance.origin, provenance.rules, provenance.tally
    by_year = tally.set_aside_by_year if tally else {}
    return {
        "name": origin.name,
        "sha256": origin.sha256,
        "sheet": provenance.sheet,
        "rules": rules and {"name": rules.name, "sha256": rules.sha256},
        "rows": tally
        and {**asdict(tally), "set_aside_by_year": {str(y): n for y, n in by_year.items()}},
    }


def rows_in_words(tally: Tally, show_small_counts: bool = True) -> list[str]:
    def said(count: int) -> str:
        shown = show_small_counts or not 0 < count < SMALLEST_SHOWN
        return f"{count:,}" if shown else f"under {SMALLEST_SHOWN}"

    lines = [
        f"Rows: {said(tally.read)} read, {said(tally.filtered_out)} filtered out, "
        f"{said(tally.set_aside)} set aside and {said(tally.classified)} classified."
    ]
    if tally.set_aside:
        reasons = (f"{said(n)} {as_reason(name)}" for name, n in tally.set_aside_for.items())
        lines.append(f"Set aside: {listed(reasons)}.")
    if len(tally.set_aside_by_year) > 1:
        years = (f"{said(n)} in {year}" for year, n in tally.set_aside_by_year.items())
        lines.append(f"Set aside by year: {listed(years)}.")
    return lines
