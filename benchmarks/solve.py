"""One nine-year college solve against scipy's solve_ivp, at matched error.

Each solver gets the loosest tolerance from which its 45 yearly means stay within 1e-6 of a tight
reference, and scipy gets the fastest of its methods. Run: python -m benchmarks.solve
"""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

import fitting
from fitting.arrays import Floats
from tests import reference

YEARS, WETNESS, ERROR, TARGET, ROUNDS = 9, 0.53, 1e-6, 50, 15
TOLERANCES = 10 ** np.arange(-9, -1.9, 0.25)
RATES = reference.rates(WETNESS)
EXACT = reference.yearly_means(RATES, YEARS)

Solve = Callable[[], Floats]


def ours(rtol: float) -> Solve:
    model = fitting.load_model("college")
    solver = fitting.OdeSolver(model, range(1, YEARS + 1), rtol=rtol, atol=rtol / 100)
    return lambda: solver.solve(RATES).means


def scipys(method: str, rtol: float) -> Solve:
    return partial(reference.yearly_means, RATES, YEARS, method=method, rtol=rtol, atol=rtol / 100)


def error(solve: Solve) -> float:
    return float(np.abs(solve() - EXACT).max())


def loosest(make: Callable[[float], Solve]) -> Solve:
    first_failing = next((i for i, rtol in enumerate(TOLERANCES) if error(make(rtol)) >= ERROR), 0)
    return make(TOLERANCES[first_failing - 1])


def main() -> None:
    solves = {"campusfit": loosest(ours)}
    for method in ("RK45", "DOP853", "LSODA"):
        solves[f"solve_ivp {method}"] = loosest(partial(scipys, method))
    best = dict.fromkeys(solves, np.inf)
    # Taking turns spreads the machine's noise evenly.
    for _ in range(ROUNDS):
        for name, solve in solves.items():
            calls = 500 if name == "campusfit" else 3
            best[name] = min(best[name], timeit.timeit(solve, number=calls) / calls)
    for name, solve in solves.items():
        ratio = best[name] / best["campusfit"]
        print(
            f"{name:17} {1e6 * best[name]:7.0f} µs  error {error(solve):.1e}  {ratio:5.0f} × ours"
        )
    print(f"Target: every solve_ivp at least {TARGET} × ours, with errors under {ERROR:g}.")


if __name__ == "__main__":
    main()
