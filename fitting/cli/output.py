"""What every command does around its one call: progress, warnings, JSON and the files it writes."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fitting.support import files
from fitting.support.progress import RESUMING, Progress

if TYPE_CHECKING:
    from fitting.api.base import Result
    from fitting.api.models.base import ModelResult


def check_views(report: Path | None, plot: Path | None, *inputs: str | None) -> None:
    """Refuse a bad path before the work, not after it."""
    for path, check in ((report, files.check_report), (plot, files.check_image)):
        if path is not None:
            check(path, [Path(one) for one in inputs if one])


def check_out(out: Path | None, suffix: str, *inputs: str) -> None:
    if out is not None:
        files.check_suffix(out, suffix, map(Path, inputs))


@contextmanager
def progress_bar(log: bool = False) -> Iterator[Progress]:
    """Away from a terminal there is no bar, but with `log` a line for each stage."""
    if not sys.stderr.isatty():
        stages = [""]

        def print_stage(stage: str, done: int, total: int) -> None:
            if stage != stages[-1] and (log or stage.startswith(RESUMING)):
                stages.append(stage)
                print(stage, file=sys.stderr, flush=True)

        yield print_stage
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    bar = Bar(console=Console(stderr=True), transient=True)
    task = bar.add_task("", total=None)

    def update(stage: str, done: int, total: int) -> None:
        if stage.startswith(RESUMING):
            bar.console.print(stage)
        bar.start()  # not sooner, or it would draw over a table being pasted
        bar.update(task, description=stage, completed=done, total=total)

    try:
        yield update
    finally:
        bar.stop()


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, indent=2, allow_nan=False))


def wrote(path: Path) -> None:
    print(f"Wrote {path}", file=sys.stderr)


@contextmanager
def showing(result: "Result[Any] | ModelResult", as_json: bool, text: str | None) -> Iterator[None]:
    """Show the result, then run the block that writes its files, even if a pipe was closed.

    `text` is printed in place of the result's own view.
    """
    try:
        result._print_notices()
        if as_json:
            print_json(result.to_dict())
        elif text is None:
            result._print()
        else:
            files.print_text(text)
        sys.stdout.flush()
    except (BrokenPipeError, SystemExit):  # the second is how rich reports the first
        yield
        raise
    yield


def deliver(
    result: "Result[Any]",
    as_json: bool,
    report: Path | None,
    plot: Path | None,
    show_small_counts: bool,
    quiet: bool = False,
    out: Path | None = None,
    save: Callable[[Path], None] | None = None,
) -> None:
    """`quiet` is for a result that goes to a file instead. `save` writes the one named by `out`."""
    with showing(result, as_json, "" if quiet else None):
        write(out, save)
        write(report, partial(result.write_report, show_small_counts=show_small_counts))
        write(plot, result.write_plot)


def write(path: Path | None, save: Callable[[Path], None] | None) -> None:
    if path and save:
        save(path)
        wrote(path)
