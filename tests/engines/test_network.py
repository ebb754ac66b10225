"""The process on a graph, against closed forms, a plain Python version and reference values."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fitting
from fitting.engines.stochastic import network
from tests.support import model

WAVE = model(
    '[compartments];S = 20;I = 1;[flows];pass = "S -> I: 1e3 * S * neighbours(I)"'
)  # fmt: skip


def run(source, until, **options):
    return fitting.simulate(source, until, engine="network", **options)


def last(result):
    frame = result.to_frame()
    return frame[frame.time == frame.time.max()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "runs", "expected"),
    [
        ("rho=0,rho_late=0", 150, {"R": [(23, 10), (23, 10), (32, 22), (171, 130)]}),
        ("tau=4000", 40, {"D": [(652, 17), (658, 14), (648, 12), (632, 102)]}),
        (
            "tau=10",
            150,
            {"D": [(0, 0)] * 3 + [(186, 34)], "R": [(68, 30), (84, 41), (674, 353), (794, 114)]},
        ),
    ],
)
def test_the_reference_values(setting, runs, expected):
    result = run(
        "relapse_network", 4000, step=4000, runs=runs, set=setting, sweep="rewire=0,0.01,0.1,1"
    )
    for name, references in expected.items():
        found = last(result).groupby("rewire")[name].agg(["mean", "std"]).values
        for (mean, sd), (their_mean, their_sd) in zip(found, references, strict=True):
            assert abs(mean - their_mean) <= 3 * np.hypot(sd, their_sd) / np.sqrt(runs) + 0.5


def test_all_nodes_move_at_once():
    assert run(WAVE, 12, graph=nx.cycle_graph(21)).to_frame().I.tolist() == [
        *range(1, 22, 2),
        21,
        21,
    ]
    assert run(WAVE, 2, neighbours=4, rewire=0).to_frame().I.tolist() == [1, 5, 9]


def test_a_node_moves_by_its_summed_hazards_and_chooses_in_proportion():
    choices = model(
        '[compartments];S = 200;A = 2;B = 1;C = 0;[definitions];N = "S + A + B + C";'
        'pull = "0.1 * S * neighbours(A)";[flows];a = "S -> C: pull";'
        'b = "S -> B: 60.9 * S * neighbours(B) / N";away = "S -> : 0.5"'
    )
    ends = last(run(choices, 1, neighbours=202, runs=100))
    seen = [
        ends.S.sum(),
        ends.C.sum(),
        (ends.B - 1).sum(),
        (203 - ends[list("SABC")].sum(axis=1)).sum(),
    ]
    chances = [np.exp(-1), *((1 - np.exp(-1)) * np.array([0.2, 0.3, 0.5]))]
    assert stats.chisquare(seen, 20_000 * np.array(chances)).pvalue > 0.001


def test_hazards_follow_totals_time_and_several_counts_as_in_plain_numpy():
    rich = model(
        '[compartments];S = 50;D = 10;R = 0;[flows];back = "R -> S: 0.3 * R * D / (S + D + R)";'
        'on = "S -> D: 0.3 * S * neighbours(D) / (1 + neighbours(R))";off = "D -> R: 0.1 * t * D"'
    )
    graph, random = nx.barabasi_albert_graph(60, 2, seed=1), np.random.default_rng(0)
    ties, state = (
        nx.to_numpy_array(graph),
        random.permuted(np.tile([0] * 50 + [1] * 10, (1500, 1)), axis=1),
    )
    for time in range(8):
        d, r = (state == 1) @ ties, (state == 2) @ ties
        hazard = np.choose(
            state, [0.3 * d / (1 + r), 0.1 * time, 0.3 * (state == 1).mean(1, keepdims=True)]
        )
        state = (state + (random.uniform(size=state.shape) > np.exp(-hazard))) % 3
    ends = last(run(rich, 8, graph=graph, runs=1500))
    for index, name in enumerate("SDR"):
        assert stats.ttest_ind(ends[name], (state == index).sum(axis=1)).pvalue > 0.001


@pytest.mark.parametrize(
    ("test", "first"), [("t < 500", 501), ("t <= 500", 502), ("t < 499.5", 501)]
)
def test_an_idle_run_wakes_at_a_switch(test, first):
    waits = model(f'[compartments];S = 9;I = 0;[flows];f = "S -> I: 0 if {test} else 1e3"')
    frame = run(waits, 600).to_frame()
    assert frame.I.tolist() == [0] * first + [9] * (601 - first)


def test_a_run_depends_on_its_seed_and_number_alone(monkeypatch):
    few = run("relapse_network", 12, step=3, runs=2, seed=4).to_frame()
    monkeypatch.setattr(network, "_WORK", 1)
    more = run("relapse_network", 12, runs=3, seed=4, sweep="rewire=0,0.1").to_frame()
    same = more.query("run <= 2 and rewire == 0.1 and time % 3 == 0")[few.columns]
    assert few.equals(same.reset_index(drop=True))


@pytest.mark.parametrize(("fixed", "graphs"), [(False, 4), (True, 1)])
def test_each_run_has_a_new_graph_unless_it_is_fixed(monkeypatch, fixed, graphs):
    seeds, make = [], nx.watts_strogatz_graph
    monkeypatch.setattr(nx, "watts_strogatz_graph", lambda *a: seeds.append(a[-1]) or make(*a))
    run("relapse_network", 1, runs=4, fixed_graph=fixed, sweep="beta=0.1,0.2")
    assert len(seeds) == len(set(seeds)) == graphs


@pytest.mark.parametrize(
    "source",
    [
        "source,target\n1,2\n2,3\n3,1\n2,1\n3,3\n4\n",
        "```\nfrom,to\n1,2\n2,3\n3,1\n2,1\n3,3\n4,NA\n```\n",
        "source,target\n1,2.0\n2,3.0\n3,1.0\n2,1.0\n3,3.0\n4,\n",
        ",0,1\n0,a,b\n1,b,c\n2,c,a\n3,b,a\n4,c,c\n5,d,\n",
        "0,1\na,b\nb,c\nc,a\nb,a\nc,c\nd,\n",
        "id,source,target\n7,a,b\n8,b,c\n9,c,a\n10,b,a\n11,c,c\n12,d,\n",
        pd.DataFrame({"# source": [*"abcbcd"], "target": [*"bcaac", None]}),
        "1 2\n2 3\n3 1\n2 1\n3 3\n4\n",
        "# made up\n1 2 {'weight': 1, 'kind': 'a'}\n2 3 {}\n3 1 {}\n2 1 {}\n3 3 {}\n4\n",
        "Student;Friend;Since\nal j;bo;2020\nbo;cy;2021\ncy;al j;\nbo;al j;\ncy;cy;\ndi;;\n",
        '"","who","whom"\n"1",11,12\n"2",12,13\n"3",13,11\n"4",12,11\n"5",13,13\n"6",14,\n',
        "a\tb\nb\tc\nc\ta\nb\ta\nc\tc\nd\n",
        pd.DataFrame({0: [1, 2, 3, 2, 3, 4], 1: [2, 3, 1, 1, 3, None]}),
        nx.MultiDiGraph({1: [2], 2: [3, 1], 3: [1, 3], 4: []}),
    ],
)
def test_your_own_graph_with_a_self_loop_a_duplicate_and_an_isolated_node(source):
    result = run(WAVE, 3, graph=io.StringIO(source) if isinstance(source, str) else source, runs=40)
    assert result.to_dict()["settings"]["network"] == {
        "nodes": 4, "ties": 3, "self_ties": 1, "repeated_ties": 1
    }  # fmt: skip
    assert "leaves out 1 self-loop. It leaves out 1 duplicate edge." in result.notes[0]
    assert set(last(result).I) == {1, 3}


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("relapse", {}, 'flow "recruitment".*adds people'),
        ("college", {}, "cannot run impulses"),
        ("awareness_delay", {}, r"delay\(\)"),
        (WAVE, {"step": 0.5}, "whole numbers"),
        (WAVE, {"set": "S=2.5"}, "fractional"),
        (WAVE, {"set": "S=1e9"}, "1 to 1,000,000 nodes"),
        (WAVE, {"neighbours": 5}, "odd"),
        (WAVE, {"sweep": "rewire=0,2"}, "not a probability"),
        (
            WAVE,
            {"graph": nx.path_graph(5), "set": "S=9"},
            "5 nodes, but the starting values add up to 10",
        ),
        (WAVE, {"graph": nx.path_graph(5), "rewire": 0.1}, "not yours"),
        (WAVE, {"graph": io.StringIO("0,1,1,0\n1,0,0,1\n1,0,0,1\n0,1,1,0\n")}, "matrix"),
        (WAVE, {"graph": io.StringIO("a,b\n,b\nb,c\n")}, "line 2: one end"),
        (WAVE, {"cap": 5}, '`engine="gillespie"`'),
        (WAVE, {"extinct": "i"}, 'Did you mean "I"'),
    ],
)
def test_what_cannot_run_is_named(source, options, message):
    with pytest.raises(fitting.InputError, match=message):
        run(source, 3, **options)


def test_the_well_mixed_ode_is_logistic():
    spread = model('[compartments];S = 99;I = 1;[flows];f = "S -> I: 0.1 * S * neighbours(I)"')
    dashed = [line for line in run(spread, 10).plot().axes[1].lines if line.get_linestyle() == "--"]
    assert dashed[0].get_ydata() == pytest.approx(100 / (1 + 99 * np.exp(-0.6 * np.arange(11))))


@pytest.mark.parametrize("total", ["S + ever", "S + (D + R)", "S + 1 * D + R"])
def test_however_the_total_is_written_it_counts_everyone(total):
    def spreading(everyone):
        return model(
            f'[compartments];S = 90;D = 10;R = 0;[definitions];ever = "D + R";N = "{everyone}";'
            '[flows];f = "S -> D: 0.3 * S * D / N"'
        )

    assert run(spreading(total), 4).to_csv() == run(spreading("100"), 4).to_csv()


def test_a_swept_start_leaves_the_rest_of_your_graph_to_the_largest():
    frame = run(WAVE, 1, graph=nx.path_graph(9), sweep="I=1,4").to_frame()
    assert frame[frame.time == 0][["S", "I"]].values.tolist() == [[8, 1], [5, 4]]


def test_shown_columns_may_be_constant_or_undefined():
    shown = model(
        '[compartments];S = 97;I = 3;[definitions];all = "S / 100 + I / 100";odds = "I / (I - 3)";'
        '[flows];f = "S -> I: S * neighbours(I)"'
    )
    result = run(shown, 5, runs=30, show=np.array(["all", "odds"]))
    assert sum(result.to_dict()["cases"][0]["final"]["all"]["histogram"]["counts"]) == 30
    assert ['"odds" is undefined' in warning for warning in result.warnings] == [True]
