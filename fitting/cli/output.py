"""What every command does around its one call: progress, warnings, JSON and the report."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from fitting import files

if TYPE_CHECKING:
    from fitting.api.results import WetnessResult, WhatIfResult


def check_report(report: Path | None, survey: Path | None) -> None:
    """Refuse a bad report path before the work, not after it."""
    if report is not None:
        files.check_report(report, [survey] if survey else [])


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Fitting", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def deliver(
    result: "WetnessResult | WhatIfResult",
    as_json: bool,
    report: Path | None,
    show_small_counts: bool,
) -> None:
    from fitting.api.results import WetnessResult
    from fitting.reporting import terminal

    terminal.print_warnings(result.campuses)
    if as_json:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    elif isinstance(result, WetnessResult):
        terminal.print_fits(result.campuses)
    else:
        terminal.print_projections(result.campuses)
    if report is not None:
        sys.stdout.flush()
        result.write_report(report, show_small_counts=show_small_counts)
        print(f"Wrote {report}", file=sys.stderr)
