import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from fitting import OdeSolver
from fitting.engines.loops.kennedy_carpenter import EMBEDDED, A, C
from fitting.language.loader import parse_model
from tests import reference

ROBERTSON = parse_model(
    """
[compartments]
A = 1
B = 0
C = 0
[parameters]
slow = 0.04
fast = 3e7
back = 1e4
[flows]
first = "A -> B: slow * A"
second = "2 B -> B + C: fast * B^2"
third = "B + C -> A + C: back * B * C"
""",
    "robertson.toml",
)
TIMES = [0.4, 40, 1e3, 1e5]


def robertson(slow=0.04):
    def change(_, y):
        first, second, third = slow * y[0], 3e7 * y[1] ** 2, 1e4 * y[1] * y[2]
        return [third - first, first - second - third, second]

    return solve_ivp(change, (0, 1e5), [1, 0, 0], "LSODA", TIMES, rtol=1e-12, atol=1e-20).y.T


def test_the_tableau_meets_the_conditions_for_orders_4_and_3():
    trees = [C**0, C, C**2, A @ C, C**3, C * (A @ C), A @ C**2, A @ A @ C]
    wanted = 1 / np.array([1, 2, 3, 6, 4, 8, 12, 24])
    assert_allclose(np.array(trees) @ A[-1], wanted, 1e-13)
    assert_allclose(np.array(trees[:4]) @ EMBEDDED, wanted[:4], 1e-13)


def test_robertsons_problem_switches_method_and_agrees_with_scipy():
    path = OdeSolver(ROBERTSON, TIMES, atol=1e-14).solve(directions={"slow": 0.04})
    assert path.method == "implicit"
    assert path.steps < 5_000
    assert_allclose(path.states, robertson(), 1e-6)
    slopes = (robertson(0.04 * 1.0001) - robertson(0.04 * 0.9999)) / 2e-4
    assert_allclose(path.state_sensitivities[..., 0], slopes, 1e-4)


def test_the_implicit_method_gives_the_same_means_across_impulses():
    rates = reference.rates(0.53)
    path = OdeSolver("college", range(1, 10), method="implicit").solve(rates)
    assert path.means == pytest.approx(reference.yearly_means(rates, 9), abs=1e-8)
    assert OdeSolver("college", range(1, 10)).solve(rates).method == "explicit"
