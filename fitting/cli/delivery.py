"""Delivers finished work: every output is tried, and one that fails is saved somewhere else."""

import contextlib
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from fitting.cli import streams
from fitting.errors import ComputationError, InputError
from fitting.support import files
from fitting.support.flags import with_flags
from fitting.support.outputs import WriteError

BAD_INPUT, FAILED = 2, 1

Save = Callable[[Path], None]


def deliver_all(wanted: Sequence[tuple[Path, Save]], show: Callable[[], None] | None) -> None:
    """Write the files and then print, since a pager can hold up the printing for ever."""
    failures: list[Exception] = []
    written = []
    for path, save in wanted:
        try:
            save(path)
            written.append(path)
        except Exception as error:
            failures.append(_rescued(error, path.name, save))
    if show:
        try:
            show()
            streams.check_printed()
        except Exception as error:
            failures.append(_rescued(error, "printed.txt", lambda path: _print_to(path, show)))
    for path in written:
        print(f"Wrote {path}", file=sys.stderr)
    known = [one for one in failures if isinstance(one, InputError | ComputationError)]
    for failure in known:
        print_error(failure)
    if unexpected := [one for one in failures if one not in known]:
        raise unexpected[0]
    if known:
        bad_input = all(isinstance(one, InputError) for one in known)
        sys.exit(BAD_INPUT if bad_input else FAILED)


def print_error(error: InputError | ComputationError) -> None:
    print(f"Error: {with_flags(str(error))}", file=sys.stderr)


def _rescued(error: Exception, name: str, save: Save) -> Exception:
    """The error to report, which for a failed write says where the content is instead."""
    if not isinstance(error, WriteError):
        return error
    remedy = "No copy could be saved elsewhere, so put that right and run the command again."
    for parent in (None, files.cache_folder()):
        with contextlib.suppress(OSError):
            folder = Path(tempfile.mkdtemp(prefix="campusfit-", dir=parent))  # for this user alone
            try:
                save(copy := folder / (name or "output"))
            except (OSError, InputError):
                shutil.rmtree(folder)
            else:
                remedy = f"It was saved as {copy} instead."
                break
    return WriteError(error.problem, remedy, error.location)


def _print_to(path: Path, show: Callable[[], None]) -> None:
    with path.open("w", encoding="utf-8") as file, contextlib.redirect_stdout(file):
        show()
