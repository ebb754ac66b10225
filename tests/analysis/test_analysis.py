"""R0, equilibria and bifurcations, against the papers' corrected values and closed forms."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import fitting
from benchmarks.compile import coupled
from tests.support import SIR, model


def states(result):
    return np.array([list(one.state.values()) for one in result.equilibria])


def stabilities(result):
    return [one.stable for one in result.equilibria]


def formula_at(result, values):
    """The formula is in the model language, so a curve can work it out."""
    given = ";".join(f"{name} = {value}" for name, value in values.items())
    curve = model(f'[parameters];{given};[definitions];r0 = "{result.r0_formula}"')
    return fitting.simulate(curve, 1).to_frame().r0[0]


def test_media():
    result = fitting.analyze("media")
    assert (result.r0, result.r0_formula) == (approx(12), "beta/mu")
    expected = [[1, 0, 0, 0], [0.133664, 0.540121, 0.326215, 0.540121]]
    assert states(result) == approx(np.array(expected), abs=1e-6)
    assert stabilities(result) == [False, True]


def test_awareness():
    result = fitting.analyze("awareness")
    assert result.r0 == approx(1.164510, abs=1e-6)
    assert states(result)[1] == approx([0.858730, 0.008796, 0.128556, 0.003918, 0.128556], abs=1e-6)
    assert formula_at(result, {"beta": 2, "q": 3, "mu": 5, "p": 7}) == approx(16 / (12 * 8 - 21))
    assert result.elasticities["p"] == approx(-0.032 / (0.25 + 0.032 + 0.8))
    assert (result.elasticities["beta"], result.elasticities["lambda"]) == (1, 0)
    assert states(fitting.analyze("awareness", set="m=0.5"))[1, 2] == approx(0.082386, abs=1e-6)
    below = fitting.analyze("awareness", set="p=0.3")
    assert (below.r0, stabilities(below)) == (approx(0.933333, abs=1e-6), [True])


def test_on_the_threshold_there_is_one_equilibrium_and_no_verdict():
    for result in (
        fitting.analyze("awareness", set="p=0.21"),
        fitting.analyze("relapse", set="beta=1,rho=0.5"),
    ):
        assert (result.r0, stabilities(result), result.warnings) == (approx(1), [None], ())


def test_under_delay_equilibria_hold_but_stability_is_withheld():
    result = fitting.analyze("awareness_delay", vary="beta=0.1:0.5")
    assert states(result) == approx(states(fitting.analyze("awareness")))
    assert (stabilities(result), result.bistable, result.backward) == ([None, None], None, False)
    assert "Stability under a delay" in result.warnings[0]
    assert stabilities(fitting.analyze("awareness_delay", set="tau=0")) == [False, True]


@pytest.mark.parametrize("size", [1e-3, 1, 1e6])
def test_relapse_with_its_conserved_total(size):
    start = {"S": 995 * size, "D": 5 * size}
    assert states(fitting.analyze("relapse", set=start))[1, 1] / size == approx(466.022, abs=1e-3)
    result = fitting.analyze("relapse", set={"beta": 0.9, **start}, vary={"beta": (0.2, 1.5)})
    assert (result.r0, result.r0_formula) == (approx(0.9), "beta/(mu + phi)")
    assert states(result)[:, 1] / size == approx([0, 29.129, 272.458], abs=1e-3)
    assert stabilities(result) == [True, False, True]
    (fold,) = result.folds
    assert (fold.value, fold.state["D"] / size / 1000) == approx((0.821916, 0.124404), abs=1e-6)
    assert result.backward
    assert np.array(result.bistable) == approx(np.array([[0.821916, 1]]), abs=1e-6)
    assert result.warnings == ()


@pytest.mark.parametrize("rho", [0.5, 1.9, 2.1, 2.5, 4, 30])
@pytest.mark.parametrize("span", ["0:3", "0.05:1.2"])
def test_the_fold_is_where_the_quadratic_has_a_double_root(rho, span):
    result = fitting.analyze("relapse", set={"rho": rho}, vary=f"beta={span}")
    # With mu = phi = 1/2 the share d solves b·rho·d² + (b + rho/2 − b·rho)·d + (1 − b)/2 = 0.
    doubles = np.roots([(1 - rho) ** 2 + 2 * rho, rho * (1 - rho) - 2 * rho, rho**2 / 4])
    folds = [b.real for b in doubles if not b.imag and b * rho > b + rho / 2]
    assert [fold.value for fold in result.folds] == approx(folds, abs=1e-7)
    assert (result.backward, len(result.bistable), result.warnings) == (rho > 2, rho > 2, ())
    assert result.to_dict()["stability_changes"] == []


def test_a_parameter_that_lowers_r0_gives_a_forward_bifurcation():
    result = fitting.analyze("awareness", vary="p=0:0.5").to_dict()
    assert result["thresholds"] == [{"value": approx(0.21), "backward": False}]
    assert (result["folds"], result["bistable"]) == ([], [])


def test_an_outbreak_without_births_has_a_family_of_equilibria():
    result = fitting.analyze(SIR, set="beta=2")
    assert (result.r0, result.r0_formula) == (approx(2), "beta/gamma")
    assert [(one.state["S"], one.isolated, one.stable) for one in result.equilibria] == [
        (763, False, False)
    ]
    assert "continuous family, with nothing in I" in result.warnings[0]


def test_the_free_state_moves_with_the_parameters():
    seir = model(
        "[compartments];S = 10;V = 0;E = 0;I = 1;[parameters];b = 500;mu = 0.02;v = 0;beta = 1e-4;"
        'sigma = 0.3;gamma = 0.2;[flows];born = "-> S: b";jab = "S -> V: v * S";'
        'new = "S -> E: beta * S * I";onset = "E -> I: sigma * E";ends = "I -> : (gamma + mu) * I";'
        's = "S -> : mu * S";v = "V -> : mu * V";e = "E -> : mu * E";'
        '[reproduction];infected = ["E", "I"];new_cases = ["new"]'
    )
    result = fitting.analyze(seir)
    assert result.r0 == approx(1e-4 * 25_000 * 0.3 / (0.32 * 0.22))
    assert result.elasticities["mu"] == approx(-1 - 0.02 / 0.32 - 0.02 / 0.22)
    values = {"b": 2, "mu": 3, "v": 5, "beta": 7, "sigma": 11, "gamma": 13}
    assert formula_at(result, values) == approx(7 * 2 / 8 * 11 / (14 * 16))
    assert states(result)[1, 0] == approx(25_000 / result.r0)


def test_two_hosts_give_a_square_root():
    hosts = model(
        "[compartments];H = 0.1;V = 0.1;[parameters];a = 2;b = 3;r = 0.5;m = 4;[flows];"
        'bite = "-> H: a * V * (1 - H)";feed = "-> V: b * H * (1 - V)";h = "H -> : r * H";'
        'v = "V -> : m * V";[reproduction];infected = ["H", "V"];new_cases = ["bite", "feed"]'
    )
    result = fitting.analyze(hosts)
    assert result.r0 == approx(3**0.5)
    assert formula_at(result, {"a": 1, "b": 8, "r": 2, "m": 9}) == approx(2 / 3)


def test_two_folds_bound_a_bistable_range():
    cubic = model(
        '[compartments];x = 1;[parameters];c = 0;[flows];f = "-> x: c + 3 * (x - 3) - (x - 3)^3"'
    )
    result = fitting.analyze(cubic, vary="c=-5:5")
    assert states(result)[:, 0] == approx(3 + np.array([-1, 0, 1]) * 3**0.5)
    assert [(fold.value, fold.state["x"]) for fold in result.folds] == [
        approx((-2, 4)),
        approx((2, 2)),
    ]
    assert (result.r0, result.bistable) == (None, (approx((-2, 2)),))


def test_a_closed_branch_is_followed_once():
    ring = model('[compartments];x = 1;[parameters];c = 0;[flows];f = "-> x: 1 - c^2 - (x - 2)^2"')
    assert [fold.value for fold in fitting.analyze(ring, vary="c=-2:2").folds] == approx([-1, 1])


def test_the_brusselator_loses_stability_without_a_fold():
    brusselator = model(
        '[compartments];x = 1;y = 1;[parameters];b = 1;[flows];feed = "-> x: 2";'
        'back = "2 x + y -> 3 x: x^2 * y";over = "x -> y: b * x";drain = "x -> : x"'
    )
    result = fitting.analyze(brusselator, vary="b=1:9").to_dict()
    assert (result["stability_changes"], result["folds"]) == (approx([1 + 2**2]), [])


def test_a_switch_is_analysed_after_it_has_flipped():
    switched = model(
        '[compartments];S = 9;I = 1;[parameters];early = 5;late = 2;[flows];back = "I -> S: I";'
        'new = "S -> I: (early if t < 3 else late) * S * I / (S + I)";'
        '[reproduction];infected = ["I"];new_cases = ["new"]'
    )
    result = fitting.analyze(switched)
    assert (result.r0, result.r0_formula, states(result)[1, 1]) == (approx(2), "late", approx(5))
    assert "after the last" in result.warnings[0]


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("college", "impulses"),
        (model('[compartments];x = 1;[flows];f = "x -> : (2 + sin(t)) * x"'), "vary with time"),
        (model('[definitions];y = "t"'), "no flows"),
    ],
)
def test_what_does_not_apply_says_so(source, reason):
    result = fitting.analyze(source)
    assert (result.r0, result.equilibria) == (None, ())
    assert reason in result.warnings[0]


OPEN_SIR = (
    "[compartments];S = 990;I = 10;dead = 0;[parameters];beta = 2;v = 0;[flows];"
    'born = "-> S: 10";new = "S -> I: beta * S * I / 1000";dies = "I -> dead: 0.5 * I";'
    'old = "S -> : (0.01 + v) * S";[reproduction];infected = ["I"];new_cases = ["new"]'
)


def test_a_running_total_is_left_out():
    result = fitting.analyze(model(OPEN_SIR))
    assert states(result) == approx(np.array([[1000, 0], [250, 15]]))
    assert "Left out: dead" in result.warnings[0]
    assert "Set to 0" in repr(result)


def test_a_start_on_the_other_side_of_the_threshold_is_pointed_out():
    result = fitting.analyze(model(OPEN_SIR), set="v=0.09")
    assert result.r0 == approx(0.4)
    assert "a case makes 4 new ones" in result.warnings[1]


@pytest.mark.slow
def test_a_large_model_has_the_equilibrium_that_a_run_reaches():
    ring = coupled(45)
    (found,) = (one.state for one in fitting.analyze(ring).equilibria if one.stable)
    end = fitting.simulate(ring, 2e5, step=2e5).to_frame().iloc[-1, 1:]
    assert found == approx(end.to_dict(), 1e-5)
