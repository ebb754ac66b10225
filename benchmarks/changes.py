"""False alarms and power of `evaluate`'s leading interval, beside its other tests.

The surveys are simulated from the scipy model, with two on each side of the change.
"""

import numpy as np
import pandas as pd

import fitting
from tests.simulated_campuses import EVEN, around_a_change

RUNS = 400
NOTHING_CHANGED = {
    "sampling alone": {},
    "yearly noise": {"concentration": 200},
    "wetness swings": {"swing": 0.03},
    "wetness swings, surveys of 1,000": {"swing": 0.03, "respondents": 1_000},
    "own rates": {"spread": 0.2},
    "own rates and swings, surveys of 1,000": {"spread": 0.2, "swing": 0.03, "respondents": 1_000},
}
CHANGED = {
    "0.55 to 0.3": (0.55, 0.3, {}),
    "0.35 to 0.25": (0.35, 0.25, {}),
    "0.55 to 0.3, own rates": (0.55, 0.3, {"spread": 0.2}),
    "0.35 to 0.25, own rates, surveys of 1,000": (0.35, 0.25, {"spread": 0.2, "respondents": 1000}),
}


def outcome(surveys: pd.DataFrame, truth: float) -> dict[str, bool]:
    (found,) = fitting.evaluate(surveys, change_year=3, intake=EVEN)
    low, high = found.own.change_interval
    return {
        "own rates": found.own.detected,
        "shared scale": found.detected,
        "no model": found.survey_p_value < 0.05,
        "own interval covers": low <= truth <= high,
        "converged": found.own.converged,
    }


def show(name: str, outcomes: list[dict[str, bool]]) -> None:
    rates = ", ".join(f"{key} {rate:.1%}" for key, rate in pd.DataFrame(outcomes).mean().items())
    print(f"{name}: {rates}", flush=True)


def main() -> None:
    random = np.random.default_rng(0)
    for name, options in NOTHING_CHANGED.items():
        levels = np.resize([0.35] if "swing" in options else [0.1, 0.35, 0.53, 0.8], RUNS)
        show(name, [outcome(around_a_change(random, w, w, **options), 0) for w in levels])
    for name, (before, after, options) in CHANGED.items():
        surveys = (around_a_change(random, before, after, **options) for _ in range(RUNS // 2))
        show(name, [outcome(one, after - before) for one in surveys])
    planned_power(random)


def planned_power(random: np.random.Generator) -> None:
    """Campuses whose years vary as the priors say, surveyed again at the size that `plan` gives."""
    outcomes, sizes = [], []
    while len(outcomes) < RUNS // 2:
        wetness, seed = random.uniform(0.4, 0.7), random.integers(2**32)
        noise, swing = np.abs(random.normal(0, 0.05, 2))
        campus = {"spread": 0.2, "concentration": noise**-2, "swing": swing}
        # The same seed gives both sets of surveys the same rates.
        first = around_a_change(np.random.default_rng(seed), wetness, wetness, **campus)
        share = first.binge.sum() / 1_000
        plan = fitting.plan(first, goal={"binge": 0.75 * share}, intake=EVEN).own
        if plan.respondents_per_year:
            after, size = wetness * (1 - plan.cut_percent / 100), plan.respondents_per_year
            later = around_a_change(np.random.default_rng(seed), wetness, after, size, **campus)
            outcomes.append(outcome(later, after - wetness))
            sizes.append(size)
    show(f"at the size that plan gives (median {np.median(sizes):.0f})", outcomes)


if __name__ == "__main__":
    main()
