import lmfit
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import fitting
from fitting.inference.likelihoods.families import MultinomialLikelihood
from fitting.inference.problem import Linearised
from fitting.inference.uncertainty.dispersion import deviance_threshold
from fitting.language.loader import parse_model
from tests.support import SCHOOL_17

LOGISTIC = parse_model(
    """
[compartments]
x = "first"
[parameters]
lambda = { value = 0.5, min = 0 }
room = { value = 50, min = 1 }
first = 2
[flows]
growth = "-> x: lambda * x * (1 - x / room)"
""",
    "logistic.toml",
)
TIMES = np.array([6.0, 0, 1, 2, 2, 3, 4, 9])
GROWTH = pd.DataFrame({"time": TIMES, "x": 80 / (1 + 39 * np.exp(-1.1 * TIMES))})


@pytest.mark.parametrize(("method", "wetness"), [("likelihood", 0.5487), ("least_squares", 0.5801)])
def test_lmfit_takes_a_campus_directly(method, wetness):
    residuals = fitting.wetness_residuals(SCHOOL_17, method=method)
    for options in ({}, {"Dfun": residuals.jacobian}, {"method": "least_squares"}):
        result = lmfit.minimize(residuals, residuals.parameters(), **options)
        assert result.params["wetness"].value == pytest.approx(wetness, abs=5e-4)


@pytest.mark.parametrize("method", ["likelihood", "least_squares"])
def test_a_campus_jacobian_agrees_with_differences(write, method):
    survey = write("year,abstainer,light+moderate,problem+binge\n2019,0,50,40\n2022,9,40,70\n")
    residuals = fitting.wetness_residuals(survey, method=method)
    up, down = (residuals.at([0.4 + step]).values for step in (1e-4, -1e-4))
    assert_allclose(residuals.at([0.4]).jacobian[:, 0], (up - down) / 2e-4, rtol=1e-4)


def test_any_model_is_fitted_with_its_exact_jacobian():
    data = GROWTH.assign(x=GROWTH.x.where(GROWTH.time != 3))
    residuals = fitting.model_residuals(LOGISTIC, data, ["lambda", "room"])
    result = lmfit.minimize(
        residuals, residuals.parameters(), "least_squares", jac=residuals.jacobian
    )
    assert result.ndata == 7
    assert result.params.valuesdict() == pytest.approx({"lambda_": 1.1, "room": 80}, rel=1e-6)


def test_times_that_differ_by_rounding_are_one_time():
    data = pd.DataFrame({"time": [0.1 * 3, 0, 0.3], "binge": 0}).set_index("time", drop=False)
    values = fitting.model_residuals("college", data, "r25").at([5]).values
    assert values[1] == values[2] != values[0] == 0.2


def test_the_jacobian_follows_fixed_parameters_and_refuses_constraints():
    residuals = fitting.model_residuals(LOGISTIC, GROWTH, ["lambda", "room", "first"])
    parameters = residuals.parameters()
    whole = residuals.jacobian(parameters)
    parameters["room"].vary = False
    assert_allclose(residuals.jacobian(parameters), whole[:, [0, 2]])
    assert not np.shares_memory(residuals(parameters), residuals(parameters))
    parameters["room"].expr = "40 * first"
    with pytest.raises(fitting.InputError, match="cannot follow an lmfit constraint"):
        residuals.jacobian(parameters)


@pytest.mark.parametrize("nudge", [0, 1e-9, 1e-5, 1e-3, 0.3])
def test_deviance_residuals_match_scipy_and_stay_smooth_at_a_perfect_fit(nudge):
    counts = np.array([[20.0, 30, 50], [0, 7, 3]])
    direction = np.array([[1.0, -0.2, 0.5], [0.3, 1, -0.1]])

    def at(value):
        sizes = np.array([[0.2, 0.3, 0.5], [0.1, 0.5, 0.2]]) + value * direction
        return sizes, MultinomialLikelihood.of(counts).residuals(
            Linearised(sizes, direction[..., None])
        )

    sizes, (residuals, jacobian) = at(nudge)
    deviance = 2 * sum(
        stats.multinomial.logpmf(row, row.sum(), row / row.sum())
        - stats.multinomial.logpmf(row, row.sum(), size / size.sum())
        for row, size in zip(counts, sizes, strict=True)
    )
    assert residuals @ residuals == pytest.approx(deviance)
    slopes = (at(nudge + 1e-5)[1].values - at(nudge - 1e-5)[1].values) / 2e-5
    assert_allclose(jacobian[:, 0], slopes, rtol=1e-5)


def test_dispersion_widens_an_interval_but_never_narrows_it():
    assert deviance_threshold(0.9, 2, 15) == pytest.approx(2 * stats.f.ppf(0.9, 1, 15))
    for dispersion, df in ((0.1, 15), (None, 0)):
        assert deviance_threshold(0.9, dispersion, df) == pytest.approx(stats.chi2.ppf(0.9, 1))
