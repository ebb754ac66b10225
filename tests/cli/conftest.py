import gc
import sys

import pytest

from fitting.cli import main


@pytest.fixture
def run(monkeypatch, capsys):
    # The command tunes the collector for a process that is about to end; this one goes on.
    monkeypatch.setattr(gc, "set_threshold", lambda *_: None)
    monkeypatch.setattr(gc, "freeze", lambda: None)

    def run_command(*arguments):
        monkeypatch.setattr(sys, "argv", ["campusfit", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run_command
