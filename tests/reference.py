"""The college model written out by hand for scipy. It shares no code with the product."""

import csv
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

with (Path(__file__).parent.parent / "data" / "ranges.csv").open() as file:
    RANGES = list(csv.DictReader(file))


def rates(wetness, scale="fifteenth"):
    return {
        row["parameter"]: (1 - wetness) * float(row[f"{scale}_dry"])
        + wetness * float(row[f"{scale}_wet"])
        for row in RANGES
    }


def equations(rates, leaving):
    """Equation 2.1 of Ackleh et al. (2009), with five more states for the integrals."""
    p = SimpleNamespace(**{"n25": 0.0, "n35": 0.0, **rates})
    d1, d2, d3, d4, d5 = leaving

    def change(_, state):
        n1, n2, n3, n4, n5 = state[:5].tolist()
        total = n1 + n2 + n3 + n4 + n5
        f12 = p.n12 * n1 * (total - n1) / total + p.s12 * n1 * n2 - p.r21 * n2
        f25 = p.n25 * n2 * n5 / total + p.r25 * n2 - p.s52 * n5 * n2 - p.r52 * n5
        f35 = p.n35 * n3 * n5 / total + p.r35 * n3 - p.s53 * n5 * n3 - p.r53 * n5
        f32 = p.s32 * n3 * n2
        return [
            -f12 + p.r41 * n4 - d1 * n1,
            f12 + f32 - f25 - p.r24 * n2 - d2 * n2,
            -f32 - f35 - p.r34 * n3 - d3 * n3,
            p.r24 * n2 + p.r34 * n3 + p.r54 * n5 - p.r41 * n4 - d4 * n4,
            f25 + f35 - p.r54 * n5 - d5 * n5,
            *(n1, n2, n3, n4, n5),
        ]

    return change


def yearly_means(rates, years, leaving=(0.25,) * 5, intake=(0.2,) * 5, **options):
    change = equations(rates, leaving)
    options = options or {"method": "DOP853", "rtol": 1e-12, "atol": 1e-14}
    state, means = np.array(intake, dtype=float), []
    for _ in range(years):
        end = solve_ivp(change, (0, 1), np.concatenate([state, np.zeros(5)]), **options).y[:, -1]
        means.append(end[5:])
        state = end[:5] + np.array(intake) * (1 - end[:5].sum())
    return np.array(means)


def survey_shares(wetness, years=(0, 1, 2, 3), scale="fifteenth", **conditions):
    means = yearly_means(rates(wetness, scale), 6 + max(years), **conditions)[np.add(years, 5)]
    return means / means.sum(axis=1, keepdims=True)


def changing_means(rates_at, years, leaving_at=None, intake_at=None):
    """Everything is a function of time, which may jump or bend at any half year."""
    leaving_at = leaving_at or (lambda _: (0.25,) * 5)
    intake_at = intake_at or (lambda _: (0.2,) * 5)
    state, means = np.r_[intake_at(-1), np.zeros(5)], []
    for year in range(years):
        for start in (year, year + 0.5):

            def change(time, state, last=start + 0.5 - 1e-12):
                return equations(rates_at(min(time, last)), leaving_at(min(time, last)))(0, state)

            span = (start, start + 0.5)
            state = solve_ivp(change, span, state, "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
        means.append(state[5:])
        state = np.r_[state[:5] + np.array(intake_at(year + 1)) * (1 - sum(state[:5])), np.zeros(5)]
    return np.array(means)


def shares_around_a_change(before, after, years_before, years_after, intake=(0.2,) * 5):
    start = 5 + years_before
    means = changing_means(
        lambda time: rates(before if time < start else after),
        start + years_after,
        intake_at=lambda _: intake,
    )[5:]
    return means / means.sum(axis=1, keepdims=True)
