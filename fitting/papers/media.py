"""Ander and Teymuroglu (2018): media campaigns that prompt recovery."""

from functools import partial

import numpy as np
import pandas as pd

from fitting.api.analysis import analyze
from fitting.api.simulation import simulate
from fitting.language.loader import load_model
from fitting.papers.claims import Parallelism, above, below, near
from fitting.papers.lines import plot_lines
from fitting.reporting.records.papers import Paper, PaperFigure

_FIGURE_1 = {"lambda": 0.02, "alpha": 0.0003}
_SUBCRITICAL = {**_FIGURE_1, "beta": 0.025, "S": 0.2, "A": 0.8}
_SWEPT = {"lambda": [0.02, 0.05, 0.1, 0.2, 0.5], "alpha": [0.0003, 0.03, 0.073, 0.2, 0.5]}


def _endemic(values: dict[str, float]) -> float:
    return analyze("media", set=values).equilibria[-1].state["A"]


def _trajectory(values: dict[str, float]) -> pd.DataFrame:
    return simulate("media", 300, set=values).to_frame().set_index("time")


def recompute(seed: int, parallel: Parallelism) -> Paper:
    rates = load_model("media").parameters
    beta, mu, media, alpha = (rates[name].value for name in ("beta", "mu", "lambda", "alpha"))
    found, r0 = analyze("media"), beta / mu
    ours = found.equilibria[-1].state["A"]
    printed = [
        1,
        alpha / (beta + media) * ((1 + (beta + media) / alpha) / r0 - 1),
        (1 - r0) / (beta * (alpha + media)),
    ]
    corrected = [
        beta * (alpha + media),
        mu * (alpha + beta + media) - alpha * beta,
        mu * (mu - beta),
    ]
    trajectories = {"R0 below 1": _trajectory(_SUBCRITICAL), "R0 above 1": _trajectory(_FIGURE_1)}
    levels = {name: [_endemic({name: x}) for x in values] for name, values in _SWEPT.items()}
    claims = [
        near("Equation 3.1", "R0 is β/μ", r0, found.r0 or 0, 1e-6),
        near(
            "Section 3",
            "Equilibria with drinkers, when R0 is above 1",
            1,
            len(found.equilibria) - 1,
            0,
        ),
        near(
            "Equation 3.3",
            "The share of problem drinkers at that equilibrium",
            np.roots(printed).max(),
            ours,
            1e-6,
            "The printed coefficients give a share far above 1. The model's own quadratic is "
            "β(α+λ)A² + (μ(α+β+λ) − αβ)A + μ(μ − β) = 0, whose root is "  # noqa: RUF001
            f"{np.roots(corrected).max():.6f}.",
        ),
        below(
            "Figure 1(a)",
            "Problem drinkers at t = 300, from 80%, when R0 is below 1",
            "none",
            trajectories["R0 below 1"].A.iloc[-1],
            0.005,
        ),
        near(
            "Figure 1(b)",
            "The long-run share of problem drinkers",
            0.82,
            _endemic(_FIGURE_1),
            0.005,
            "The figure gives neither β nor μ. Those of Figure 2, used here, give a lower share.",
        ),
        below(
            "Figure 2(a)",
            "The largest change in that share as λ grows",
            "a fall",
            np.diff(levels["lambda"]).max(),
            0,
        ),
        above(
            "Figure 2(b)",
            "The smallest change in that share as relapse grows",
            "a rise",
            np.diff(levels["alpha"]).min(),
            0,
        ),
    ]
    figures = [
        PaperFigure(
            "figure-1",
            "Figure 1. With R0 below 1 drinking dies out, and above 1 it persists.",
            partial(plot_lines, "Media campaigns, simulated", trajectories, "Share"),
        ),
        *(
            PaperFigure(
                f"figure-2-{name}",
                f"Figure 2. The effect of {name}.",
                simulate("media", 150, sweep={name: values}).plot,
            )
            for name, values in _SWEPT.items()
        ),
    ]
    return Paper(
        "Media campaigns",
        'Ander and Teymuroglu (2018), "Alcoholism: a mathematical model with media awareness '
        'campaigns".',
        "The model is `media`, with the values of the paper's Figure 2. Figure 1(a) needs an R0 "
        "below 1, for which β = 0.025 is our choice. A formula must hold to 1e-6, and a printed "
        "number to half of its last digit.",
        claims,
        figures,
    )
