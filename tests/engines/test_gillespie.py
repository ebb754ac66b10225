"""The Markov chain, against exact moments and closed forms."""

import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fitting
from fitting.engines.stochastic import markov
from tests.support import ROOT, model

BIRTH_DEATH = '[flows];birth = "X -> 2 X: 0.1 * X";death = "X -> : 0.11 * X"'
ARRIVALS = '[compartments];X = 0;[flows];arrive = "-> {}";death = "X -> : {} * X"'
SUITE = {
    "001-01": f"[compartments];X = 100;{BIRTH_DEATH}",
    "001-04": f"[compartments];X = 10;{BIRTH_DEATH}",
    "002-01": ARRIVALS.format("X: 1", 0.1),
    "002-02": ARRIVALS.format("X: 10", 0.1),
    "003-01": '[compartments];P = 100;P2 = 0;[flows];join = "2 P -> P2: 0.001 * P * (P - 1) / 2";'
    'part = "P2 -> 2 P: 0.01 * P2"',
    "004-01": ARRIVALS.format("5 X: 1", 0.2),
}


def run(text, until, **options):
    source = model(text) if "[" in text else text
    return fitting.simulate(source, until, engine="gillespie", **options)


def last(result):
    frame = result.to_frame()
    return frame[frame.time == frame.time.max()]


@pytest.mark.parametrize("case", SUITE)
def test_the_discrete_stochastic_models_test_suite(shared, case):
    runs, folder = 10_000, shared / "benchmarks" / "dsmts"
    mean, sd = (pd.read_csv(folder / f"dsmts-{case}-{part}.csv")[1:] for part in ("mean", "sd"))
    frame = run(SUITE[case], 50, runs=runs).to_frame()
    for name in mean.columns[1:]:
        scaled = (frame[name].to_numpy().reshape(runs, 51)[:, 1:] - mean[name].values) / sd[
            name
        ].values
        of_means = np.sqrt(runs) * scaled.mean(axis=0)
        of_variances = np.sqrt(runs / 2) * (np.mean(scaled**2, axis=0) - 1)
        assert np.mean(np.abs(of_means) < 3) >= 0.9
        assert np.mean(np.abs(of_variances) < 5) >= 0.9


@pytest.mark.slow
def test_relapse_has_its_reference_values():
    (case,) = run("relapse", 40, step=40, runs=10_000).to_dict()["cases"]
    survivors = case["given_survival"]["D"]
    # Three standard errors of a difference between two such ensembles, and the rounding.
    assert case["extinction"]["probability"] == pytest.approx(0.37, abs=0.025)
    assert survivors["mean"][-1] == pytest.approx(464, abs=5.5)
    assert survivors["sd"][-1] == pytest.approx(94, abs=4)


def test_a_lone_individual_mostly_stays():
    result = run('[compartments];X = 1;[flows];leave = "X -> : 0.001 * X"', 1, runs=20_000)
    gone = int(np.sum(last(result).X == 0))
    exact = stats.binomtest(gone, 20_000, 1 - np.exp(-0.001))
    assert exact.pvalue > 0.001
    found = result.extinction().iloc[0]
    assert (found.extinct, found.low, found.high) == pytest.approx(
        (gone, *exact.proportion_ci(method="wilson"))
    )


def test_switches_give_a_poisson_count_of_what_came_in_the_pulse():
    pulse = '[compartments];X = 0;[flows];f = "-> X: 0 if t < 700.2 else (40 if t <= 700.3 else 0)"'
    counts = last(run(pulse, 1461, step=1461, runs=4_000)).X
    seen = np.bincount(counts.clip(upper=9), minlength=10)
    chances = np.r_[stats.poisson.pmf(range(9), 4), stats.poisson.sf(8, 4)]
    assert stats.chisquare(seen, 4_000 * chances).pvalue > 0.001


def test_an_idle_run_goes_on_to_its_impulses_which_see_the_state_before():
    text = (
        '[compartments];X = 0;Y = 0;[flows];f = "X -> Y: 1e3 * X";[impulses.a];at = [0, 5e8, 1e9];'
        'add = {X = "3"};[impulses.b];at = [1e9];add = {Y = "X + Y"}'
    )
    frame = run(text, 1e9, step=2.5e8).to_frame()
    assert frame[["X", "Y"]].values.tolist() == [[3, 0], [0, 3], [3, 3], [0, 6], [3, 12]]


def test_no_flow_takes_from_an_empty_compartment():
    text = '[compartments];X = 7;Y = 0;[flows];pair = "2 X -> Y: 50";drain = "Y -> : 5 * Y / Y"'
    frame = run(text, 20, step=0.01, runs=20).to_frame()
    assert (frame.X.min(), frame.Y.min()) == (1, 0)
    assert frame[frame.time == 20][["X", "Y"]].drop_duplicates().values.tolist() == [[1, 0]]


def test_a_run_depends_on_its_seed_and_number_alone(monkeypatch):
    few = run("relapse", 6, runs=3, seed=7).to_frame()
    assert few.groupby("run").S.apply(tuple).nunique() == 3
    assert not few.equals(run("relapse", 6, runs=3, seed=8).to_frame())
    monkeypatch.setattr(markov, "_WORK", 500)
    more = run("relapse", 6, step=0.25, runs=5, seed=7, sweep="beta=1,1.2").to_frame()
    assert few.equals(
        more.query("run <= 3 and beta == 1.2 and time % 1 == 0")[few.columns].reset_index(drop=True)
    )


def test_summaries_are_those_of_the_runs():
    result = run("relapse", 5, runs=60, show="N", level=0.8)
    frame, (case,) = last(result), result.to_dict()["cases"]
    assert (frame.N == frame.S + frame.D + frame.R).all()
    for alive, rows in ((False, frame), (True, frame[frame.D > 0])):
        found = result.summary(alive).query("time == 5 and name == 'D'").iloc[0, 2:]
        assert found.tolist() == pytest.approx(
            [rows.D.mean(), rows.D.std(), *rows.D.quantile([0.1, 0.5, 0.9])]
        )
    assert 0 < case["extinction"]["extinct"] == (frame.D == 0).sum() < 60
    bars = case["final"]["D"]["histogram"]
    assert bars["counts"] == pd.cut(frame.D, bars["edges"]).value_counts(sort=False).tolist()
    assert sum(bars["counts"]) == 60


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("binge", fitting.InputError, 'compartment "S": starts at 0.55.*fractional'),
        ("awareness_delay", fitting.InputError, r"cannot run delay\(\)"),
        ("relapse_network", fitting.InputError, '`engine="network"`'),
        (
            '[definitions];k = "2 + sin(t)";[flows];f = "X -> : k"',
            fitting.InputError,
            'flow "f".*smoothly',
        ),
        (
            '[impulses.i];every = 1;add = {X = "X / 2"}',
            fitting.InputError,
            "fractional amount at t = 1",
        ),
        ('[impulses.i];every = 1;add = {X = "-2"}', fitting.ComputationError, "takes more.*t = 2"),
        ('[flows];f = "-> X: 2 - X"', fitting.ComputationError, r"negative \(-1\) at t = 0"),
        ('[flows];f = "-> X: 1 / (X - 3)"', fitting.ComputationError, "not finite"),
        ('[flows];f = "-> X: X^2"', fitting.ComputationError, '"X" passed the cap of 10,000,000'),
    ],
)
def test_what_cannot_run_is_named(text, error, message):
    with pytest.raises(error, match=message):
        run(f"[compartments];X = 3;{text}" if "[" in text else text, 50)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.parametrize(
    ("name", "engine", "endless"),
    [
        ("relapse", "gillespie", "S=900000,D=100000"),
        ("relapse_network", "network", "tau=1e8,D=500"),
    ],
)
def test_ctrl_c_stops_an_endless_run(name, engine, endless):
    script = (
        "import signal, threading, fitting;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"fitting.simulate({name!r}, 1, engine={engine!r});"
        "threading.Timer(0.5, print, ['on'], {'flush': 1}).start();"
        f"fitting.simulate({name!r}, 1e8, step=1e8, engine={engine!r}, set={endless!r})"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, text=True, **pipes) as job:
        try:
            assert job.stdout.readline() == "on\n"
            job.send_signal(signal.SIGINT)
            assert job.communicate(timeout=30)[1].endswith("KeyboardInterrupt\n")
        finally:
            job.kill()
