"""Time and memory of the whole `fit` command, beside its imports and the first release.

Needs Linux or macOS, and the project's git history. Run: python -m benchmarks.command
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 9
ROOT, FIRST_RELEASE = Path(__file__).parent.parent, "058f619"
SURVEY = ROOT / "data" / "school17.csv"
FIT = ["-m", "fitting", "fit", str(SURVEY)]
RELEASED = f"with a report, in release {FIRST_RELEASE}"
IMPORTS = "import lmfit, numba, pandas"


def measure(arguments: list[str], cache: Path, source: Path = ROOT) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments],
        env={**os.environ, "CAMPUSFIT_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": ""},
        cwd=source,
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
            "later fit, no own rates": [*FIT, "--no-own-rates"],
            "plan with a report": ["-m", "fitting", "plan", "--goal=binge=0.25", *with_report[3:]],
            "later fit with a report": with_report,
            "--help": ["-m", "fitting", "--help"],
        }
        released = cache / "released"
        released.mkdir()
        subprocess.run(
            ["git", "archive", FIRST_RELEASE, "-o", cache / "r.tar"], cwd=ROOT, check=True
        )
        subprocess.run(["tar", "-xf", cache / "r.tar"], cwd=released, check=True)
        measure(with_report, cache / "warm", released)
        for _ in range(ROUNDS):
            runs.setdefault(RELEASED, []).append(measure(with_report, cache / "warm", released))
            for name, arguments in jobs.items():
                runs.setdefault(name, []).append(measure(arguments, cache / "warm"))
        print(f"A report with its explorer: {(cache / 'report.html').stat().st_size / 1e6:.2f} MB")
    medians = {name: statistics.median(run[0] for run in made) for name, made in runs.items()}
    for name, seconds in medians.items():
        memory = max(run[1] for run in runs[name])
        ratio = seconds / medians[IMPORTS]
        print(f"{name:30} {seconds:5.2f} s  {ratio:5.2f} × the imports  {memory:4.0f} MB")
    ratio = medians["later fit with a report"] / medians[RELEASED]
    print(f"A later fit with a report takes {ratio:.2f} × the release's. The target is 1.75.")


if __name__ == "__main__":
    main()
