"""What every command does with its result: print it, and write the files asked for."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from fitting.cli.options import OUTPUT, option
from fitting.cli.progress import progress_bar
from fitting.cli.wording import with_flags
from fitting.support import files

if TYPE_CHECKING:
    from fitting.api.common.result import Result
    from fitting.reporting.document import Document

Save = Callable[[Path], None]


@dataclass
class Output:
    """The options that say how a result is given back."""

    as_json: Annotated[bool, option(None, "Print one JSON object instead.", OUTPUT, "--json")] = (
        False
    )
    report: Annotated[Path | None, option("FILE.html", "Also write a report.", OUTPUT)] = None
    plot: Annotated[Path | None, option("FILE.png", "Also draw it: PNG, SVG or PDF.", OUTPUT)] = (
        None
    )
    show_small_counts: Annotated[
        bool, option(None, "Show counts from 1 to 4 in the report.", OUTPUT, "--show-small-counts")
    ] = False

    def check(self, *inputs: str | None, out: Path | None = None, suffix: str = ".csv") -> None:
        """Refuse a bad path before the work, not after it."""
        protected = [Path(one) for one in inputs if one]
        if self.report:
            files.check_report(self.report, protected)
        if self.plot:
            files.check_image(self.plot, protected)
        if out:
            files.check_suffix(out, suffix, protected)

    def deliver(
        self,
        result: "Result",
        out: Path | None = None,
        save: Save | None = None,
        text: str | None = None,
    ) -> None:
        """Compute all that will be shown, then print it, and then write the files.

        `save` writes the file named by `out`, and `text` is printed in place of the summary.
        """
        with progress_bar() as progress:
            result._compute(progress)
        summary = result._view("text", True) if text is None and not self.as_json else None
        report = result._document("report", self.show_small_counts) if self.report else None

        def write_report(path: Path) -> None:
            from fitting.reporting.renderers.html import as_page

            files.check_report(path, result._inputs())
            files.save(path, as_page(cast("Document", report), with_flags))

        def write_files() -> None:
            write(out, save)
            write(self.report, write_report)
            write(self.plot, result.write_plot)

        try:
            self._print(result, summary, text or "")
        except (BrokenPipeError, SystemExit):  # the second is how rich reports the first
            write_files()
            raise
        write_files()

    def _print(self, result: "Result", summary: "Document | None", text: str) -> None:
        from fitting.reporting.renderers import terminal

        terminal.print_notices(result._notices(), with_flags)
        if self.as_json:
            print_json(result.to_dict())
        elif summary:
            terminal.print_document(summary, with_flags)
        else:
            files.print_text(text)
        sys.stdout.flush()


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(_reworded(record), indent=2, allow_nan=False))


def _reworded(value: Any, is_message: bool = False) -> Any:
    """The same JSON data, with flags in its warnings, notes and caveats."""
    if isinstance(value, dict):
        return {
            key: _reworded(one, key in ("warnings", "notes", "caveat"))
            for key, one in value.items()
        }
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return [_reworded(one, is_message) for one in value]
    return with_flags(value) if is_message and isinstance(value, str) else value


def write(path: Path | None, save: Save | None) -> None:
    if path and save:
        save(path)
        print(f"Wrote {path}", file=sys.stderr)
