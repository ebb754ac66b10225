import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

from fitting.inference.optimise.blocks import Block, Normal, descend

TIMES = np.linspace(0, 2, 6)
OWN = np.linspace(0.2, 1.4, 7)
OBSERVED = (
    3 * np.exp(-np.outer(OWN, TIMES)) - 0.4 + np.random.default_rng(0).normal(0, 0.05, (7, 6))
)
TIE = np.full((1, 7), 5.0)


def blocks(shared, own):
    for rate, observed in zip(own, OBSERVED, strict=True):
        curve = np.exp(-rate * TIMES)
        by_shared = np.column_stack([curve, np.ones(6)])
        yield Block(by_shared @ shared - observed, by_shared, -shared[0] * TIMES * curve)


def evaluate(shared, own):
    normal = Normal.of(blocks(shared, own), 2).tied(TIE @ (own - OWN), TIE)
    return normal.restrained(0.5 * (shared - 1), np.full(2, 0.5))


def dense(point):
    shared, own = point[:2], point[2:]
    parts = [block.residuals for block in blocks(shared, own)]
    return np.concatenate([*parts, TIE @ (own - OWN), 0.5 * (shared - 1)])


@pytest.mark.parametrize(("least_shared", "most_own"), [(-9, 9), (0, 9), (-9, 1.1)])
def test_the_optimum_is_that_of_a_dense_solver(least_shared, most_own):
    *_, last = descend(evaluate, np.ones(2), np.full(7, 0.5), (least_shared, 9), (0, most_own))
    bounds = ([least_shared] * 2 + [0] * 7, [9] * 2 + [most_own] * 7)
    expected = least_squares(dense, [1, 1] + [0.5] * 7, bounds=bounds, ftol=1e-14).x
    assert last.settled
    assert_allclose([*last.shared, *last.own], expected, atol=2e-3)


def test_the_information_inverts_to_the_dense_covariance():
    fitted = least_squares(dense, [1, 1] + [0.5] * 7, jac="3-point")
    information = evaluate(fitted.x[:2], fitted.x[2:]).information(np.ones(7, dtype=bool))
    assert_allclose(
        np.linalg.inv(information), np.linalg.inv(fitted.jac.T @ fitted.jac)[:2, :2], 1e-5
    )
