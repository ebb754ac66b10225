import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fitting import ComputationError, InputError, OdeSolver
from fitting.language.loader import parse_model
from tests.engines.test_ode import TIGHT, central_differences

SWITCHED = parse_model(
    """
[compartments]
x = 1
dose = 0
late = 0
[parameters]
k = 0.5
opens = 700
length = 7
[definitions]
strict = "1 if t < opens else 2"
loose = "1 if opens >= t else 2"
[flows]
decay = "x -> : (0 if t < opens else k if t <= opens + length else 0) * x"
pulse = "-> dose: (1 if t < opens + length else 0) if t > opens else 0"
undefined_before = "-> late: log(1 + t - opens) if t >= opens else 0"
""",
    "switched.toml",
)
LAGGING = parse_model(
    """
[compartments]
x = "first"
y = 0
[parameters]
first = 1
k = 1
tau = 1
other = 0.7
kick = 0
change = 2.2
[definitions]
then = "delay(x, tau)"
[flows]
decay = "x -> : k * then"
copy = "-> y: delay(x, other)^2 * (1 if t < change else 3) - delay(y, tau)"
[impulses.kicks]
every = 1
add = { x = "kick" }
""",
    "lagging.toml",
)


def test_a_one_week_pulse_in_four_quiet_years_is_not_missed():
    solver = OdeSolver(SWITCHED, [1461], longest_step=math.inf)
    path = solver.solve(directions=["k", "opens", "length"])
    x, span = math.exp(-3.5), 1 + 1461 - 700
    assert_allclose(path.states[0], [x, 7, span * math.log(span) - span + 1], 1e-7)
    expected = [[-7 * x, 0, -0.5 * x], [0, 0, 1], [0, -math.log(span), 0]]
    assert_allclose(path.state_sensitivities[0], expected, 1e-6, atol=1e-8)
    assert path.steps < 200


@pytest.mark.parametrize(
    ("opens", "length", "dose"),
    [(-3, 5, 2), (-9, 5, 0), (0, 5, 5), (8, 5, 2), (11, 5, 0), (4, 0, 0)],
)
def test_switches_before_on_and_past_the_ends_of_the_run(opens, length, dose):
    path = OdeSolver(SWITCHED, [10]).solve({"opens": opens, "length": length})
    assert path.states[0, 1] == pytest.approx(dose)


def test_a_record_at_a_switch_follows_its_comparison():
    path = OdeSolver(SWITCHED, [0.2, 0.1 * 3, 0.4], outputs=["strict", "loose"]).solve(
        {"opens": 0.3}
    )
    assert path.outputs.tolist() == [[1, 1], [2, 1], [2, 2]]


def by_steps(time, tau):
    """x' = -x(t - tau), with x = 1 up to time 0, is a polynomial that gains a term each delay."""
    terms = range(min(int(time / tau) + 2, 60)) if tau else range(60)
    return sum((-(time - (n - 1) * tau)) ** n / math.factorial(n) for n in terms)


@pytest.mark.parametrize("method", ["explicit", pytest.param("implicit", marks=pytest.mark.slow)])
@pytest.mark.parametrize("tau", [1, 0.37, 0.003, 0, 9])
def test_a_delay_has_its_closed_form(tau, method):
    times = [0.5, 2.5, 4.2]
    path = OdeSolver(LAGGING, times, method=method, outputs=["then"]).solve({"tau": tau}, "tau")
    assert_allclose(path.states[:, 0], [by_steps(t, tau) for t in times], atol=1e-7)
    assert_allclose(path.outputs[:, 0], [by_steps(max(t - tau, 0), tau) for t in times], atol=1e-6)
    slopes = [(by_steps(t, tau + 1e-7) - by_steps(t, tau)) / 1e-7 for t in times]
    assert_allclose(path.state_sensitivities[:, 0, 0], slopes, atol=1e-5)
    assert method == "implicit" or path.steps < 400


def test_sensitivities_cross_delayed_impulses_and_switches():
    solver = OdeSolver(LAGGING, [0.9, 2.1, 3.3, 6.05], **TIGHT)
    parameters = {"first": 1.3, "k": 0.8, "tau": 1.27, "other": 0.27, "kick": 0.5, "change": 2.2}
    path = solver.solve(parameters, list(parameters))
    for index, name in enumerate(parameters):
        states, means = central_differences(solver, parameters, {name: 1})
        assert_allclose(path.state_sensitivities[..., index], states, atol=2e-6)
        assert_allclose(path.mean_sensitivities[..., index], means, atol=2e-6)


def test_a_long_run_remembers_all_its_steps():
    path = OdeSolver(LAGGING, [4.2], longest_step=1e-3).solve()
    assert path.steps > 4000
    assert path.states[0, 0] == pytest.approx(by_steps(4.2, 1))


def test_a_delay_must_be_constant_and_not_negative():
    with pytest.raises(ComputationError, match="the delay of x is -1"):
        OdeSolver(LAGGING, [1]).solve({"tau": -1})
    with pytest.raises(InputError, match="changes during the run"):
        OdeSolver(LAGGING, [2], change_times=[1]).solve_phases(np.array([[1] * 6, [2] * 6]))
