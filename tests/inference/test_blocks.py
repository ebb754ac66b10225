import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

from fitting.inference.optimise.blocks import Block, BlockProblem, NormalEquations, block_steps
from fitting.inference.problem import FreeParameter, Linearised, NormalPrior

TIMES = np.linspace(0, 2, 6)
RATES = np.linspace(0.2, 1.4, 7)
OBSERVED = (
    3 * np.exp(-np.outer(RATES, TIMES)) - 0.4 + np.random.default_rng(0).normal(0, 0.05, (7, 6))
)
CONSTRAINT = np.full((1, 7), 5.0)


def blocks(shared, local):
    for rate, observed in zip(local, OBSERVED, strict=True):
        curve = np.exp(-rate * TIMES)
        by_shared = np.column_stack([curve, np.ones(6)])
        yield Block(by_shared @ shared - observed, by_shared, -shared[0] * TIMES * curve)


class Decays(BlockProblem):
    shared_size = 2

    def __init__(self, least_shared=-np.inf, most_local=np.inf):
        shared = FreeParameter(1, least_shared, 9, prior=NormalPrior(1, 2))
        local = dict.fromkeys("abcdefg", FreeParameter(0.5, 0, most_local))
        self.parameters = {"height": shared, "floor": shared, **local}

    def blocks(self, shared, local):
        return blocks(shared, local)

    def constraints(self, local):
        return Linearised(CONSTRAINT @ (local - RATES), CONSTRAINT)


def dense(point):
    shared, local = point[:2], point[2:]
    parts = [block.residuals for block in blocks(shared, local)]
    return np.concatenate([*parts, CONSTRAINT @ (local - RATES), 0.5 * (shared - 1)])


@pytest.mark.parametrize(("least_shared", "most_local"), [(-9, 9), (0, 9), (-9, 1.1)])
def test_the_optimum_is_that_of_a_dense_solver(least_shared, most_local):
    problem = Decays(least_shared, most_local)
    *_, last = block_steps(problem, problem.start)
    bounds = ([least_shared] * 2 + [0] * 7, [9] * 2 + [most_local] * 7)
    expected = least_squares(dense, [1, 1] + [0.5] * 7, bounds=bounds, ftol=1e-14).x
    assert last.converged
    assert_allclose(last.values, expected, atol=2e-3)


def test_the_information_inverts_to_the_dense_covariance():
    fitted = least_squares(dense, [1, 1] + [0.5] * 7, jac="3-point")
    information = NormalEquations(Decays(), fitted.x).information()
    assert_allclose(
        np.linalg.inv(information), np.linalg.inv(fitted.jac.T @ fitted.jac)[:2, :2], 1e-5
    )
