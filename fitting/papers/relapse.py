"""Cintrón-Arias and others (2009): relapse through contact, by chance and on networks."""

import math
from functools import partial

import numpy as np
import pandas as pd

from fitting.api.analysis import analyze
from fitting.api.simulation import simulate
from fitting.language.loader import load_model
from fitting.papers.claims import Claim, Drawing, Paper, Sharing, above, below, near
from fitting.papers.lines import plot_lines

_VARIED = {"beta": (0.2, 1.5)}
_BISTABLE = 0.9
_CHAIN_RUNS, _CHAIN_END = 500, 40
_NETWORK_RUNS, _STEPS, _NODES = 20, 4_000, 1_000
_REWIRING = np.logspace(-4, 0, 9)
_SWITCH_TIMES = [3, 5, 7, 10]

_Part = tuple[list[Claim], list[Drawing]]


def recompute(seed: int, sharing: Sharing) -> Paper:
    parts = [_deterministic(), _chain(seed, sharing), _network(seed, sharing)]
    return Paper(
        "Relapse",
        'Cintrón-Arias, Sánchez, Wang, Castillo-Chavez, Gorman and Gruenewald (2009), "The role of '
        'nonlinear relapse on contagion amongst drinking communities".',
        "The models are `relapse` and `relapse_network`, with the paper's values. The Markov chain "
        f"has {_CHAIN_RUNS} runs, and each network setting {_NETWORK_RUNS} as in the paper, but "
        f"with a new graph for each. The seed is {seed}. Where the paper says that two figures "
        "agree or hardly differ, they must be within 5%.",
        [claim for claims, _ in parts for claim in claims],
        [drawing for _, drawings in parts for drawing in drawings],
    )


def _deterministic() -> _Part:
    backward, forward = (analyze("relapse", set={"rho": rho}, vary=_VARIED) for rho in (7, 0.5))
    rho, phi, mu = (load_model("relapse").parameters[name].value for name in ("rho", "phi", "mu"))
    printed = rho / _BISTABLE * (
        1 / (1 + mu / _BISTABLE) - 2 * math.sqrt(mu / _BISTABLE - mu / rho)
    )  # fmt: skip
    courses = pd.DataFrame(
        {
            f"From {first // 100}%": simulate(
                "relapse", 100, set={"beta": _BISTABLE, "S": 10_000 - first, "D": first}
            )
            .to_frame()
            .set_index("time")
            .D
            for first in (200, 500)
        }
    )
    few, more = courses.iloc[-1]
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
        Drawing("figure-1a", "Figure 1(a). A backward bifurcation.", backward.plot),
        Drawing("figure-1b", "Figure 1(b). With ρ = φ there is none.", forward.plot),  # noqa: RUF001
        Drawing(
            "figure-1cd",
            "Figure 1(c) and (d). The start decides.",
            partial(plot_lines, "Relapse, simulated", {f"beta = {_BISTABLE}": courses}, "D"),
        ),
    ]


def _chain(seed: int, sharing: Sharing) -> _Part:
    usual, bistable = (
        simulate(
            "relapse",
            _CHAIN_END,
            engine="gillespie",
            runs=_CHAIN_RUNS,
            seed=seed,
            set=values,
            **sharing,
        )
        for values in ({}, {"beta": _BISTABLE, "S": 950, "D": 50})
    )
    last, last_below = (
        one.to_frame().query(f"time == {_CHAIN_END}").D for one in (usual, bistable)
    )
    survivors, ode = last[last > 0], simulate("relapse", _CHAIN_END).to_frame().D.iloc[-1]
    claims = [
        Claim(
            "Figure 2",
            "The surviving runs' mean over the ODE's value",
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
        Drawing("figures-2-3a", "Figures 2 and 3(a). The Markov chain.", usual.plot),
        Drawing(
            "figure-3b", "Figure 3(b). From 5%, which is our choice, at β = 0.9.", bistable.plot
        ),
    ]


def _network(seed: int, sharing: Sharing) -> _Part:
    run = partial(
        simulate,
        "relapse_network",
        _STEPS,
        engine="network",
        runs=_NETWORK_RUNS,
        seed=seed,
        **sharing,
    )

    def ends(**values: float) -> pd.DataFrame:
        frame = run(step=_STEPS, set=values, sweep={"rewire": _REWIRING}).to_frame()
        return frame[frame.time == _STEPS].groupby("rewire")[["D", "R"]].agg(["mean", "std"])

    def banded(found: pd.DataFrame) -> dict[str, pd.DataFrame]:
        sides = {"Mean": 0, "One sd above": 1, "One sd below": -1}
        return {
            name: pd.DataFrame(
                {k: found[name, "mean"] + x * found[name, "std"] for k, x in sides.items()}
            )
            for name in "DR"
        }

    none, high = ends(rho=0, rho_late=0), ends()
    switched = {f"tau = {tau}": ends(tau=tau) for tau in _SWITCH_TIMES}
    by_switch = {
        name: pd.DataFrame({label: found[name, "mean"] for label, found in switched.items()})
        for name in "DR"
    }
    reached, drinking = none["R", "mean"], high["D", "mean"]
    claims = [
        below(
            "Figure 5(a)",
            "Without relapse, the most problem drinkers left",
            "none",
            none["D", "mean"].max(),
            0.5,
        ),
        above(
            "Figure 5(b)",
            "Those ever reached on a random graph, over those on a ring",
            "a sharp rise",
            reached.iloc[-1] / reached.iloc[0],
            2,
        ),
        above(
            "Figure 6",
            "With high relapse, the least mean share of problem drinkers",
            "above 60%",
            drinking.min() / _NODES,
            0.6,
            "A few runs die out in their first steps, and pull a mean of so few runs down.",
        ),
        above(
            "Figure 6",
            "The least mean share who have ever been one",
            "everyone",
            (drinking + high["R", "mean"]).min() / _NODES,
            0.95,
            "A few runs die out in their first steps, and pull a mean of so few runs down.",
        ),
        *(
            below(
                "Figure 7",
                f"The widest gap in the share of {name} among the times of the switch",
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
    draw = partial(plot_lines, "Relapse on a network, simulated", up="At the end", logarithmic=True)
    return claims, [
        Drawing(
            "figure-4",
            "Figure 4. Runs on a nearly regular ring.",
            run(step=40, rewire=3.02e-4).plot,
        ),
        Drawing("figure-5", "Figure 5. Without relapse.", partial(draw, banded(none))),
        Drawing("figure-6", "Figure 6. With high relapse throughout.", partial(draw, banded(high))),
        Drawing("figure-7", "Figure 7. Relapse falls at step tau.", partial(draw, by_switch)),
    ]
