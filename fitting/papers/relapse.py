"""Cintrón-Arias and others (2009): relapse through contact, deterministic and stochastic."""

import math
from functools import partial

import numpy as np
import pandas as pd

from fitting.api.analysis import analyze
from fitting.api.simulation import simulate
from fitting.language.loader import load_model
from fitting.papers.claims import Parallelism, above, below, between, near
from fitting.papers.lines import plot_lines
from fitting.reporting.records.papers import Claim, Paper, PaperFigure

_VARIED = {"beta": (0.2, 1.5)}
_BISTABLE = 0.9
_CHAIN_RUNS, _CHAIN_END = 500, 40
_NETWORK_RUNS, _STEPS, _NODES = 20, 4_000, 1_000
_REWIRING = np.logspace(-4, 0, 9)
_SWITCH_TIMES = [3, 5, 7, 10]
_EARLY_EXTINCTION = "A few runs die out in their first steps, which lowers a mean of so few runs."

_Part = tuple[list[Claim], list[PaperFigure]]


def recompute(seed: int, parallel: Parallelism) -> Paper:
    parts = [_deterministic(), _markov_chain(seed, parallel), _network(seed, parallel)]
    return Paper(
        "Relapse",
        'Cintrón-Arias, Sánchez, Wang, Castillo-Chavez, Gorman and Gruenewald (2009), "The role of '
        'nonlinear relapse on contagion amongst drinking communities".',
        "The models are `relapse` and `relapse_network`, with the paper's values. The Markov chain "
        f"has {_CHAIN_RUNS} runs, and each network setting {_NETWORK_RUNS} as in the paper, but "
        f"with a new graph for each. The seed is {seed}. Where the paper says that two figures "
        "agree or hardly differ, they must be within 5%.",
        [claim for claims, _ in parts for claim in claims],
        [figure for _, figures in parts for figure in figures],
    )


def _deterministic() -> _Part:
    backward, forward = (analyze("relapse", set={"rho": rho}, vary=_VARIED) for rho in (7, 0.5))
    rho, phi, mu = (load_model("relapse").parameters[name].value for name in ("rho", "phi", "mu"))
    printed = rho / _BISTABLE * (
        1 / (1 + mu / _BISTABLE) - 2 * math.sqrt(mu / _BISTABLE - mu / rho)
    )  # fmt: skip
    starts = {f"From {d // 100}%": {"beta": _BISTABLE, "S": 10_000 - d, "D": d} for d in (200, 500)}
    runs = {label: simulate("relapse", 100, set=values) for label, values in starts.items()}
    trajectories = pd.DataFrame({k: run.to_frame().set_index("time").D for k, run in runs.items()})
    few, more = trajectories.iloc[-1]
    claims = [
        near("Figure 2", "The reproductive number", 1.2, backward.r0 or 0, 0.005),
        near("Figure 1(a)", "Folds, where relapse outpaces recovery", 1, len(backward.folds), 0),
        near("Figure 1(b)", "Folds, where the two are equal", 0, len(forward.folds), 0),
        below("Figure 1(c)", "Problem drinkers at t = 100, from 2% of 10,000", "none", few, 0.5),
        above("Figure 1(d)", "The same from 5%", "they persist", more, 500),
        near(
            "Equation 7",
            "The reproductive number below which drinking always dies out",
            printed,
            backward.folds[0].value / (mu + phi),
            0.005,
            f"At β = {_BISTABLE} the printed threshold is negative, so it cannot be the fold. Ours "
            "is the fold itself.",
        ),
    ]
    return claims, [
        PaperFigure("figure-1a", "Figure 1(a). A backward bifurcation.", backward.plot),
        PaperFigure("figure-1b", "Figure 1(b). With ρ = φ there is none.", forward.plot),  # noqa: RUF001
        PaperFigure(
            "figure-1cd",
            "Figure 1(c) and (d). The outcome depends on the starting values.",
            partial(plot_lines, "Relapse, simulated", {f"beta = {_BISTABLE}": trajectories}, "D"),
        ),
    ]


def _markov_chain(seed: int, parallel: Parallelism) -> _Part:
    run = partial(simulate, "relapse", _CHAIN_END, engine="gillespie", seed=seed, **parallel)
    usual = run(runs=_CHAIN_RUNS)
    bistable = run(runs=_CHAIN_RUNS, set={"beta": _BISTABLE, "S": 950, "D": 50})
    last, last_below = (
        one.to_frame().query(f"time == {_CHAIN_END}").D for one in (usual, bistable)
    )
    survivors, ode = last[last > 0], simulate("relapse", _CHAIN_END).to_frame().D.iloc[-1]
    claims = [
        between(
            "Figure 2",
            "The ratio of the surviving runs' mean to the ODE's value",
            "they agree",
            survivors.mean() / ode,
            (0.95, 1.05),
        ),
        above(
            "Figure 3(a)",
            "The share of surviving runs that end from 350 to 550",
            "all",
            survivors.between(350, 550).mean(),
            0.95,
            f"We stop at t = {_CHAIN_END}; the paper's stop of 50,000 has no unit. With the events "
            "of its Table 2 the community's own size drifts, which spreads the runs. Another "
            f"{np.mean(last == 0):.0%} of our runs die out.",
        ),
        above(
            "Figure 3(b)",
            "The share of runs that persist with a reproductive number of 0.9",
            "some",
            (last_below > 100).mean(),
            0.05,
        ),
    ]
    return claims, [
        PaperFigure("figures-2-3a", "Figures 2 and 3(a). The Markov chain.", usual.plot),
        PaperFigure(
            "figure-3b",
            "Figure 3(b). At β = 0.9, with 5% problem drinkers at the start (our choice).",
            bistable.plot,
        ),
    ]


def _network(seed: int, parallel: Parallelism) -> _Part:
    run = partial(
        simulate,
        "relapse_network",
        _STEPS,
        engine="network",
        runs=_NETWORK_RUNS,
        seed=seed,
        **parallel,
    )

    def final_values(**values: float) -> pd.DataFrame:
        frame = run(step=_STEPS, set=values, sweep={"rewire": _REWIRING}).to_frame()
        return frame[frame.time == _STEPS].groupby("rewire")[["D", "R"]].agg(["mean", "std"])

    def with_sd(found: pd.DataFrame) -> dict[str, pd.DataFrame]:
        sides = {"Mean": 0, "One sd above": 1, "One sd below": -1}
        return {
            name: pd.DataFrame(
                {k: found[name, "mean"] + x * found[name, "std"] for k, x in sides.items()}
            )
            for name in "DR"
        }

    none, high = final_values(rho=0, rho_late=0), final_values()
    switched = {f"tau = {tau}": final_values(tau=tau) for tau in _SWITCH_TIMES}
    by_switch = {
        name: pd.DataFrame({label: found[name, "mean"] for label, found in switched.items()})
        for name in "DR"
    }
    reached, drinking = none["R", "mean"], high["D", "mean"]
    claims = [
        below(
            "Figure 5(a)",
            "Without relapse, the highest mean number of problem drinkers at the end",
            "none",
            none["D", "mean"].max(),
            0.5,
        ),
        above(
            "Figure 5(b)",
            "The ratio of those ever affected on a random graph to those on a ring",
            "a sharp rise",
            reached.iloc[-1] / reached.iloc[0],
            2,
        ),
        above(
            "Figure 6",
            "With high relapse, the lowest mean share of problem drinkers",
            "above 60%",
            drinking.min() / _NODES,
            0.6,
            _EARLY_EXTINCTION,
        ),
        above(
            "Figure 6",
            "The lowest mean share who have ever been problem drinkers",
            "everyone",
            (drinking + high["R", "mean"]).min() / _NODES,
            0.95,
            _EARLY_EXTINCTION,
        ),
        *(
            below(
                "Figure 7",
                f"The largest difference in the share of {name} between switching times",
                "little",
                (means.max(axis=1) - means.min(axis=1)).max() / _NODES,
                0.05,
                "Near the rewiring at which drinking begins to spread, a run either fails or "
                "reaches nearly everyone. A later switch lets more runs take hold, and means of so "
                "few runs are noisy.",
            )
            for name, means in by_switch.items()
        ),
    ]
    draw = partial(plot_lines, "Relapse on a network, simulated", y_label="Final value", log=True)
    return claims, [
        PaperFigure(
            "figure-4",
            "Figure 4. Runs on a nearly regular ring.",
            run(step=40, rewire=3.02e-4).plot,
        ),
        PaperFigure("figure-5", "Figure 5. Without relapse.", partial(draw, with_sd(none))),
        PaperFigure(
            "figure-6", "Figure 6. With high relapse throughout.", partial(draw, with_sd(high))
        ),
        PaperFigure("figure-7", "Figure 7. Relapse falls at step tau.", partial(draw, by_switch)),
    ]
