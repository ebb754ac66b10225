"""The five contagion models, written by hand for scipy, and data simulated from them."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

import fitting


def _media(t, y):
    s, a, r, m = y
    started, recovered, relapsed = 0.6 * s * a, 0.1 * a * m, 0.073 * a * r
    return [
        0.05 * (1 - s) - started,
        started + relapsed - recovered - 0.05 * a,
        recovered - relapsed - 0.05 * r,
        0.05 * (a - m),
    ]


def _awareness(t, y, earlier=None):
    s, x, a, r, m = y
    started, warned = 0.3 * s * a, 0.02 * s * m - 0.001 * x
    return [
        0.25 * (1 - s) - started - warned,
        warned - 0.25 * x,
        started + 0.8 * r - 0.282 * a,
        0.032 * a - 1.05 * r,
        0.05 * ((earlier(t - 10) if earlier else a) - m),
    ]


def _binge(t, y):
    s, a, r = y
    return [0.25 * (1 - s) - 0.3 * s * a, 0.3 * s * a + 0.8 * r - 0.282 * a, 0.032 * a - 1.05 * r]


def _relapse(t, y):
    s, d, r = y
    started, relapsed = 1.2 * s * d / 1000, 7 * r * d / 1000
    return [0.5 * (1000 - s) - started, started + relapsed - d, 0.5 * (d - r) - relapsed]


_AWARE = {"S": 0.45, "X": 0.1, "A": 0.3, "R": 0.15, "M": 0.002}
# Each model's equations, its start, what turns it into head counts, and the truth to recover.
MODELS = {
    "media": (_media, {"S": 0.8, "A": 0.2, "R": 0, "M": 0}, 2000, {"beta": 0.6, "lambda": 0.1}),
    "awareness": (_awareness, _AWARE, 2000, {"beta": 0.3, "p": 0.032, "m": 0.05}),
    "awareness_delay": (_awareness, _AWARE, 2000, {"beta": 0.3, "m": 0.05, "tau": 10}),
    "binge": (_binge, {"S": 0.55, "A": 0.3, "R": 0.15}, 2000, {"beta": 0.3, "phi": 0.032}),
    "relapse": (_relapse, {"S": 995, "D": 5, "R": 0}, 1, {"beta": 1.2, "rho": 7, "phi": 0.5}),
}
NOISES = ("normal", "poisson", "negative-binomial", "multinomial")
TIMES = np.arange(2.0, 51, 2)


@cache
def path(name):
    """Ten years at a time, so that the delay can look back on the stretch before."""
    change, start, _, _ = MODELS[name]
    state, rows, earlier = list(start.values()), [], lambda t: start["A"]
    for first in range(0, 50, 10):
        solved = solve_ivp(
            change, (first, first + 10), state, "DOP853", dense_output=True, rtol=1e-11, atol=1e-13,
            args=(earlier,) if name == "awareness_delay" else None,
        )  # fmt: skip
        rows += [solved.sol(t) for t in TIMES if first < t <= first + 10]
        state, earlier = solved.y[:, -1], lambda t, past=solved.sol: past(t)[2]
    return pd.DataFrame(rows, pd.Index(TIMES, name="time"), list(start))


def fit_simulated(name, noise, random, **options):
    """From a start 30% above the truth. Without a generator there is no noise."""
    _, start, size, truth = MODELS[name]
    mean = size * path(name).to_numpy()
    if random is None:
        drawn = mean
    elif noise == "normal":
        drawn = random.normal(mean, 20)
    elif noise == "multinomial":
        drawn = random.multinomial(1000, mean / mean.sum(axis=1, keepdims=True))
    else:
        drawn = random.poisson(mean if noise == "poisson" else random.gamma(30, mean / 30))
    data = pd.DataFrame(drawn, path(name).index, [f"seen_{one}" for one in start])
    return fitting.estimate(
        name,
        data,
        list(truth),
        observe={f"{size} * {one}": f"seen_{one}" for one in start},
        set={parameter: 1.3 * value for parameter, value in truth.items()},
        noise=noise,
        **options,
    )


def covered(name, noise, runs, random):
    """Run × parameter: whether the 95% interval holds the truth. An open end holds anything."""
    truth = np.array(list(MODELS[name][3].values()))
    ends = np.array(
        [fit_simulated(name, noise, random).to_frame()[["low", "high"]] for _ in range(runs)]
    )
    return ~(truth < ends[..., 0]) & ~(truth > ends[..., 1]), float(
        np.isnan(ends).any(axis=-1).mean()
    )
