import gc
import os
import sys

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

from fitting.cli import main
from tests.support import CHROMIUM_FLAGS, ROOT, find_chromium, needs

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ["MPLBACKEND"] = "agg"
# Each worker has one core, so threads for linear algebra would only wait on one another.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """The tests compile afresh, and leave the user's cache alone, unless given a folder to keep."""
    base = tmp_path_factory.getbasetemp()
    shared_by_workers = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    kept = os.environ.get("CAMPUSFIT_TEST_CACHE")
    os.environ["CAMPUSFIT_CACHE"] = kept or str(shared_by_workers / "cache")


@pytest.fixture
def shared():
    """The folder of public test sets. If it exists, a file missing from it fails the test."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the public test sets, in ../shared, are absent")
    return folder


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="survey.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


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


@pytest.fixture(scope="module")
def browser():
    path = find_chromium()
    needs(path, "Chromium is not on PATH, nor named in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
