"""How long the app takes to answer a click, in Chromium, on 20,000 rows and 500 columns.

Needs the extra "test", and Chromium. Run: python -m benchmarks.app [csv] [xlsx]
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from playwright.sync_api import sync_playwright

from tests.support import CHROMIUM_FLAGS, SCHOOL_17, find_chromium
from tests.tables.simulated_instruments import Students
from tests.web.running import RunningApp
from tests.web.users import MouseUser

ROWS, COLUMNS, ROUNDS = 20_000, 500, 9
CHANGE_TARGET, RESULT_TARGET = 0.5, 3.0
USUAL = "How many drinks do you usually have when you drink?"
OTHER = "Question {}: how often in the past year did you take part in this campus activity?"
# From the change to the frame after the page shows its effect.
TIMED_CHANGE = """async (select, value) => {
    const [page, started] = [document.getElementById("page"), performance.now()];
    const before = document.getElementById("document").dataset.version;
    select.value = value;
    select.dispatchEvent(new Event("change", {bubbles: true}));
    do await new Promise(requestAnimationFrame);
    while (page.matches("[aria-busy], :has([data-pending])"));
    await new Promise(requestAnimationFrame);
    if (document.getElementById("document").dataset.version === before) throw "nothing changed";
    return (performance.now() - started) / 1000;
}"""
SHOWN = """async selector => {
    while (!document.querySelector(selector)) await new Promise(requestAnimationFrame);
}"""


def simulated_export() -> pd.DataFrame:
    students = Students(ROWS)
    random, skipped = students.random, [np.nan]
    columns = {
        "Survey year": random.choice([2021, 2022, 2023, 2024], ROWS),
        "Weight": students.weight,
        "On how many of the last 30 days did you drink alcohol?": students.answer(
            [0], [1, 2, 4], [3, 6], [8, 15], [4, 9]
        ),
        USUAL: students.answer(skipped, [1, 2], [3, 4], [5, 8], [4, 6]),
        "On how many days did you have five or more drinks?": students.answer(
            skipped, [0], [0], [4, 8], [1, 3]
        ),
    }
    often = ["Never", "Rarely", "Sometimes", "Often"]
    for number in range(len(columns), COLUMNS):
        answers = random.choice(often, ROWS) if number % 2 else random.integers(0, 8, ROWS)
        columns[OTHER.format(number)] = answers
    return pd.DataFrame(columns).convert_dtypes()  # so that whole numbers are written as such


def write_workbook(frame: pd.DataFrame, path: Path) -> None:
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in [frame.columns, *frame.astype(object).where(frame.notna(), None).to_numpy()]:
        sheet.append(list(row))
    workbook.save(path)


WRITERS = {"csv": lambda frame, path: frame.to_csv(path, index=False), "xlsx": write_workbook}


def seconds(work, *arguments) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def see_result(user: MouseUser) -> tuple[float, float]:
    """The seconds until the answers show, and until the whole report does."""
    started, times = time.perf_counter(), []
    user.page.click("#next")
    user.page.wait_for_url("**/result", wait_until="commit")
    for selector in (".answer", "#document .explorer"):
        # This looks at every frame, where Playwright's own waits back off by up to a second.
        user.page.evaluate(SHOWN, selector)
        times.append(time.perf_counter() - started)
    return times[0], times[1]


def measure(user: MouseUser, path: Path) -> dict[str, list[float]]:
    user.start()
    times = {"first reading": [seconds(user.open_files, path)]}
    limits = iter(np.random.default_rng(path.stat().st_size).uniform(2, 3, 2 * ROUNDS))

    def change(kind: str, label: str, value: str) -> None:
        times.setdefault(kind, []).append(user.control(label).evaluate(TIMED_CHANGE, value))

    def result(which: str) -> None:
        # Other counts each time, since the draws for the same counts would be remembered.
        user.unfold("More ways to read it")
        user.fill("Count only", f"Weight < {next(limits)}")
        user.confirm_guesses()
        for kind, taken in zip(("the answers", "the whole report"), see_result(user), strict=True):
            times.setdefault(kind + which, []).append(taken)
        user.go("Check")

    usual = "Usual number of drinks"
    for number in range(ROUNDS):  # every choice is new, so that no earlier answer is reused
        change("another column", usual, OTHER.format(100 + 2 * number))
    change("another column", usual, USUAL)
    for number in range(ROUNDS):
        change("another subgroup", "Subgroups", OTHER.format(201 + 2 * number))
    change("another subgroup", "Subgroups", "")
    for drinks in range(2, 2 + ROUNDS):
        user.page.locator(".slot", has_text=usual).locator("details").evaluate("e => e.open = true")
        change("another meaning", f"{usual}: meaning of 1", f"{drinks}.0")
        result("")
    for number in range(3):
        change("another subgroup", "Subgroups", OTHER.format(301 + 2 * number))
        result(", 4 subgroups")
    return times


def command_seconds(path: Path) -> float:
    """What the same step costs without the app: drafting rules in a new process."""
    command = [sys.executable, "-m", "fitting", "tabulate", path, "--suggest-rules"]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def main() -> None:
    frame = simulated_export()
    with (
        tempfile.TemporaryDirectory() as name,
        RunningApp(Path(name)) as app,
        sync_playwright() as playwright,
    ):
        app.finished(app.upload(SCHOOL_17.read_bytes()).replace("reading", "result"))  # now warm
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        for suffix in sys.argv[1:] or WRITERS:
            WRITERS[suffix](frame, path := Path(name, f"export.{suffix}"))
            times = measure(MouseUser(browser.new_page(), app), path)
            command = command_seconds(path)
            print(f"{path.name}, {path.stat().st_size / 1e6:.0f} MB. The command: {command:.1f} s")
            for kind, taken in times.items():
                median = statistics.median(taken)
                print(
                    f"  {kind:30} median {median:5.2f} s  slowest {max(taken):5.2f} s  "
                    f"{median / command:5.2f} × the command"
                )
    print(f"The targets are {CHANGE_TARGET} s for a change, and {RESULT_TARGET} s for the result.")


if __name__ == "__main__":
    main()
