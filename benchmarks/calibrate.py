"""Calibration on simulated studies: against the same algorithm on scipy, and as the study grows.

Needs Linux or macOS. Run: python -m benchmarks.calibrate
"""

import tempfile
import time
import timeit
from pathlib import Path
from unittest import mock

import numpy as np
from scipy.optimize import least_squares

import fitting
from benchmarks.command import measure
from fitting.campus.calibration import iterative
from tests import reference

ROUNDS, RESTRAINT = 15, 0.1
# The tolerances of campusfit's own solves, with the fastest of scipy's methods.
SOLVER = {"method": "LSODA", "rtol": 1e-6, "atol": 1e-9}
NAMES = list(reference.rates(0))
ENDS = np.array([list(reference.rates(end, "initial").values()) for end in (0, 1)])
SIZES = np.maximum(np.abs(ENDS).mean(axis=0), 0.5)
LEAST = [-np.inf if name.startswith("s") else 0 for name in NAMES]


def errors(rates: np.ndarray, shares: np.ndarray) -> np.ndarray:
    means = reference.yearly_means(dict(zip(NAMES, rates, strict=True)), 9, **SOLVER)[5:]
    return (means / means.sum(axis=1, keepdims=True) - shares).ravel()


def own_fit(shares: np.ndarray, guess: float) -> tuple[float, np.ndarray]:
    """Steps (b) and (c). The differences' step is well above the solver's error."""
    options = {"diff_step": 1e-3, "xtol": 1e-5, "ftol": 1e-5}
    along = least_squares(
        lambda w: errors([1 - w[0], w[0]] @ ENDS, shares), [guess], bounds=(0, 1), **options
    )
    first = [1 - along.x[0], along.x[0]] @ ENDS
    rates = least_squares(
        lambda p: np.append(errors(p, shares), RESTRAINT * (p - first) / SIZES),
        first,
        bounds=(LEAST, np.inf),
        x_scale=SIZES,
        **options,
    )
    return along.x[0], rates.x


def scipys_round(study: fitting.SimulatedStudy, guesses: list[float]) -> np.ndarray:
    fits = [own_fit(survey.shares, w) for survey, w in zip(study, guesses, strict=True)]
    wetness, rates = map(np.array, zip(*fits, strict=True))
    return np.linalg.lstsq(np.column_stack([1 - wetness, wetness]), rates, rcond=None)[0]


def against_scipy() -> None:
    study = fitting.synthesize()
    fitting.calibrate(study.to_frame(), folds=0)  # compiles
    stamps = {}

    def stamp(stage: str, done: int, total: int) -> None:
        stamps[stage.partition(":")[0]] = time.perf_counter()

    with mock.patch.object(iterative, "TOLERANCE", 0):  # so that every round is run
        options = {"method": "iterative", "ranges": "initial", "folds": 0, "progress": stamp}
        result = fitting.calibrate(study.to_frame(), **options)
    ours = stamps[f"Round {ROUNDS}"] - stamps["Round 0"]
    rounds = result.to_dict()["rounds"]
    assert len(rounds) == 1 + ROUNDS
    guesses = np.clip(list(rounds[0]["wetness"].values()), 0.01, 0.99).tolist()
    started = time.perf_counter()
    ends = scipys_round(study, guesses)
    theirs = time.perf_counter() - started
    first = np.array([[rounds[1]["ranges"][name][end] for name in NAMES] for end in ("dry", "wet")])
    print(
        f"{ROUNDS} rounds: {ours:.1f} s. One round on solve_ivp: "
        f"{theirs:.1f} s, so {ROUNDS * theirs / ours:.0f} × as long. Its ends match ours within "
        f"{np.abs((ends - first) / SIZES).max():.1%} of their size."
    )


def as_it_grows(folder: Path) -> None:
    times = {}
    for campuses in (32, 320):
        path = folder / f"{campuses}.csv"
        fitting.synthesize(campuses=campuses).write_csv(path)
        run = timeit.Timer(lambda path=path: fitting.calibrate(path, ranges="initial"))
        times[campuses] = min(run.repeat(3, 1))
    print(
        f"Joint: 32 campuses {times[32]:.1f} s, 320 {times[320]:.1f} s, "
        f"{times[320] / times[32]:.1f} ×."
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # First, because a command's peak memory starts from that of the process that runs it.
        study = str(Path(folder) / "study.csv")
        measure(["-m", "fitting", "synthesize", "--campuses", "320", "--out", study], Path(folder))
        seconds, memory = measure(["-m", "fitting", "calibrate", study], Path(folder))
        print(f"The command on 320 campuses: {seconds:.1f} s and {memory:.0f} MB.")
        against_scipy()
        as_it_grows(Path(folder))
    print(
        "Targets: at least 50 × scipy's speed; at most 15 × the time, under 1 GB, for 320 campuses."
    )


if __name__ == "__main__":
    main()
