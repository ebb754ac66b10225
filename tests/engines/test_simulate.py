import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fitting
from tests import contagion
from tests.support import model


@pytest.mark.parametrize("name", contagion.MODELS)
def test_each_bundled_model_matches_its_scipy_version(name):
    frame = fitting.simulate(name, 50, step=2).to_frame().set_index("time")
    assert_allclose(frame[1:], contagion.path(name), 1e-7)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("awareness", [0.844680, 0.010203, 0.140808, 0.004309, 0.150454]),
        ("awareness_delay", [0.844610, 0.011689, 0.139434, 0.004267, 0.169881]),
    ],
)
def test_the_reference_values_at_fifty_years(name, expected):
    assert_allclose(fitting.simulate(name, 50).to_frame().iloc[-1, 1:], expected, atol=1e-6)


def test_where_relapse_is_bistable_the_start_decides():
    ends = [
        fitting.simulate("relapse", 900, set={"beta": 0.9, "S": 1000 - d, "D": d})
        .to_frame()
        .D.iloc[-1]
        for d in (20, 50)
    ]
    assert ends == pytest.approx([0, 272.458], abs=1e-3)


def test_sweeps_run_every_combination():
    decay = model(
        '[compartments];x = 1;[parameters];k = 1;[definitions];half = "x / 2";'
        '[flows];f = "x -> : k * x"'
    )
    result = fitting.simulate(
        decay, 1.25, start=0.9, step=0.1, sweep=["k=1:3:3", "x=5,7"], show="half"
    )
    frame = pd.read_csv(io.StringIO(result.to_csv()))
    assert list(frame) == ["time", "x", "half", "k", "x(0)"]
    assert frame.time.tolist() == [0.9, 1, 1.1, 1.2, 1.25] * 6
    assert_allclose(2 * frame.half, frame["x(0)"] * np.exp(-frame.k * (frame.time - 0.9)), 1e-9)
    assert_allclose(frame, result.to_frame(), 1e-11)


def test_tiny_units_keep_their_accuracy():
    decay = model('[compartments];x = 1e-15;[flows];f = "x -> : x"')
    assert_allclose(fitting.simulate(decay, 5).to_frame().x, 1e-15 * np.exp(-np.arange(6)), 1e-8)


def test_undefined_and_negative_values_are_pointed_out():
    curve = fitting.simulate(model('[definitions];y = "1 / (t - 1)"'), 2)
    assert curve.to_csv() == "time,y\n0,-1\n1,\n2,1\n"
    assert curve.to_dict()["cases"][0]["values"] == {"y": [-1, None, 1]}
    assert '"y" is undefined at t = 1' in curve.warnings[0]
    drained = fitting.simulate(model('[compartments];x = 2.5;[flows];f = "x -> : 1"'), 5)
    assert '"x" goes below zero at t = 3' in drained.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"until": 0}, "not after the start"),
        ({"step": 0}, "above 0"),
        ({"until": 1e12}, "up to 1,000,000 steps"),
        ({"set": "N=5"}, "is a definition"),
        ({"set": "beta=-1"}, "outside the bounds"),
        ({"set": "D=-1"}, "outside the bounds"),
        ({"set": "beta=nan"}, "finite"),
        ({"set": ["beta=1", "beta=2"]}, "given twice"),
        ({"sweep": "bta=1,2"}, 'Did you mean "beta"'),
        ({"sweep": "beta=1:2"}, "how many"),
        ({"sweep": ["beta=1:2:900", "rho=1:2:900"]}, "over the limit"),
        ({"show": "n"}, 'Did you mean "N"'),
        ({"engine": "euler"}, "unknown"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(fitting.InputError, match=message):
        fitting.simulate("relapse", **{"until": 5, **options})
