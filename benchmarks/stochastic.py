"""The Markov chain beside GillesPy2, and the network beside EoN, each on one core.

Needs the extra "peers" and a C++ compiler. Run: python -m benchmarks.chance
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import numpy as np

import fitting
from benchmarks.command import measure
from fitting.language.loader import parse_model

OUTBREAK = """
[compartments]
S = 9990
I = 10
R = 0
[flows]
infection = "S -> I: -log(1 - 0.4) * S * neighbours(I)"  # each tie passes it on with chance 0.4
recovery = "I -> R: 100 * I"  # after one step, all but surely
"""


def fastest(*jobs: Callable[[], float], rounds: int = 3) -> list[tuple[float, float]]:
    """Each job's least time, taken in turn, and the figure that shows it did the same work."""
    best = [(np.inf, np.nan)] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            started = time.perf_counter()
            figure = job()
            best[index] = min(best[index], (time.perf_counter() - started, figure))
    return best


def report(peer: str, measured: str, runs: int, *jobs: Callable[[], float]) -> None:
    (ours, our_figure), (theirs, their_figure) = fastest(*jobs)
    print(
        f"{peer}: {1e3 * theirs / runs:.2f} ms a run against {1e3 * ours / runs:.3f} ms, a ratio "
        f"of {theirs / ours:.1f}; {measured} {their_figure:.0f} against {our_figure:.0f}"
    )


def against_gillespy2(runs: int = 500) -> None:
    import gillespy2

    # It looks for its build tool on the path.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    model, peer = fitting.load_model("relapse"), gillespy2.Model("relapse")
    peer.add_parameter([gillespy2.Parameter(n, str(p.value)) for n, p in model.parameters.items()])
    peer.add_species([gillespy2.Species(n, int(s.text)) for n, s in model.compartments.items()])
    for name, flow in model.flows.items():
        rate = flow.rate.text.replace("N", "(S + D + R)")
        peer.add_reaction(
            gillespy2.Reaction(
                name, dict(flow.sources), dict(flow.targets), propensity_function=rate
            )
        )
    peer.timespan(np.arange(41.0))
    solver = gillespy2.SSACSolver(peer)

    def ours() -> float:
        frame = fitting.simulate(model, 40, engine="gillespie", runs=runs).to_frame()
        return frame.D[frame.time == 40].mean()

    def theirs() -> float:
        return np.mean([run["D"][-1] for run in solver.run(number_of_trajectories=runs, seed=1)])

    report("GillesPy2's SSACSolver", "mean final D", runs, ours, theirs)


def against_eon(runs: int = 200) -> None:
    import EoN

    model, graph = parse_model(OUTBREAK, "outbreak"), nx.watts_strogatz_graph(10_000, 6, 0.1, 1)

    def ours() -> float:
        frame = fitting.simulate(model, 100, engine="network", graph=graph, runs=runs).to_frame()
        return frame.R[frame.time == 100].mean()

    def theirs() -> float:
        return np.mean([EoN.basic_discrete_SIR(graph, 0.4, rho=0.001)[3][-1] for _ in range(runs)])

    report("EoN's basic_discrete_SIR", "mean final R", runs, ours, theirs)


def growth_with_size() -> None:
    def job(nodes: int) -> Callable[[], float]:
        starts = {"S": 0.995 * nodes, "D": 0.005 * nodes}
        return lambda: (
            fitting.simulate("relapse_network", 400, engine="network", set=starts)
            .to_frame()
            .D.iloc[-1]
        )

    (small, _), (large, _) = fastest(job(10_000), job(100_000))
    command = "-m fitting simulate relapse_network --engine network --until 400 --set S=99500,D=500"
    with tempfile.TemporaryDirectory() as folder:
        _, memory = measure(command.split(), Path(folder))
    print(
        f"400 steps with a new graph: {large:.2f} s for 100,000 nodes against {small:.3f} s for "
        f"10,000, a ratio of {large / small:.1f}; the command peaks at {memory:.0f} MB"
    )


def main() -> None:
    against_gillespy2()
    against_eon()
    growth_with_size()
    print("Targets: ratios of at least 5 and 20, then at most 15 in under 1,000 MB.")


if __name__ == "__main__":
    main()
