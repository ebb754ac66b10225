"""The `campusfit` command: arguments in, one call to a job, and its result out.

`commands/` has a module for each job, and `options` what they share. `output` checks and makes
their outputs, `delivery` sees that none is lost, and `streams` and `progress` print. This layer may
import any other, but nothing numerical until a command runs.
"""

import gc
import sys

from fitting.cli import streams
from fitting.cli.delivery import BAD_INPUT, FAILED, print_error
from fitting.errors import ComputationError, InputError
from fitting.support import checkpoint, signals
from fitting.support.outputs import WriteError

# Once a signal has ended the command, joblib's helper frees the workers' locks, and would say so.
_QUIET_CLEANUP = "ignore:resource_tracker"


def main() -> None:
    # Start-up makes a million objects that live to the end. Searching them for garbage, on the way
    # and again at exit, would take a third of a short run.
    gc.set_threshold(1_000_000)
    if _QUIET_CLEANUP not in sys.warnoptions:
        sys.warnoptions.append(_QUIET_CLEANUP)  # which child processes inherit
    with signals.prompt_interrupt(), streams.guarded():
        status = _run()
        try:
            streams.check_printed()
        except WriteError as error:
            print_error(error)
            status = status or BAD_INPUT
    gc.freeze()
    sys.exit(status)


def _run() -> int | str | None:
    from fitting.cli.commands import app

    try:
        with checkpoint.held_until_success():
            try:
                app(prog_name="campusfit")
            except SystemExit as ending:
                if ending.code:
                    raise
    except SystemExit as ending:
        return ending.code
    except (InputError, ComputationError) as error:
        print_error(error)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    return 0
