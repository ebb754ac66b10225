import io
import subprocess
import sys

import pandas as pd
import pytest

import fitting
from tests.support import RELAPSE_COUNTS, ROOT, model, strict_json


def test_models_are_listed_and_shown(run, write):
    code, listing, _ = run("models")
    assert code == 0
    for name in ("media", "awareness", "awareness_delay", "binge", "relapse", "college"):
        assert f"\n{name} " in listing
    assert "S -- contagion ----> D   beta * S * D / N" in run("models", "relapse", "--diagram")[1]
    assert (
        "dR/dt = phi * D - rho * R * D / N - mu * R" in run("models", "relapse", "--equations")[1]
    )
    source = run("models", "relapse", "--source")[1]
    assert source == (ROOT / "models" / "relapse.toml").read_text(encoding="utf-8")
    (copy,) = strict_json(run("models", write(source, "mine.toml"), "--json")[1])["models"]
    assert (copy["name"], copy["parameters"]["beta"]["max"]) == ("mine", None)


def test_printed_equations_mean_what_the_flows_do():
    reactions = model(
        '[compartments];P = 9;Q = 2;[flows];join = "2 P -> Q: P - Q";odd = "Q -> : -P + 1 - 2";'
        'late = "-> Q: 1 if t < 0 else P";back = "Q -> P: -3"'
    )
    equations = fitting.models(reactions).to_dict()["models"][0]["equations"]
    changes = [eval(line.split(" = ")[1], {"P": 9, "Q": 2, "t": 1}) for line in equations]
    assert changes == [-2 * 7 - 3, 7 + 10 + 9 + 3]


def test_simulate_prints_a_table_that_estimate_reads(run, write):
    code, table, errors = run("simulate", "relapse", "--until", 12, "--set", "beta=1.5")
    assert (code, errors, table.splitlines()[:2]) == (0, "", ["time,S,D,R", "0,995,5,0"])
    found = strict_json(run("estimate", "relapse", write(table), "--free", "beta,rho", "--json")[1])
    assert [one["value"] for one in found["parameters"].values()] == pytest.approx([1.5, 7])
    assert {"value", "stderr", "interval", "determined"} <= set(found["parameters"]["beta"])
    assert (found["converged"], found["sse"] < 1e-9, found["seed"]) == (True, True, None)
    assert len(found["input"]["sha256"]) == len(found["model"]["sha256"]) == 64


def test_estimate_writes_its_files(run, tmp_path):
    files = {"--out": "bands.csv", "--plot": "fit.png", "--report": "fit.html"}
    code, output, _ = run(
        "estimate", "relapse", RELAPSE_COUNTS, "--free", "beta", "--free", "rho",
        "--noise", "poisson", "--observe", "contagion=new_cases",
        *(part for option, name in files.items() for part in (option, tmp_path / name)),
    )  # fmt: skip
    assert (code, "AIC" in output) == (0, True)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    ahead = pd.read_csv(tmp_path / "bands.csv").query("time == 30 and name == 'D'").iloc[0]
    assert ahead.prediction_low < ahead.low < 466 < ahead.high < ahead.prediction_high


def test_analyze_has_its_keys(run):
    found = strict_json(run("analyze", "relapse", "--vary", "beta=0.2:1.5", "--json")[1])
    assert found["r0"] == pytest.approx(1.2)
    assert [(set(one["state"]), one["stable"]) for one in found["equilibria"]] == [
        ({"S", "D", "R"}, False),
        ({"S", "D", "R"}, True),
    ]
    assert found["folds"][0]["value"] == pytest.approx(0.821916, abs=1e-6)
    code, output, errors = run("analyze", "college", "--json")
    assert (code, strict_json(output)["r0"], "impulses" in errors) == (0, None, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["models", "relaps"], 'Did you mean "relapse"'),
        (["models", "--source"], "no model is named"),
        (["simulate", "relapse", "--until", "5", "--plot", "a.txt"], ".png, .svg or .pdf"),
        (["estimate", "relapse", RELAPSE_COUNTS], "--free beta,rho"),
        (["estimate", "relapse", RELAPSE_COUNTS, "--out", RELAPSE_COUNTS], "this is the input"),
        (["analyze", "relapse", "--vary", "beta=2"], "not a range"),
        (["analyze", "relapse", "--vary", "beta=-1:2"], "outside the bounds"),
    ],
)
def test_bad_input_exits_2(run, arguments, message):
    code, output, errors = run(*arguments)
    assert (code, output, message in errors) == (2, "", True)


def test_a_failed_run_exits_1_and_names_its_setting(run, write):
    text = '[compartments]\nx = 1\n[parameters]\nk = 0\n[flows]\nup = "-> x: k * x^2"'
    code, output, errors = run("simulate", write(text, "up.toml"), "--until", 3, "--sweep", "k=0,1")
    assert (code, output) == (1, "")
    assert "blows up at t = 1" in errors
    assert "k = 1" in errors


def test_files_are_written_even_if_the_reader_has_gone(tmp_path):
    command = [
        sys.executable,
        "-m",
        "fitting",
        "models",
        "relapse",
        "--report",
        tmp_path / "a.html",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT) as job:
        job.stdout.close()
        assert b"Traceback" not in job.stderr.read()
    assert "</html>" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_sweep_names_its_values(run):
    table = pd.read_csv(
        io.StringIO(run("simulate", "binge", "--until", 2, "--sweep", "beta=0,1")[1])
    )
    assert table.beta.tolist() == [0, 0, 0, 1, 1, 1]


def test_runs_are_numbered_and_summarised(run):
    command = ["simulate", "relapse", "--until", 2, "--engine", "gillespie", "--runs", 2]
    assert run(*command)[1].splitlines()[::4] == ["time,run,S,D,R", "0,2,995,5,0"]
    assert "2 simulated runs" in run(*command, "--summary")[1]
    assert strict_json(run(*command[:-2], "--json", "--seed", 5)[1])["seed"] == 5
    assert "--engine gillespie or" in run("simulate", "relapse", "--until", 2, "--runs", 2)[2]


def test_the_equilibria_can_be_written_as_a_table(run, tmp_path):
    assert run("analyse", "relapse", "--set=beta=0.2", "--out", tmp_path / "e.csv")[0] == 0
    assert (tmp_path / "e.csv").read_text().startswith("S,D,R,stable\n1000,0,0,True\n")


def test_data_in_the_models_place_are_named_as_such(run):
    code, _, errors = run("estimate", RELAPSE_COUNTS, "relapse", "--free=beta")
    assert code == 2
    assert "Name the model first" in errors


@pytest.mark.parametrize(
    ("options", "option"),
    [
        ({"engine": "odd"}, "engine"),
        ({"fixed_graph": True}, "fixed_graph"),
        ({"sweep": "beta=1:2"}, "sweep"),
        ({"show": "M"}, "show"),
        ({"engine": "gillespie", "extinct": "X"}, "extinct"),
        ({"engine": "network", "neighbours": 3}, "neighbours"),
    ],
)
def test_a_python_caller_is_told_the_keyword_and_no_flag(options, option):
    with pytest.raises(fitting.InputError) as caught:
        fitting.simulate("relapse_network", 2, **options)
    assert caught.value.option == option
    assert caught.value.remedy
    assert "--" not in str(caught.value)
