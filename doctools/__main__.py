"""Refresh the manual from the code: python -m doctools [PAGE ...]

It rewrites the output shown under each example, redraws the figures, writes the command and API
reference, and takes the screenshots of the app. Given pages, it refreshes only their examples and
figures. The screenshots need the extra "test", and Chromium.
"""

import os
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from doctools import DOCS, ROOT, equations, examples
from doctools.reference import GENERATED
from tests.support import CHROMIUM_FLAGS, find_chromium
from tests.web.running import RunningApp
from tests.web.users import MouseUser

_WINDOW = {"width": 1200, "height": 816}


def refresh_page(page: Path) -> None:
    text = page.read_text(encoding="utf-8")
    with examples.working_folder():
        for example in reversed(list(examples.run(text))):  # from the end, so that spans hold
            lines = examples.refreshed(example.shown, example.printed)
            if lines != example.shown:
                start, end = example.span
                text = text[:start] + "".join(f"{line}\n" for line in lines) + text[end:]
        for figure in examples.figures(page):
            shutil.copyfile(figure.name, figure)
    _write(page, equations.typeset(text) if page == equations.PAGE else text)


def photograph_app() -> None:
    """The result for School 17, and the questions of the simulated export."""
    chromium = find_chromium() or sys.exit("Put Chromium on PATH, or name it in CHROMIUM.")
    with (
        examples.working_folder() as folder,
        RunningApp(folder) as app,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        user = MouseUser(browser.new_page(viewport=_WINDOW), app)
        user.start()
        user.go("A real campus", "button")
        user.go("see the result")
        user.page.screenshot(path=DOCS / "app-result.png")
        user.start()
        user.go("A simulated export", "button")
        user.page.screenshot(path=DOCS / "app-check.png")


def _write(page: Path, text: str) -> None:
    if not page.exists() or page.read_text(encoding="utf-8") != text:
        page.write_text(text, encoding="utf-8")
        print(f"Rewrote {page.relative_to(ROOT)}")


def main() -> None:
    os.environ["MPLBACKEND"] = "agg"
    chosen = [Path(name).resolve() for name in sys.argv[1:]]
    for page in chosen or examples.pages():
        refresh_page(page)
    if not chosen:
        for page, generate in GENERATED.items():
            _write(page, generate())
        photograph_app()


if __name__ == "__main__":
    main()
