"""The own-rates sampler against plain Metropolis chains, in its answers and its speed."""

import time

import numpy as np

import fitting
from tests import metropolis
from tests.support import ROOT, SCHOOL_17, table

STEPS = 12_000
REAL_TABLES = ROOT.parent / "shared" / "surveys" / "real_tables.csv"
# A share that rises and then falls with wetness is met at two values of it.
TWO_PEAKS = table([[300, 700]], ["light", "other"]).assign(campus="light drinkers alone")


def main() -> None:
    sources = [SCHOOL_17, TWO_PEAKS, *[REAL_TABLES] * REAL_TABLES.exists()]
    _ = fitting.fit_wetness(SCHOOL_17).own  # compiles
    for fit in (fit for source in sources for fit in fitting.fit_wetness(source)):
        started = time.perf_counter()
        own = fit.own
        ours, started = time.perf_counter() - started, time.perf_counter()
        chains = metropolis.sample(fit.survey.columns, fit.survey.counts.astype(int), STEPS)
        plain = time.perf_counter() - started
        quantiles = np.quantile(chains[:, 0], [0.5, 0.025, 0.975])
        print(
            f"{fit.campus}: wetness {np.round([own.wetness, *own.interval], 3)} against "
            f"{quantiles.round(3)}, spread {own.spread:.2f} against {np.median(chains[:, 1]):.2f}; "
            f"{1_000 * ours / own.effective_draws:.2f} s for 1,000 effective draws, "
            f"{plain / ours:.0f} times as fast as the chains",
            flush=True,
        )


if __name__ == "__main__":
    main()
