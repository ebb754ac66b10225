"""The sampler and its likelihoods, against closed forms and scipy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from fitting import ComputationError
from fitting.inference.likelihoods.dirichlet import DirichletResiduals, dirichlet_multinomial
from fitting.inference.sampling.hierarchical import HierarchicalProblem, Hyperparameter
from fitting.inference.sampling.importance import sample
from fitting.inference.sampling.summaries import estimate
from fitting.inference.sampling.weights import systematic_resample


class Banana(HierarchicalProblem):
    """3 = e^a·(x + e^y) + noise of sd 0.01·e^b, with all of a, b, x, y and z standard normal.

    Given a, b and y it is linear in x, so the posterior is an integral over those three.
    """

    def __init__(self, guide=1.0):
        axis = Hyperparameter(0, -4, 4, cells=14)
        super().__init__({"a": axis}, {"b": axis}, ["x", "y", "z"])
        self.guide = guide

    def _residuals(self, hyper, latent):
        predicted = np.exp(hyper[:, 0]) * (latent[:, 0] + np.exp(latent[:, 1]))
        return (predicted - 3) / (0.01 * np.exp(hyper[:, 1]))

    def approximate_residuals(self, hyper, latent):
        return self.guide * self._residuals(hyper, latent)[:, None]

    def log_hyperprior(self, hyper):
        return -np.sum(hyper**2, axis=1) / 2

    def log_likelihood(self, hyper, latent):
        return -(self._residuals(hyper, latent) ** 2) / 2 - hyper[:, 1]


@pytest.mark.parametrize("guide", [1, 0.5])
def test_a_thin_curved_ridge_matches_quadrature_also_from_rough_residuals(guide):
    a, b, y = np.meshgrid(*[np.linspace(-4, 4, 101)] * 3, indexing="ij")
    likelihood = stats.norm.pdf(3, np.exp(a + y), np.hypot(np.exp(a), 0.01 * np.exp(b)))
    density = likelihood * np.exp(-(a**2 + b**2 + y**2) / 2)
    draws = sample(Banana(guide), 0.95, np.random.default_rng(0))
    assert draws.converged
    pairs = (
        (a, draws.hyper[:, 0]),
        (b**2, draws.hyper[:, 1] ** 2),
        (y, draws.latent[:, 1]),
    )
    for exact, drawn in pairs:
        error = drawn.std() / np.sqrt(draws.effective_draws)
        assert drawn.mean() == pytest.approx(np.average(exact, weights=density), abs=4 * error)


def test_it_says_when_extra_work_was_not_enough():
    draws = sample(Banana(guide=1e-4), 0.95, np.random.default_rng(0))
    assert not draws.converged
    assert draws.effective_draws < 1_000


def test_a_higher_level_gets_more_draws_or_is_said_to_fall_short():
    high, extreme = (sample(Banana(), level, np.random.default_rng(0)) for level in (0.99, 0.9999))
    assert (high.converged, high.effective_draws >= 5_000, extreme.converged) == (True, True, False)


def test_a_model_that_never_solves_is_an_error():
    problem = Banana()
    problem._residuals = lambda hyper, _: np.full(len(hyper), np.nan)
    with pytest.raises(ComputationError, match="cannot be solved"):
        sample(problem, 0.95, np.random.default_rng(0))


def test_resampling_keeps_each_weight_to_within_one_draw():
    weights = np.random.default_rng(0).dirichlet(np.full(50, 0.3)) * (np.arange(50) % 7 > 0)
    counts = np.bincount(systematic_resample(weights, 200, np.random.default_rng(1)), minlength=50)
    assert np.abs(counts - 200 * weights / weights.sum()).max() < 1


def test_summaries_skip_failed_draws_and_keep_infinite_ones():
    assert estimate(np.r_[np.nan, np.arange(101.0), np.nan], 0.9) == (50, (5, 95))
    assert estimate(np.r_[np.arange(80.0), [np.inf] * 21], 0.9) == (50, (5, np.inf))


def test_the_dirichlet_multinomial_is_scipys():
    counts, shares = np.array([12, 0, 30]), np.array([0.3, 0.1, 0.6])
    concentrations = np.array([2.0, 400, 1e6])
    coefficient = special.gammaln(43) - special.gammaln(counts + 1).sum()
    expected = [stats.dirichlet_multinomial.logpmf(counts, c * shares, 42) for c in concentrations]
    assert_allclose(dirichlet_multinomial(counts, shares, concentrations) + coefficient, expected)


@pytest.mark.parametrize("concentration", np.exp([2, 6, 14]))
def test_its_residuals_have_the_likelihoods_peak_and_curvature(concentration):
    counts, size = np.array([[400.0, 90, 10], [60, 200, 140]]), np.array([concentration])

    def deviance(logs):
        return -2 * dirichlet_multinomial(counts, special.softmax(logs), size).sum()

    best = optimize.minimize(deviance, np.zeros(3), method="Nelder-Mead", tol=1e-9).x
    for step in 0.02 * np.eye(3):
        residuals, _ = DirichletResiduals(counts)(special.softmax(best + step)[None], size)
        assert np.sum(residuals**2) == pytest.approx(deviance(best + step) - deviance(best), 0.03)
