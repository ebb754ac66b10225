"""Every kind of Problem under the generic algorithms, against its own specialised solver."""

import functools
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import fitting
from fitting.campus.calibration.campuses import study_campus
from fitting.campus.calibration.problem import StudyProblem
from fitting.campus.calibration.rate_fits import RateProblem
from fitting.campus.calibration.record import CalibrationSettings
from fitting.campus.decisions.evaluation.likelihood import BeforeAfterProblem
from fitting.campus.decisions.evaluation.own_rates import SurveyedCampus
from fitting.campus.model.assumptions import assume
from fitting.campus.model.scale_file import load_scale
from fitting.campus.wetness.likelihood import PublishedLeastSquares, WetnessLikelihood
from fitting.campus.wetness.priors import CampusPrior
from fitting.campus.wetness.problems import ChangeProblem, OwnRatesProblem
from fitting.campus.wetness.shared_scale import SCAN
from fitting.inference.estimation.observations import ObservationOptions, ObservationReader
from fitting.inference.estimation.parameters import ParameterOptions
from fitting.inference.estimation.problem import build_problem
from fitting.inference.estimation.procedure import EstimationSettings
from fitting.inference.optimise.blocks import NormalEquations, block_steps
from fitting.inference.optimise.local import ROUGH, minimise
from fitting.inference.optimise.multistart import multistart
from fitting.inference.optimise.scan import GridScan, nearest_minimum
from fitting.inference.problem import FreeParameter, Linearised, NormalPrior, Problem
from fitting.inference.uncertainty.bootstrap import bootstrap
from fitting.inference.uncertainty.contrasts import ContrastProfile
from fitting.inference.uncertainty.dispersion import Dispersion
from fitting.inference.uncertainty.fisher import FisherInformation
from fitting.inference.uncertainty.intervals import ConfidenceIntervals
from fitting.support.executor import Executor
from fitting.tables.values.options import Reading
from tests.support import RELAPSE_COUNTS, SCHOOL_17

SCALE = load_scale("published")
THRESHOLD = stats.chi2.ppf(0.95, 1)


def school():
    (survey,) = fitting.tabulate(SCHOOL_17)
    return SurveyedCampus(survey, assume(survey, None, None))


def campus():
    return WetnessLikelihood(school().survey, SCALE, school().assumptions)


@functools.cache
def simulated_campuses():
    surveys = fitting.synthesize(campuses=6)
    return [study_campus(survey, assume(survey, None, None), SCALE) for survey in surveys]


def time_series(noise="poisson", free=("beta", "rho")):
    columns = ObservationOptions(None, [], [], [], None, None, None, noise)
    reader = ObservationReader(fitting.load_model("relapse"), RELAPSE_COUNTS, columns, Reading())
    return build_problem(reader, ParameterOptions(free, [], {}, {"beta": (0, 5), "rho": (0, 20)}))


EXACT = {
    "campus": campus,
    "published least squares": lambda: PublishedLeastSquares(campus()),
    "before and after": lambda: BeforeAfterProblem([school()], SCALE, 3),
    "with a comparison": lambda: BeforeAfterProblem([school(), school()], SCALE, 3),
    "study": lambda: StudyProblem(simulated_campuses(), SCALE, 0.1),
    "rates": lambda: RateProblem([campus(), campus()], 0.4, SCALE, 0.1),
    **{
        f"time series, {noise}": functools.partial(time_series, noise)
        for noise in ("normal", "poisson", "negative-binomial", "multinomial")
    },
}
HIERARCHICAL = {
    "own rates": lambda: OwnRatesProblem(school().survey, CampusPrior(SCALE, school().assumptions)),
    "own change": lambda: ChangeProblem(
        school().survey, CampusPrior(SCALE, school().assumptions), 3
    ),
}
EVERY = EXACT | HIERARCHICAL


def inside(problem):
    """A point near the start, clear of the bounds and of the priors' means."""
    low, high = problem.bounds
    moved = problem.start + problem.scales * np.random.default_rng(0).uniform(0.02, 0.05, low.size)
    return moved.clip(low + 0.01, high - 0.01)


def differences(function, point, steps):
    moves = np.diag(steps)
    return np.transpose([function(point + h) - function(point - h) for h in moves]) / (2 * steps)


def profile_interval(problem, best, index):
    known = Dispersion(1.0, np.inf)
    fit = ConfidenceIntervals(problem, best, FisherInformation(problem, best.values), known, 0.95)
    return fit.estimate(index, profile=True).interval


@pytest.mark.parametrize("kind", EXACT)
def test_the_jacobian_and_the_gradient_match_differences(kind):
    problem = EXACT[kind]()
    point, steps = inside(problem), 1e-4 * problem.scales
    residuals, jacobian = problem.residuals(point)
    log_density, gradient = problem.log_density(point)
    assert -2 * log_density == problem.objective(point) == pytest.approx(residuals @ residuals)
    expected = differences(lambda at: problem.residuals(at).values, point, steps)
    assert_allclose(jacobian, expected, rtol=1e-3, atol=1e-3)
    expected = differences(lambda at: problem.log_density(at)[0], point, steps)
    assert_allclose(gradient, expected, rtol=1e-3, atol=1e-2)


@pytest.mark.parametrize("kind", HIERARCHICAL)
def test_a_hierarchical_density_has_its_priors_and_a_gradient(kind):
    problem = HIERARCHICAL[kind]()
    point = inside(problem)
    hyper, latent = np.split(point[None], [-problem.latent_size], axis=1)
    log_density, gradient = problem.log_density(point)
    parts = problem.log_hyperprior(hyper) + problem.log_likelihood(hyper, latent)
    assert log_density == pytest.approx(parts.item() - np.sum(latent**2) / 2, abs=0.01)
    expected = differences(lambda at: problem.log_density(at)[0], point, np.full(point.size, 0.05))
    assert_allclose(gradient, expected, rtol=0.02, atol=0.05)


@pytest.mark.parametrize("kind", EVERY)
def test_local_search_and_fisher_information_take_every_problem(kind):
    problem = EVERY[kind]()
    best = minimise(problem, problem.start, ROUGH)
    assert best.converged
    assert best.objective == pytest.approx(problem.objective(best.values))
    assert best.objective < problem.objective(problem.start)
    information = FisherInformation(problem, best.values)
    assert information.rank == len(problem.parameters)


def test_least_squares_puts_wetness_in_the_middle_half_of_the_own_rates_posterior():
    problem = HIERARCHICAL["own rates"]()
    best = minimise(problem, problem.start, ROUGH)
    found = problem.campuses(*np.split(best.values[None], [-problem.latent_size], axis=1))
    own = fitting.fit_wetness(SCHOOL_17, level=0.5).own
    assert own.interval[0] < found.wetness.item() < own.interval[1]


def test_every_optimiser_finds_a_campus_at_the_same_wetness():
    problem = campus()
    scan = GridScan(problem, SCAN)
    others = (
        nearest_minimum(problem, 0.5),
        multistart(problem, 3, 1, Executor()).best,
        ContrastProfile(problem, [problem.start]).best,
    )
    for found in others:
        assert (found.value, found.objective) == pytest.approx(
            (scan.best.value, scan.best.objective), abs=1e-4
        )
    expected = pytest.approx(scan.interval(THRESHOLD), abs=1e-4)
    assert profile_interval(problem, scan.best, 0) == expected
    assert ContrastProfile(problem, [problem.start]).interval(np.ones(1), THRESHOLD) == expected


@pytest.mark.parametrize("kind", ["before and after", "time series, poisson"])
def test_the_two_profiles_agree(kind):
    problem = EXACT[kind]()
    best, contrasts = minimise(problem, problem.start), ContrastProfile(problem, [problem.start])
    assert_allclose(contrasts.best.values, best.values, rtol=1e-4)
    for index, weights in enumerate(np.eye(2)):
        expected = contrasts.interval(weights, THRESHOLD)
        assert profile_interval(problem, best, index) == pytest.approx(expected, rel=1e-3)


def test_the_scan_takes_a_time_series():
    problem = time_series(free=["beta"])
    scan, best = GridScan(problem, np.linspace(0, 5, 21).tolist()), minimise(problem, problem.start)
    assert scan.best.value == pytest.approx(best.value, rel=1e-6)
    assert scan.interval(THRESHOLD) == pytest.approx(profile_interval(problem, best, 0), rel=1e-4)


def test_dense_algorithms_agree_with_the_block_solver_on_a_study():
    problem = EXACT["study"]()
    *_, blocks = block_steps(problem, problem.start)
    dense, size = minimise(problem, problem.start, ROUGH), problem.shared_size
    assert blocks.objective == pytest.approx(dense.objective, rel=1e-4)
    assert_allclose(blocks.values[size:], dense.values[size:], atol=1e-3)
    covariance = FisherInformation(problem, blocks.values).covariance[:size, :size]
    information = NormalEquations(problem, blocks.values).information()
    assert_allclose(covariance @ information, np.eye(size), atol=1e-6)


def test_a_study_is_bootstrapped_by_its_campuses_and_its_starting_scale():
    problem = EXACT["study"]()
    draws = bootstrap(problem, lambda replicate: replicate.start, 30, (1,), Executor())
    ends, wetness = np.split(draws, [problem.shared_size], axis=1)
    assert np.ptp(ends, axis=0).all()
    assert set(wetness.flat) == set(problem.wetness)
    alike = replace(problem, campuses=problem.campuses[:1])
    assert not bootstrap(alike, lambda replicate: replicate.start, 3, (1,), Executor()).size


def test_a_time_series_is_bootstrapped_about_its_fit():
    problem = time_series()
    values = minimise(problem, problem.start).values
    fitted, means = problem.starting_at(values, 4.0), problem.expected(values).values
    counts = bootstrap(fitted, lambda one: one.likelihood.observed, 400, (1,), Executor())
    assert np.mean((counts - means) ** 2 / means) == pytest.approx(4, rel=0.05)


def test_a_problem_with_no_way_to_resample_says_so():
    with pytest.raises(NotImplementedError, match="WetnessLikelihood defines no bootstrap"):
        bootstrap(campus(), lambda one: one.start, 1, (1,), Executor())


class Mean(Problem):
    """One observation of 3 with an sd of 1, from a model that fails above 10."""

    def __init__(self, prior=None):
        self.parameters, self.solves = {"mean": FreeParameter(0.0, prior=prior)}, 0

    def data_residuals(self, values):
        self.solves += 1
        if values[0] > 10:
            raise fitting.ComputationError("too large.")
        return Linearised(values - 3, np.ones((1, 1)))


def test_a_normal_prior_gives_the_conjugate_posterior():
    problem = Mean(NormalPrior(1.0, 0.5))
    best = minimise(problem, problem.start)
    assert best.value == pytest.approx((3 + 4 * 1) / 5)
    assert FisherInformation(problem, best.values).covariance.item() == pytest.approx(1 / 5)


def test_a_failure_is_an_infinite_objective_and_is_solved_only_once():
    problem, point = Mean(), np.array([11.0])
    assert problem.objective(point) == np.inf
    assert str(pickle.loads(pickle.dumps(problem)).failure_at(point)) == "too large."
    assert str(minimise(problem, point).failure) == "too large."
    assert problem.solves == 1
    assert "undefined" in str(problem.failure_at(np.array([np.nan])))


def test_settings_keep_the_text_under_which_checkpoints_are_stored():
    assert repr(EstimationSettings(0.95, 1, 0, 1, True)) == (
        "Plan(level=0.95, starts=1, bootstrap=0, seed=1, profile=True)"
    )
    assert repr(CalibrationSettings("joint", 0.1, 50, 5, 0, 1, 0.95)) == (
        "Plan(method='joint', restraint=0.1, iterations=50, folds=5, bootstrap=0, seed=1, "
        "level=0.95)"
    )
