"""How fitting grows with the number of campuses, and what a second worker gains.

Needs Linux or macOS. Run: python -m benchmarks.campuses
"""

import tempfile
from pathlib import Path

import fitting
from benchmarks.command import measure


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, found = Path(name), {}
        # The first run only fills the cache.
        for campuses, workers in ((2, 1), (1_000, 1), (10_000, 1), (1_000, 2)):
            study = folder / f"{campuses}.csv"
            fitting.synthesize(campuses=campuses).write_csv(study)
            command = ["-m", "fitting", "fit", str(study), "--json", f"--workers={workers}"]
            found[campuses, workers] = measure(command, folder)
    del found[2, 1]
    for (campuses, workers), (seconds, memory) in found.items():
        ratio = seconds / found[1_000, 1][0]
        print(
            f"{campuses:6,} on {workers} core(s) {seconds:6.1f} s {ratio:5.2f} × {memory:4.0f} MB"
        )
    print("Target: 10,000 campuses at most 12 × 1,000, in under 1,000 MB.")


if __name__ == "__main__":
    main()
