import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.stats import poisson

from fitting import ComputationError, InputError, OdeSolver, load_model
from fitting.engines.loops import tsitouras
from fitting.language.loader import parse_model
from tests import reference
from tests.support import GROUPS

COLLEGE = load_model("college")
YEARS = range(1, 10)
TIGHT = {"rtol": 1e-12, "atol": 1e-14}

# One model serves many tests, because each new structure costs a compilation.
TANK = """
[compartments]
x = "start"
y = "1 / depth"
[parameters]
start = 1
depth = 1
lambda = 0
dose = 0
square = 0
root = 0
pull = 0
[flows]
decay = "x -> 2 y: lambda * x"
runaway = "-> x: square * x^2"
drain = "x -> : root * sqrt(1 - root + root * (x - t))"
collapse = "y -> : pull / y"
[impulses.dosing]
every = 0.1
add = { x = "dose", y = "log(1 + dose)" }
[impulses.copying]
at = [0.3]
add = { y = "dose * x" }
"""


def tank(times, **options):
    return OdeSolver(parse_model(TANK, "tank.toml"), times, **options)


@pytest.mark.parametrize(
    ("wetness", "year", "means"),
    [
        (0, 0, [0.406894, 0.220516, 0.093780, 0.078249, 0.085358]),
        (0, 8, [0.588731, 0.137804, 0.069015, 0.037887, 0.051359]),
        (0.53, 0, [0.078223, 0.190746, 0.196855, 0.136720, 0.282254]),
        (0.53, 8, [0.066324, 0.181982, 0.218184, 0.128594, 0.289714]),
        (1, 8, [0.041865, 0.097950, 0.220400, 0.156834, 0.367748]),
    ],
)
def test_reference_yearly_means(wetness, year, means):
    path = OdeSolver(COLLEGE, YEARS).solve(reference.rates(wetness))
    assert_allclose(path.means[year], means, rtol=0, atol=2e-6)


def test_every_term_of_the_college_model_agrees_with_scipy():
    rates = {**reference.rates(0.3), "n25": 1.5, "n35": 0.7, "s53": -1.0}
    leaving, intake = (0.1, 0.2, 0.3, 0.4, 0.5), (0.4, 0.3, 0.15, 0.1, 0.05)
    parameters = {
        **rates,
        **{f"leaving_{group}": rate for group, rate in zip(GROUPS, leaving, strict=True)},
        **{f"intake_{group}": share for group, share in zip(GROUPS, intake, strict=True)},
    }
    means = OdeSolver(COLLEGE, YEARS, **TIGHT).solve(parameters).means
    assert_allclose(means, reference.yearly_means(rates, 9, leaving, intake), rtol=0, atol=1e-11)


def order_conditions(a):
    """Butcher's: each rooted tree's weights by stage, its order and its density."""
    one = np.ones(len(a))
    c = a @ one
    return [
        (one, 1, 1), (c, 2, 2), (c**2, 3, 3), (a @ c, 3, 6),
        (c**3, 4, 4), (c * (a @ c), 4, 8), (a @ c**2, 4, 12), (a @ a @ c, 4, 24),
        (c**4, 5, 5), (c**2 * (a @ c), 5, 10), (c * (a @ c**2), 5, 15), (c * (a @ a @ c), 5, 30),
        ((a @ c) ** 2, 5, 20), (a @ c**3, 5, 20), (a @ (c * (a @ c)), 5, 40),
        (a @ a @ c**2, 5, 60), (a @ a @ a @ c, 5, 120),
    ]  # fmt: skip


def test_the_tableau_meets_the_order_conditions():
    a = np.array([np.pad(row, (0, 7 - len(row))) for row in tsitouras.WEIGHTS])
    b, e, d, q = (
        np.array([vars(tsitouras).get(f"{x}{i}", 0) for i in range(1, 8)]) for x in "BEDQ"
    )
    first, last = np.eye(7)[[0, -1]]
    halfway = b / 2 + (first - last) / 8 + d / 16
    assert_allclose(a.sum(axis=1), tsitouras.TIMES, rtol=0, atol=1e-14)
    assert_allclose(q, b @ a, rtol=0, atol=1e-14)
    for weights, order, density in order_conditions(a):
        assert b @ weights == pytest.approx(1 / density, abs=1e-13)
        assert (abs(e @ weights) < 1e-13) == (order < 5)
        if order < 5:
            assert halfway @ weights == pytest.approx(0.5**order / density, abs=1e-13)


@pytest.mark.parametrize("size", [tsitouras.SMALL_MODEL, tsitouras.SMALL_MODEL + 1])
def test_a_chain_gives_poissons_distribution_on_both_sides_of_the_small_size(size):
    starts = "\n".join(f"x{i} = {int(i == 0)}" for i in range(size))
    flows = "\n".join(f'f{i} = "x{i} -> x{i + 1}: 2 * t * k * x{i}"' for i in range(size - 1))
    model = parse_model(f"[compartments]\n{starts}\n[parameters]\nk = 2\n[flows]\n{flows}", "chain")
    path = OdeSolver(model, [2], longest_step=2, **TIGHT).solve(directions="k")
    moves = np.arange(size - 1)
    exact = poisson.pmf(moves, 8)
    assert_allclose(path.states[0, :-1], exact, rtol=0, atol=1e-11)
    slopes = 4 * (moves / 8 - 1) * exact
    assert_allclose(path.state_sensitivities[0, :-1, 0], slopes, rtol=0, atol=1e-11)
    assert path.steps < 1000


def test_flows_on_one_route_are_netted_with_their_signs_and_amounts():
    text = """
        [compartments]
        a = 1
        b = 0
        [parameters]
        k = 0.5
        [flows]
        split = "a -> 2 b: k * a"
        again = "a -> 2 b: a"
        join = "2 b -> a: k * b"
        turn = "b -> a: 3 * b"
        idle = "a -> a: a"
        leave = "b -> : b"
        enter = "-> b: k * a"
    """
    model = parse_model(text, "routes")
    exact = expm(np.array([[-1.5, 3.5], [3.5, -5.0]]))[:, 0]
    assert_allclose(OdeSolver(model, [1], **TIGHT).solve().states[0], exact, rtol=1e-10)


def test_the_error_falls_with_the_tolerance():
    rates = reference.rates(0.53)
    exact = reference.yearly_means(rates, 9)
    tolerances = np.array([1e-3, 1e-5, 1e-7, 1e-9])
    paths = [OdeSolver(COLLEGE, YEARS, rtol=tol, atol=tol / 100).solve(rates) for tol in tolerances]
    errors = np.array([np.abs(path.means - exact).max() for path in paths])
    assert (errors < tolerances).all()
    assert (errors[1:] < errors[:-1] / 10).all()


def central_differences(solver, parameters, direction, step=1e-5):
    up, down = (
        solver.solve(
            {name: value + h * direction.get(name, 0) for name, value in parameters.items()}
        )
        for h in (step, -step)
    )
    return (up.states - down.states) / (2 * step), (up.means - down.means) / (2 * step)


def test_sensitivities_agree_with_central_differences_across_impulses():
    solver = OdeSolver(COLLEGE, [0, 0.5, 1, 1.01, 2, 4.5, 9], **TIGHT)
    parameters = {name: parameter.value for name, parameter in COLLEGE.parameters.items()}
    dry, wet = reference.rates(0), reference.rates(1)
    directions = [
        *({name: 1} for name in parameters),
        {name: wet[name] - dry[name] for name in dry},
    ]
    path = solver.solve(parameters, directions)
    for index, direction in enumerate(directions):
        states, means = central_differences(solver, parameters, direction)
        assert_allclose(path.state_sensitivities[..., index], states, rtol=0, atol=1e-7)
        assert_allclose(path.mean_sensitivities[..., index], means, rtol=0, atol=1e-7)


def test_every_function_has_the_right_value_and_derivative():
    expressions = {
        "exp(a) * log(b)": lambda a, b: np.exp(a) * np.log(b),
        "sqrt(b) / a": lambda a, b: np.sqrt(b) / a,
        "sin(pi * a) - cos(b) + atan(a * b)": lambda a, b: (
            np.sin(np.pi * a) - np.cos(b) + np.arctan(a * b)
        ),
        "abs(a - b) + abs(b - a) / 3": lambda a, b: 4 / 3 * abs(a - b),
        "min(a, b, 5) + 2 * max(a, 1, b)": lambda a, b: min(a, b, 5) + 2 * max(a, 1, b),
        "a^b + a^a + 2^a": lambda a, b: a**b + a**a + 2**a,
        "(-a)^3 + (-b)^-2 + b^0 + (a + b)^1.5": lambda a, b: -(a**3) + b**-2 + 1 + (a + b) ** 1.5,
        "a / b / b / (a + b) - -a": lambda a, b: a / b**2 / (a + b) + a,
        "max(a - b, 0)^b + sqrt(max(a - b, 0))": lambda a, b: 0,
        "min(a, a) + (a - a) * b": lambda a, b: a,
    }
    starts = "\n".join(f'x{i} = "{text}"' for i, text in enumerate(expressions))
    model = parse_model(f"[compartments]\n{starts}\n[parameters]\na = 0.7\nb = 1.9", "all.toml")
    solver = OdeSolver(model, [0])
    path = solver.solve(directions=["a", "b"])
    assert_allclose(path.states[0], [value(0.7, 1.9) for value in expressions.values()], 1e-14)
    for index, name in enumerate("ab"):
        expected, _ = central_differences(solver, {"a": 0.7, "b": 1.9}, {name: 1})
        assert_allclose(path.state_sensitivities[..., index], expected, rtol=0, atol=1e-8)


def test_decay_has_its_closed_form():
    times, rate = np.array([0, 0.25, 1, 3]), 0.8
    path = tank(times).solve({"lambda": rate, "start": 2}, ["lambda", "start"])
    x = 2 * np.exp(-rate * times)
    assert_allclose(path.states, np.column_stack([x, 1 + 2 * (2 - x)]), 1e-8)
    assert_allclose(path.means[:, 0], [2, *(-np.diff(x) / rate / np.diff(times))], 1e-8)
    assert_allclose(path.state_sensitivities[:, 0], np.column_stack([-times * x, x / 2]), 1e-7)
    assert path.to_frame().loc[3, "x"] == path.states[-1, 0]


FORCED = parse_model(
    """
[compartments]
wave = 0
pulse = 0
big = 1e6
[parameters]
height = 1
k = 3
tau = 1000
[flows]
waving = "-> wave: height * cos(k * t)"
pulsing = "-> pulse: exp(-(t - 50)^2)"
ramping = "big -> : 0.1 * big * min(1, max(0, t - tau))"
""",
    "forced.toml",
)


def test_a_rate_that_depends_on_time_is_followed_at_full_order():
    path = OdeSolver(FORCED, [2], longest_step=np.inf).solve(directions={"k": -2})
    assert path.states[0, 0] == pytest.approx(np.sin(6) / 3, abs=1e-8)
    assert path.means[0, 0] == pytest.approx((1 - np.cos(6)) / 18, abs=1e-8)
    slope = 2 * np.cos(6) / 3 - np.sin(6) / 9
    assert path.state_sensitivities[0, 0, 0] == pytest.approx(-2 * slope, abs=1e-7)
    assert path.steps < 100


def test_a_sensitivity_is_controlled_while_the_state_rests():
    path = OdeSolver(FORCED, [9], longest_step=np.inf).solve(pd.Series({"height": 0}), "height")
    assert path.state_sensitivities[0, 0, 0] == pytest.approx(np.sin(27) / 3, abs=1e-7)


def test_a_pulse_in_a_quiet_run_is_not_missed():
    assert OdeSolver(FORCED, [100]).solve({"height": 0}).states[0, 1] == pytest.approx(np.pi**0.5)


@pytest.mark.parametrize("tau", [200, 200.3, 203.77])
def test_a_sensitivity_crosses_a_kink(tau):
    path = OdeSolver(FORCED, [210]).solve({"height": 0, "tau": tau}, "tau")
    exact = 1e5 * np.exp(-0.1 * (210 - tau - 0.5))
    assert path.state_sensitivities[0, 2, 0] == pytest.approx(exact, rel=1e-5)


def test_a_record_follows_the_impulses_at_its_time_which_all_see_the_state_before():
    path = tank([0.29, 0.3]).solve({"dose": 2})
    assert_allclose(path.states, [[5, 1 + 2 * np.log(3)], [7, 1 + 3 * np.log(3) + 2 * 5]])


def test_parameters_change_before_the_impulse_at_the_same_time():
    solver = tank([0.2], change_times=[0.2])
    parameters = np.array([[1, 1, 0, dose, 0, 0, 0] for dose in (2, 10)])
    assert solver.solve_phases(parameters).states[0, 0] == 1 + 2 + 10


@pytest.mark.parametrize(
    ("parameters", "cause", "time"),
    [
        ({"square": 2}, '"x" blows up', 0.5),
        ({"lambda": -400}, "blows up", np.log(1e150 / 800) / 400),
        ({"root": 1}, 'the rate of change of "x" is not a finite number', 2 - 2 * np.log(2)),
        ({"root": 1, "start": -1}, 'the rate of change of "x" is not a finite number', 0),
        ({"pull": 1}, 'the rate of change of "y" is singular', 0.5),
        ({"depth": 0}, 'the start of "y" is not a finite number', 0),
        ({"dose": -2}, 'an impulse makes "y" not a finite number', 0.1),
    ],
)
def test_a_failure_names_its_cause_and_time(parameters, cause, time):
    with pytest.raises(ComputationError, match=cause) as error:
        tank([0.95]).solve(parameters)
    assert float(re.search(r"t = ([\d.]*\d)", str(error.value))[1]) == pytest.approx(time, abs=0.02)


def test_a_stiff_model_stops_at_the_step_limit_only_if_it_may_not_switch():
    with pytest.raises(ComputationError, match=r"too many steps \(500,000\) by t = 0\.001"):
        tank([1], method="explicit").solve({"lambda": 1e9})
    assert tank([1]).solve({"lambda": 1e9}).states[0] == pytest.approx([0, 3])


def test_stops_do_not_use_up_the_step_limit():
    solver = tank(np.linspace(0, 1, 500), max_steps=20, longest_step=np.inf)
    assert solver.solve({"lambda": 1}).steps > 400


@pytest.mark.parametrize("times", [[], [2, 1], [1, 1], [-1], [np.nan], [[1, 2]], ["soon"]])
def test_bad_times(times):
    with pytest.raises(InputError, match=r"^`times=`: "):
        tank(times)


def test_other_bad_input():
    with pytest.raises(InputError, match=r'unknown parameter "lamda"\. Did you mean "lambda"'):
        tank([1]).solve({"lamda": 1})
    with pytest.raises(InputError, match="parameters of shape"):
        tank([1]).solve_phases(np.ones((1, 2)))
    with pytest.raises(InputError, match="rtol"):
        tank([1], rtol=0)
    with pytest.raises(InputError, match='impulse "dosing": acts more than'):
        tank([1e9])


def test_neighbours_are_refused_by_name():
    model = parse_model('[compartments]\nx = 1\n[flows]\nout = "x -> : neighbours(x)"', "m.toml")
    with pytest.raises(InputError, match=r'flow "out": the ODE engine cannot run neighbours\(\)'):
        OdeSolver(model, [1])


def test_a_later_start_has_only_the_impulses_after_it():
    path = tank([0.5, 0.7], start=0.5).solve({"dose": 1})
    assert_allclose([path.states[:, 0], path.means[:, 0]], [[1, 3], [1, 1.5]])
    assert tank([0], start=-2).solve({"lambda": 1}).states[0, 0] == pytest.approx(np.exp(-2))


def test_a_batch_matches_scipy_set_by_set():
    sets = pd.DataFrame([reference.rates(w) for w in np.linspace(0, 1, 19)])
    found = OdeSolver("college", [1, 2, 3]).solve_many(sets)
    for row in (0, 15, 16, 18):
        assert_allclose(
            found.means[row], reference.yearly_means(dict(sets.iloc[row]), 3), atol=1e-8
        )


def test_one_set_of_a_batch_that_fails_is_named():
    growth = parse_model(
        '[compartments]\nx = 1\n[parameters]\nk = 0\n[flows]\nf = "-> x: k * x^2"', "up"
    )
    solver, rates = OdeSolver(growth, [1]), np.linspace(-3, 0.9, 20)
    assert_allclose(solver.solve_many({"k": rates}).states[:, 0, 0], 1 / (1 - rates), 1e-6)
    with pytest.raises(ComputationError, match=r"position 20: .* blows up"):
        solver.solve_many({"k": [*rates, 2]})
    with pytest.raises(InputError, match="as many numbers"):
        solver.solve_many({"k": 1})


def test_many_directions_side_by_side_match_the_same_taken_singly():
    solver = OdeSolver("college", [0.5, 1, 2], outputs=["N", "drinkers"])
    names = list(solver.model.parameters)
    together = solver.solve(directions=names)
    for column, name in enumerate(names):
        alone = solver.solve(directions=name)
        for part in ("state_sensitivities", "mean_sensitivities", "output_sensitivities"):
            assert_allclose(
                getattr(together, part)[..., column], getattr(alone, part)[..., 0], atol=1e-7
            )
    assert_allclose(together.outputs, alone.outputs, 1e-7)
