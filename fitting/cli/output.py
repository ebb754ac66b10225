"""What every command does around its one call: progress, warnings, JSON and the files it writes."""

import io
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fitting import files
from fitting.errors import InputError

if TYPE_CHECKING:
    from fitting.api.base import Result


def check_report(report: Path | None, survey: str | None) -> None:
    """Refuse a bad report path before the work, not after it."""
    if report is not None:
        files.check_report(report, [Path(survey)] if survey else [])


def check_out(out: Path | None, suffix: str, survey: str) -> None:
    if out is None:
        return
    files.check_output(out, [Path(survey)])
    if out.suffix.lower() != suffix:
        raise InputError(
            f"{out}: the output is a {suffix} file. Give a name that ends in {suffix}."
        )


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task = bar.add_task("Fitting", total=None)

    def update(done: int, total: int) -> None:
        bar.start()  # not sooner, or it would draw over a table being pasted
        bar.update(task, completed=done, total=total)

    try:
        yield update
    finally:
        bar.stop()


def print_file(text: str) -> None:
    """Redirected to a file, the text must be UTF-8 whatever the console's code page."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    sys.stdout.write(text)


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, indent=2, allow_nan=False))


def wrote(path: Path) -> None:
    print(f"Wrote {path}", file=sys.stderr)


def deliver(
    result: "Result[Any]",
    show: Callable[[], None],
    as_json: bool,
    report: Path | None,
    show_small_counts: bool,
) -> None:
    from fitting.reporting.notices import print_notices

    print_notices(result.campuses, result.rows)
    if as_json:
        print_json(result.to_dict())
    else:
        show()
    if report is not None:
        sys.stdout.flush()
        result.write_report(report, show_small_counts=show_small_counts)
        wrote(report)
