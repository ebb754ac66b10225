"""The college model beside other solvers, at matched error, and a whole fit beside lmfit on scipy.

Each solver gets the loosest tolerance that keeps the 45 yearly means, and any derivatives, within
1e-6 of a tight reference. Needs the extra "peers". Run: python -m benchmarks.solve
"""

import timeit
from collections.abc import Callable, Iterable, Mapping
from functools import partial

import lmfit
import numpy as np
import pandas as pd

import fitting
from benchmarks import peers
from benchmarks.peers import MODEL, RATES, YEARS, Solve
from fitting.support.arrays import Floats
from tests import reference
from tests.support import SCHOOL_17

ERROR, ROUNDS, BATCH = 1e-6, 25, 1_000
TOLERANCES = 10 ** np.arange(-3, -11, -0.25)
# heyoka compiles anew for each tolerance, and these are where its order changes.
ORDERS = 1.01 * np.exp(-2.0 * np.arange(4, 12))


def solver(tolerance: float) -> fitting.OdeSolver:
    return fitting.OdeSolver(MODEL, range(1, YEARS + 1), rtol=tolerance, atol=tolerance / 100)


def ours(directions: int, tolerance: float) -> Solve:
    solve, names = solver(tolerance).solve, list(RATES)

    def with_sensitivities() -> Floats:
        path = solve(RATES, names)
        return np.concatenate([path.means[:, None], path.mean_sensitivities.swapaxes(1, 2)], axis=1)

    return with_sensitivities if directions else lambda: solve(RATES).means


def error(solve: Solve, exact: Floats) -> float:
    return np.abs(solve().reshape(exact.shape) - exact).max()


def loosest(make: Callable[[float], Solve], exact: Floats, tolerances: Iterable[float]) -> Solve:
    return next(one for one in map(make, tolerances) if error(one, exact) < ERROR)


def least_times(jobs: Mapping[str, Callable[[], object]]) -> dict[str, float]:
    """Taking turns spreads the machine's noise evenly."""
    best = {name: timeit.timeit(job, number=1) for name, job in jobs.items()}
    for _ in range(ROUNDS):
        for name, job in jobs.items():
            calls = max(int(0.02 / best[name]), 1)
            best[name] = min(best[name], timeit.timeit(job, number=calls) / calls)
    return best


def batch() -> tuple[Solve, Floats]:
    """Campuses from dry to wet, in no order."""
    wetness = np.random.default_rng(0).uniform(size=BATCH)
    sets = dict(pd.DataFrame([reference.rates(w) for w in wetness]).items())
    sets = {name: values.to_numpy() for name, values in sets.items()}
    tight = solver(1e-12)
    exact = np.array([tight.solve(reference.rates(w)).means for w in wetness])

    def make(tolerance: float) -> Solve:
        solve = solver(tolerance).solve_many
        return lambda: solve(sets).means

    return loosest(make, exact, TOLERANCES), exact


def compare_solves(directions: int) -> None:
    exact = peers.with_solve_ivp("DOP853", directions, 1e-12)()
    makers = {
        "campusfit": ours,
        "heyoka": peers.with_heyoka,
        "odeint": peers.with_odeint,
        "CasADi's CVODES": peers.with_cvodes,
        **{
            f"solve_ivp, {m}": partial(peers.with_solve_ivp, m) for m in ("RK45", "DOP853", "LSODA")
        },
    }
    solves = {
        name: loosest(partial(make, directions), exact, ORDERS if name == "heyoka" else TOLERANCES)
        for name, make in makers.items()
    }
    errors = {name: error(solve, exact) for name, solve in solves.items()}
    many = f"campusfit, each of {BATCH:,}"
    if not directions:
        solves[many], truth = batch()
        errors[many] = error(solves[many], truth)
    best = {
        name: seconds / (BATCH if name == many else 1)
        for name, seconds in least_times(solves).items()
    }
    print(f"One solve, with {directions} sensitivities:")
    for name, seconds in best.items():
        ratio = seconds / best["campusfit"]
        print(f"  {name:26}{1e6 * seconds:9.1f} µs  error {errors[name]:.1e}  {ratio:7.2f} × ours")
    if not directions:
        print(f"  heyoka's solve takes {best['heyoka'] / best[many]:.1f} × one in our batch")


def compare_fits() -> None:
    survey = pd.read_csv(SCHOOL_17)
    counts = survey.iloc[:, 1:].to_numpy(dtype=float)
    options = {
        "intake": counts.sum(axis=0) / counts.sum(),
        "method": "LSODA",
        "rtol": 1e-6,
        "atol": 1e-9,
    }

    def residuals(parameters: lmfit.Parameters) -> Floats:
        means = reference.yearly_means(reference.rates(parameters["w"].value), YEARS, **options)
        return (means[5:] - counts / counts.sum(axis=1, keepdims=True)).ravel()

    def theirs() -> float:
        start = lmfit.create_params(w={"value": 0.5, "min": 0, "max": 1})
        return lmfit.minimize(residuals, start, "least_squares").params["w"].value

    def same() -> float:
        own = fitting.wetness_residuals(survey, method="least_squares")
        return (
            lmfit.minimize(own, own.parameters(), "least_squares", jac=own.jacobian)
            .params["wetness"]
            .value
        )

    jobs = {
        "lmfit on solve_ivp: one local least-squares fit": theirs,
        "lmfit on campusfit's residuals: the same": same,
        "fit_wetness: five global fits, four with intervals": lambda: (
            fitting.fit_wetness(survey)[0].least_squares.wetness
        ),
    }
    best = least_times(jobs)
    print("School 17:")
    for name, seconds in best.items():
        ratio = max(best.values()) / seconds
        print(f"  {name:52}{1e3 * seconds:6.1f} ms  wetness {jobs[name]():.4f}  {ratio:4.1f} ×")


def main() -> None:
    compare_solves(0)
    compare_solves(len(RATES))
    compare_fits()
    print("Targets: heyoka at least 2 × ours on both solves, and 5 × one in our batch.")


if __name__ == "__main__":
    main()
