"""The `campusfit` command: arguments in, one call to a job, and its result out.

`commands/` has a module for each job, `options` what they share, `output` and `progress` what they
print, and `wording` turns the options that messages mention into flags. This is the only layer that
knows the flags. It may import any other, but nothing numerical until a command runs.
"""

import gc
import io
import sys

from fitting.cli.wording import with_flags
from fitting.errors import ComputationError, InputError

BAD_INPUT, FAILED = 2, 1


def main() -> None:
    # Start-up makes a million objects that live to the end. Searching them for garbage, on the way
    # and again at exit, would take a third of a short run.
    gc.set_threshold(1_000_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the console cannot spell

    from fitting.cli.commands import app

    try:
        app(prog_name="campusfit")
    except (InputError, ComputationError) as error:
        print(f"Error: {with_flags(str(error))}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    finally:
        gc.freeze()
