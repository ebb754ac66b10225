"""What every command does with its result: print it, and write the files asked for."""

import itertools
import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context

from fitting.cli.delivery import Save, deliver_all
from fitting.cli.options import OUTPUT, option
from fitting.cli.progress import progress_bar
from fitting.errors import InputError, Location
from fitting.support import outputs
from fitting.support.flags import with_flags

if TYPE_CHECKING:
    from fitting.api.common.result import Result

_OUTPUT_OPTIONS = ("out", "truth", "report", "plot")
_FOR_EXCEL = (
    "Excel would garble the names in this file that are not plain English letters. For Excel, "
    "write it with --out."
)


@dataclass
class Output:
    """The options that say how a result is given back."""

    context: Context  # typer fills this in, with all the command's arguments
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

    def check(self, *, out: Path | None = None, suffix: str = ".csv") -> None:
        """Refuse a bad path before the work, not after it.

        Any argument that is not an output may name an input, so none needs to be listed.
        """
        given = dict(self.context.params)
        written = {name: Path(one) for name in _OUTPUT_OPTIONS if (one := given.pop(name, None))}
        values = [one if isinstance(one, list | tuple) else [one] for one in given.values()]
        inputs = [Path(one) for one in itertools.chain(*values) if isinstance(one, str | Path)]
        if self.report:
            outputs.check_report(self.report, inputs)
        if self.plot:
            outputs.check_image(self.plot, inputs)
        if out:
            outputs.check_suffix(out, suffix, inputs)
            if out not in written.values():  # such as the truth beside a simulated study
                written["truth"] = out
        _check_distinct(written)
        outputs.check_streams(inputs, written.values())

    def deliver(
        self,
        result: "Result",
        out: Path | None = None,
        save: Save | None = None,
        text: str | None = None,
        others: Mapping[Path, Save] | None = None,
    ) -> None:
        """Write the files and print the result. One that fails does not stop the rest.

        `save` writes the file named by `out`, and `text` is printed in place of the summary.
        """
        with progress_bar() as progress:
            result._compute(progress, for_report=bool(self.report))
        write_report = partial(
            result._write_report, show_small_counts=self.show_small_counts, wording=with_flags
        )
        wanted = [
            *(others or {}).items(),
            (out, save),
            (self.report, write_report),
            (self.plot, result.write_plot),
        ]
        notices = [result._notices()]

        def show() -> None:
            from fitting.reporting.renderers import terminal

            if notices:  # not again, if the result has to be printed to a file instead
                terminal.print_notices(notices.pop(), with_flags)
            if self.as_json:
                print_json(result.to_dict())
            elif text is None:
                terminal.print_document(result._view("text", True), with_flags)
            else:
                outputs.print_text(text)
                # Programs parse standard output, so it never starts with a byte-order mark.
                if save and not text.isascii() and outputs.is_behind(sys.stdout):
                    print(_FOR_EXCEL, file=sys.stderr)

        deliver_all([(path, write) for path, write in wanted if path and write], show)


def _check_distinct(written: Mapping[str, Path]) -> None:
    for (first, path), (second, other) in itertools.combinations(written.items(), 2):
        if outputs.same_file(path, other):
            problem = f"--{first} and --{second} would both write this file."
            raise InputError(problem, "Give each output its own name.", Location(str(other)))


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(_reworded(record), indent=2, allow_nan=False))


def _reworded(value: Any, is_message: bool = False) -> Any:
    """The same JSON data, with flags in its warnings, notes and caveats."""
    if isinstance(value, dict):
        return {
            key: _reworded(one, is_message or key in ("warnings", "notes", "caveat", "left_out"))
            for key, one in value.items()
        }
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return [_reworded(one, is_message) for one in value]
    return with_flags(value) if is_message and isinstance(value, str) else value


def write(path: Path | None, save: Save) -> None:
    """Deliver a file that comes from no result."""
    deliver_all([(path, save)] if path else [], None)
