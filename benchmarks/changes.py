"""False alarms and power of `evaluate`'s leading interval, beside its other tests.

The surveys are simulated from the scipy model, with two on each side of the change. Name
settings on the command line to run only those.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd

import fitting
from tests.simulated_campuses import EVEN, around_a_change

RUNS = 400
Outcome = dict[str, bool]


def outcome(surveys: pd.DataFrame, truth: float) -> Outcome:
    (found,) = fitting.evaluate(surveys, change_year=3, intake=EVEN)
    low, high = found.own.change_interval
    return {
        "own rates": found.own.detected,
        "shared scale": found.detected,
        "no model": found.survey_p_value < 0.05,
        "own interval covers": low <= truth <= high,
        "converged": found.own.converged,
    }


def no_change(random: np.random.Generator, **options) -> list[Outcome]:
    levels = np.resize([0.35] if "swing" in options else [0.1, 0.35, 0.53, 0.8], RUNS)
    return [outcome(around_a_change(random, w, w, **options), 0) for w in levels]


def change(random: np.random.Generator, before: float, after: float, **options) -> list[Outcome]:
    surveys = (around_a_change(random, before, after, **options) for _ in range(RUNS // 2))
    return [outcome(one, after - before) for one in surveys]


def planned_change(random: np.random.Generator) -> list[Outcome]:
    """Campuses whose years vary as the priors say, surveyed again at the size that `plan` gives."""
    outcomes = []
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
            # Without n, counts that sum to about 100 would be refused as percentages.
            outcomes.append(outcome(later.assign(n=size), after - wetness))
    return outcomes


SETTINGS = {
    "sampling alone": no_change,
    "yearly noise": partial(no_change, concentration=200),
    "wetness swings": partial(no_change, swing=0.03),
    "wetness swings, surveys of 1,000": partial(no_change, swing=0.03, respondents=1_000),
    "own rates": partial(no_change, spread=0.2),
    "own rates and swings, surveys of 1,000": partial(
        no_change, spread=0.2, swing=0.03, respondents=1_000
    ),
    "0.55 to 0.3": partial(change, before=0.55, after=0.3),
    "0.35 to 0.25": partial(change, before=0.35, after=0.25),
    "0.55 to 0.3, own rates": partial(change, before=0.55, after=0.3, spread=0.2),
    "0.35 to 0.25, own rates, surveys of 1,000": partial(
        change, before=0.35, after=0.25, spread=0.2, respondents=1_000
    ),
    "at the size that plan gives": planned_change,
}


def main(chosen: list[str]) -> None:
    for seed, (name, simulate) in enumerate(SETTINGS.items()):
        if name in chosen or not chosen:
            found = pd.DataFrame(simulate(np.random.default_rng(seed)))
            rates = ", ".join(f"{key} {rate:.1%}" for key, rate in found.mean().items())
            print(f"{name}, {len(found)} campuses: {rates}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
