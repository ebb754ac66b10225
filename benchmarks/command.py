"""Time and memory of the whole `fit` command, beside the cost of importing its libraries.

Needs Linux or macOS. Run: python -m benchmarks.command
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 9
SURVEY = Path(__file__).parent.parent / "data" / "school17.csv"
FIT = ["-m", "fitting", "fit", str(SURVEY)]
IMPORTS = "import lmfit, numba, pandas"


def measure(arguments: list[str], cache: Path) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments],
        env={**os.environ, "CAMPUSFIT_CACHE": str(cache)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: python {' '.join(arguments)}")
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return time.perf_counter() - started, usage.ru_maxrss / per_megabyte


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cache = Path(folder)
        with_report = [*FIT, "--report", str(cache / "report.html")]
        runs = {
            "first fit": [measure(FIT, cache / "warm")],
            "first fit with a report": [measure(with_report, cache / "other")],
        }
        jobs = {
            IMPORTS: ["-c", IMPORTS],
            "later fit": FIT,
            "plan with a report": ["-m", "fitting", "plan", "--goal=binge=0.25", *with_report[3:]],
            "later fit with a report": with_report,
            "--help": ["-m", "fitting", "--help"],
        }
        for _ in range(ROUNDS):
            for name, arguments in jobs.items():
                runs.setdefault(name, []).append(measure(arguments, cache / "warm"))
        print(f"A report with its explorer: {(cache / 'report.html').stat().st_size / 1e6:.2f} MB")
    medians = {name: statistics.median(run[0] for run in made) for name, made in runs.items()}
    for name, seconds in medians.items():
        memory = max(run[1] for run in runs[name])
        ratio = seconds / medians[IMPORTS]
        print(f"{name:28} {seconds:5.2f} s  {ratio:5.2f} × the imports  {memory:4.0f} MB")
    print(
        "Targets: a first fit under 20 s, a later fit at most 1.5 ×, a report under 5 s and 2 MB."
    )


if __name__ == "__main__":
    main()
