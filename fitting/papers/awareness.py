"""Huo and Wang (2014): awareness programmes that deter contact."""

from functools import partial

import numpy as np
import pandas as pd

from fitting.api.analysis import analyze
from fitting.api.simulation import simulate
from fitting.papers.claims import Parallelism, below, near
from fitting.papers.lines import plot_lines
from fitting.reporting.records.papers import Paper, PaperFigure

_TREATMENT = (0.3, 0.21, 0.032)
_GROWTH = [0.05, 0.2, 0.5]
_LONG = 100_000


def _trajectory(model: str, until: float = 100, **values: float) -> pd.DataFrame:
    return simulate(model, until, step=until / 200, set=values).to_frame().set_index("time")


def recompute(seed: int, parallel: Parallelism) -> Paper:
    low, threshold, high = (analyze("awareness", set={"p": p}) for p in _TREATMENT)
    binge = analyze("binge")
    ends = [_trajectory("awareness", _LONG, p=p).A.iloc[-1] for p in _TREATMENT]
    endemic = high.equilibria[-1].state["A"]
    levels = [analyze("awareness", set={"m": m}).equilibria[-1].state["A"] for m in _GROWTH]
    claims = [
        near(
            "Section 4",
            "R0 at p = 0.3",
            0.5691,
            low.r0 or 0,
            5e-5,
            "The paper's own formula (23) gives ours. Both are below 1, so its conclusion holds.",
        ),
        near("Section 4", "R0 at p = 0.21", 1, threshold.r0 or 0, 5e-5),
        near("Section 4", "R0 at p = 0.032", 1.165, high.r0 or 0, 5e-4),
        near("Section 4", "R0 without programmes, by equation 34", 1.1645, binge.r0 or 0, 5e-5),
        below("Figure 2", "Heavy drinkers in the long run at p = 0.3", "none", ends[0], 1e-3),
        below("Figure 3", "Heavy drinkers in the long run at p = 0.21", "none", ends[1], 1e-3),
        below(
            "Figure 4",
            "The long-run distance from the endemic equilibrium",
            "none",
            abs(ends[2] - endemic),
            1e-3,
        ),
        below(
            "Figure 5",
            "The change that programmes make to the long-run share of heavy drinkers",
            "a fall",
            endemic - binge.equilibria[-1].state["A"],
            0,
        ),
        below(
            "Figure 6",
            "The largest change in that share as m grows",
            "a fall",
            np.diff(levels).max(),
            0,
        ),
    ]
    models = {
        "No programmes": "binge",
        "Programmes": "awareness",
        "Ten years late": "awareness_delay",
    }
    compared = {
        "With and without": pd.DataFrame(
            {label: _trajectory(name).A for label, name in models.items()}
        )
    }
    by_growth = {
        "By growth": pd.DataFrame({f"m = {m}": _trajectory("awareness", m=m).A for m in _GROWTH})
    }
    trajectories = {f"p = {p}": _trajectory("awareness", p=p) for p in _TREATMENT}
    title = "Awareness programmes, simulated"
    figures = [
        PaperFigure(
            "figures-2-4",
            "Figures 2 to 4. R0 below, at and above 1.",
            partial(plot_lines, title, trajectories, "Share"),
        ),
        PaperFigure(
            "figure-5",
            "Figure 5, with the delayed model (35) that the paper leaves for later work.",
            partial(plot_lines, title, compared, "Heavy drinkers"),
        ),
        PaperFigure(
            "figure-6",
            "Figure 6. Programmes that grow faster leave fewer heavy drinkers.",
            partial(plot_lines, title, by_growth, "Heavy drinkers"),
        ),
    ]
    return Paper(
        "Awareness programmes",
        'Huo and Wang (2014), "Modelling the influence of awareness programs by media on the '
        'drinking dynamics".',
        "The models are `awareness` and `binge`, with the values of the paper's Table 1. A printed "
        "number must hold to half of its last digit. A share counts as none under 0.001, and the "
        f"long run is {_LONG:,} years.",
        claims,
        figures,
    )
