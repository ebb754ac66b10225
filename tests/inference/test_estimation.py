"""Fits of any model, against statsmodels, scipy and closed forms."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats

import fitting
from tests import contagion
from tests.support import model

TIMES = np.array([0.3, 0.5, 1, 1.2, 2, 2, 2.7, 3.5, 4, 5.5, 6, 8])
DESIGN = sm.add_constant(TIMES)
LINE = model('[parameters];a = 1;b = 1;[definitions];y = "a + b * t"')
GROWTH = model('[parameters];a = 1;b = 0.1;[definitions];y = "exp(a + b * t)"')


def decay(parameters="k = 1", rate="k"):
    return model(
        f"[compartments];x = 100;gone = 0;[parameters];{parameters};"
        f'[flows];out = "x -> gone: ({rate}) * x"'
    )


def frame(times=TIMES, **columns):
    return pd.DataFrame({"time": times, **columns})


def noisy(values, sd=1.0, seed=0):
    return np.random.default_rng(seed).normal(values, sd)


DECAYED = frame(x=noisy(100 * np.exp(-0.6 * TIMES)))


def test_weighted_least_squares_matches_statsmodels():
    weights = np.linspace(0.5, 4, TIMES.size)
    y = noisy(3 - 2 * TIMES, 1 / np.sqrt(weights))
    data = pd.concat([frame(y=y, w=weights), frame([12.0], y=np.nan, w=2)])
    result = fitting.estimate(LINE, data, "a,b", weights="w", level=0.9)
    reference = sm.WLS(y, DESIGN, weights).fit()
    found = result.to_frame()
    assert_allclose(found[["value", "stderr"]].T, [reference.params, reference.bse], 1e-7)
    assert_allclose(found[["low", "high"]], reference.conf_int(0.1), 1e-6)
    assert result.aic == pytest.approx(reference.aic + 2)  # it counts the variance, as R does
    assert result.sse == pytest.approx(reference.ssr)
    assert result.correlations["a"]["b"] == pytest.approx(
        reference.cov_params()[0, 1] / reference.bse.prod()
    )
    ahead = reference.get_prediction([[1, 12]], weights=2).summary_frame(0.1).iloc[0]
    last = result.predictions().iloc[-1]
    assert_allclose(last["fitted":"prediction_high"].astype(float), ahead.drop("mean_se"), 1e-7)


def test_poisson_counts_match_a_generalised_linear_model():
    counts = np.random.default_rng(1).poisson(np.exp(3 - 0.5 * TIMES))
    counts[-1] = 0
    result = fitting.estimate(GROWTH, frame(y=counts), "a,b", noise="poisson")
    reference = sm.GLM(counts, DESIGN, sm.families.Poisson()).fit(tol=1e-12)
    assert_allclose(
        result.to_frame()[["value", "stderr"]].T, [reference.params, reference.bse], 1e-5
    )
    assert result.aic == pytest.approx(reference.aic)
    for end in result.parameters["b"].interval:
        held = sm.GLM(counts, DESIGN[:, :1], sm.families.Poisson(), offset=end * TIMES).fit()
        assert held.deviance - reference.deviance == pytest.approx(stats.chi2.ppf(0.95, 1), 1e-3)


def test_overdispersed_counts_widen_poisson_errors_and_suit_the_negative_binomial():
    random, times = np.random.default_rng(2), np.linspace(0, 8, 60)
    counts, design = (
        random.poisson(random.gamma(4, np.exp(5 - 0.3 * times) / 4)),
        sm.add_constant(times),
    )
    plain, wide = (
        fitting.estimate(GROWTH, frame(times, y=counts), "a,b", noise=noise)
        for noise in ("poisson", "negative-binomial")
    )
    quasi = sm.GLM(counts, design, sm.families.Poisson()).fit(scale="X2", tol=1e-12)
    assert_allclose(plain.to_frame().stderr, quasi.bse, 1e-5)
    assert "widened" in plain.warnings[0]
    reference = sm.NegativeBinomial(counts, design).fit(
        method="newton", start_params=[5, -0.3, 0.25], disp=0
    )
    assert_allclose(wide.to_frame().value, reference.params[:2], 1e-5)
    assert 1 / wide.to_dict()["noise"]["size"] == pytest.approx(reference.params[2], 1e-4)
    assert wide.aic == pytest.approx(reference.aic)
    assert_allclose(wide.to_frame().stderr, reference.bse[:2], 0.06)
    assert wide.warnings == ()


def test_multinomial_counts_match_logistic_regression():
    odds = model(
        '[parameters];a = 0;b = 0;[definitions];yes = "exp(a + b * t)";no = "1";N = "yes + no"'
    )
    sizes = np.arange(20, 140, 10)
    yes = np.random.default_rng(3).binomial(sizes, 1 / (1 + np.exp(1 - 0.4 * TIMES)))
    data = frame(yes=yes, no=sizes - yes, N=sizes)
    result = fitting.estimate(odds, data, "a,b", noise="multinomial")
    reference = sm.GLM(data[["yes", "no"]], DESIGN, sm.families.Binomial()).fit(tol=1e-12)
    assert_allclose(
        result.to_frame()[["value", "stderr"]].T, [reference.params, reference.bse], 1e-5
    )
    assert result.aic == pytest.approx(reference.aic)
    assert '"N" totals the others' in result.notes[0]


@pytest.mark.parametrize("name", contagion.MODELS)
def test_each_contagion_model_is_recovered(name):
    found = contagion.fit_simulated(name, "normal", None)
    values = {parameter: one.value for parameter, one in found.parameters.items()}
    assert values == pytest.approx(contagion.MODELS[name][3], rel=1e-6)
    assert found.warnings == ()


@pytest.mark.slow
@pytest.mark.parametrize("noise", contagion.NOISES)
def test_intervals_cover_the_truth(noise):
    random = np.random.default_rng(0)
    hits = [contagion.covered(name, noise, 60, random)[0].ravel() for name in contagion.MODELS]
    assert 0.92 <= np.concatenate(hits).mean() <= 0.98


def test_incidence_means_and_expressions_have_their_closed_forms():
    times = np.array([3.0, 0, 1, 1, 1.5, 6])
    before = np.array([1.5, np.nan, 0, 0, 1, 3])
    flowed = 80 * (np.exp(-0.6 * before) - np.exp(-0.6 * times))
    data = frame(times, cases=0.4 * np.nan_to_num(flowed), level=flowed / 0.6 / (times - before))
    data.loc[4, ["cases", "level"]] = np.nan  # the next row still counts from this one's time
    result = fitting.estimate(
        decay("k = 1;seen = 1"), data, "k,seen,x", observe=["seen * out=cases", "mean(x)=level"]
    )
    assert result.to_frame().value.tolist() == pytest.approx([0.6, 0.4, 80])
    assert "cover no time" in result.notes[0]


def test_series_share_some_parameters():
    rows = [
        frame(times, x=first * np.exp(-0.6 * times), site=site)
        for site, first, times in (("north", 50, TIMES), ("south", 400, TIMES[:5] / 2))
    ]
    data = pd.concat(rows).sample(frac=1, random_state=0)
    result = fitting.estimate(decay(), data, "k", series="site", separate="x")
    found = {name: one.value for name, one in result.parameters.items()}
    assert found == pytest.approx({"k": 0.6, "x[north]": 50, "x[south]": 400})
    known = fitting.estimate(decay(), data, "k", series="site", set="x[north]=50,x[south]=400")
    assert known.sse < 1e-12


def test_rates_far_apart_are_found_from_equal_starts():
    chain = model(
        "[compartments];a = 1;b = 0;c = 0;[parameters];fast = {value = 1, min = 0};"
        'slow = {value = 1, min = 0};[flows];one = "a -> b: fast * a";two = "b -> c: slow * b"'
    )
    times = np.logspace(-4, 5, 28)
    b = (np.exp(-1e-4 * times) - np.exp(-2e3 * times)) * 2e3 / (2e3 - 1e-4)
    result = fitting.estimate(chain, frame(times, b=b), "fast,slow")
    assert result.to_frame().value.tolist() == pytest.approx([2e3, 1e-4], rel=1e-6)


@pytest.mark.parametrize(
    "bounded",
    ["value = 0, min = 0", "value = 0.1, min = 0.1, max = 9", "value = 50, min = 0, max = 50"],
)
@pytest.mark.parametrize(("rate", "power"), [("k", 1), ("k^2", 2)])
def test_a_start_on_a_bound_finds_the_optimum(bounded, rate, power):
    (best,), _ = optimize.curve_fit(lambda t, k: 100 * np.exp(-k * t), TIMES, DECAYED.x, [1])
    if "50" in bounded and power == 2:
        bounded = bounded.replace("50", "7")
    found = fitting.estimate(decay(f"k = {{{bounded}}}", rate), DECAYED, "k").parameters["k"]
    assert found.value**power == pytest.approx(best, rel=1e-6)
    assert found.determined
    assert not found.at_bound


@pytest.mark.parametrize(("bounds", "value", "side"), [("k=0.7:", 0.7, 0), ("k=0:0.5", 0.5, 1)])
def test_an_optimum_on_a_bound_is_reported(bounds, value, side):
    result = fitting.estimate(decay(), DECAYED, "k", bounds=bounds)
    found = result.parameters["k"]
    assert (found.value, found.at_bound, found.stderr) == (value, True, None)
    assert found.interval[side] == value != found.interval[1 - side]
    assert "on its bound" in result.warnings[0]


def test_a_parameter_with_no_effect_spoils_nothing_else():
    result = fitting.estimate(decay("k = 1;idle = 3"), DECAYED, "k,idle", bootstrap=20)
    idle, alone = result.parameters["idle"], fitting.estimate(decay(), DECAYED, "k")
    assert (idle.determined, idle.reason, idle.profile) == (False, "no_effect", "open")
    assert idle.stderr is idle.interval is idle.bootstrap_interval is None
    assert result.parameters["k"].stderr == pytest.approx(alone.parameters["k"].stderr)
    assert result.aic == pytest.approx(alone.aic)
    assert "idle, with no effect" in result.warnings[0]


@pytest.mark.parametrize(
    ("rate", "kind"), [("a * b", "product"), ("a + b", "sum"), ("a / b", "ratio")]
)
def test_confounded_parameters_are_named(rate, kind):
    result = fitting.estimate(decay("a = 1;b = 1", rate), DECAYED, "a,b,x")
    alone = fitting.estimate(decay(), DECAYED, "k,x")
    for name, other in ("ab", "ba"):
        found = result.parameters[name]
        assert (found.determined, found.confounded_with) == (False, (other,))
        assert found.stderr is found.interval is None
    assert f"only their {kind}, {alone.parameters['k'].value:.5g}" in result.warnings[0]
    assert result.parameters["x"].interval == pytest.approx(alone.parameters["x"].interval, 1e-4)
    assert_allclose(result.predictions().high, alone.predictions().high, 1e-5)


@pytest.mark.parametrize("bounds", ["k=0:", "k=0:1000"])
@pytest.mark.parametrize("seed", range(4))
def test_a_flat_profile_is_open(bounds, seed):
    late = frame(np.arange(5.0, 13), x=noisy(np.zeros(8), seed=seed))
    found = fitting.estimate(decay(), late, "k", bounds=bounds).parameters["k"]
    assert (found.determined, found.stderr, found.profile) == (False, None, "open_above")
    low, high = found.interval
    score = np.sum(
        (100 * np.exp(-np.array([[low], [found.value]]) * late.time.values) - late.x.values) ** 2,
        axis=1,
    )
    df = 8 - (found.reason != "no_effect")
    assert score[0] / score[1] - 1 == pytest.approx(stats.f.ppf(0.95, 1, df) / df, rel=0.01)
    assert high is None


def test_a_failed_solve_is_a_rejected_step(monkeypatch):
    explosive = model('[compartments];x = 1;[parameters];k = 0.02;[flows];up = "-> x: k * x^2"')
    failures, fail = [], fitting.OdeSolver._failure
    monkeypatch.setattr(fitting.OdeSolver, "_failure", lambda *a: failures.append(a) or fail(*a))
    data = frame(x=1 / (1 - 0.124 * TIMES))
    assert fitting.estimate(explosive, data, "k").parameters["k"].value == pytest.approx(0.124)
    assert failures
    with pytest.raises(fitting.ComputationError, match=r"cannot begin.*blows up.*`starts=`"):
        fitting.estimate(explosive, data, "k", set="k=1")
    rescued = fitting.estimate(explosive, data, "k", set="k=1", starts=12)
    assert rescued.parameters["k"].value == pytest.approx(0.124)


def test_many_starts_escape_a_local_minimum_and_repeat_with_their_seed():
    wave = model('[parameters];w = {value = 1, min = 0.5, max = 6};[definitions];y = "sin(w * t)"')
    times = np.linspace(0, 10, 60)
    data = frame(times, y=noisy(np.sin(4.2 * times), 0.1))
    stuck = fitting.estimate(wave, data, "w")
    assert "`starts=20`" in stuck.warnings[0]
    first, again = (fitting.estimate(wave, data, "w", starts=25, seed=5) for _ in range(2))
    assert first.parameters["w"].value == pytest.approx(4.2, abs=0.02)
    assert first.to_dict() == again.to_dict()


def test_a_second_optimum_as_good_is_reported():
    result = fitting.estimate(
        decay("k = {value = 1, min = -2, max = 2}", "k^2"), DECAYED, "k", starts=8
    )
    (rival,) = result.to_dict()["starts"]["rivals"]
    assert rival["k"] == pytest.approx(-result.parameters["k"].value, 1e-3)
    assert "Another start" in result.warnings[0]


@pytest.mark.parametrize("noise", contagion.NOISES)
def test_the_bootstrap_agrees_with_the_sensitivities(noise):
    result = contagion.fit_simulated(
        "binge", noise, np.random.default_rng(0), bootstrap=150, profile=False
    )
    for found in result.parameters.values():
        assert found.bootstrap_stderr == pytest.approx(found.stderr, rel=0.2)  # 3.5 sd
        assert found.bootstrap_interval[0] < found.value < found.bootstrap_interval[1]
    cells = result.predictions()
    inside = cells.observed.between(cells.prediction_low, cells.prediction_high)
    assert inside.mean() > 0.88
    assert (cells.prediction_high - cells.prediction_low).median() < 5 * np.sqrt(result.sse / 75)


def test_no_error_is_given_where_no_observation_is_left_over():
    result = fitting.estimate(LINE, frame([1, 2], y=[3, 7]), "a,b")
    assert result.to_frame().value.tolist() == pytest.approx([-1, 4])
    assert {(one.reason, one.stderr, one.interval) for one in result.parameters.values()} == {
        ("too_few", None, None)
    }
    assert result.aic is None


def test_columns_that_scatter_unequally_are_pointed_out():
    times = np.linspace(0.1, 8, 40)
    x = 100 * np.exp(-0.6 * times)
    data = frame(times, x=noisy(x, 0.2), gone=noisy(100 - x, 5, seed=1))
    assert '"gone" scatters far more' in fitting.estimate(decay(), data, "k").warnings[0]
    assert fitting.estimate(decay(), data, "k", weights={"x": 25, "gone": 0.04}).warnings == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": "kk"}, 'no parameter or compartment is named "kk". Did you mean "k"'),
        ({"free": ""}, "no parameter is named"),
        ({"set": "k=-1", "bounds": "k=0:"}, "-1 is outside the bounds"),
        ({"bounds": "k=2:1"}, "not a range"),
        ({"set": "k"}, 'Write it like "beta=0.9"'),
        ({"observe": "otu=x"}, 'nothing named "otu". Did you mean "out"'),
        ({"observe": "x=X1"}, 'no column "X1"'),
        ({"observe": "mean(out)=x"}, "name the flow alone"),
        ({"noise": "poison"}, 'Did you mean "poisson"'),
        ({"noise": "poisson"}, r'row 0, column "x": 83\.\d+ is not a count'),
        ({"separate": "k"}, "one series"),
        ({"set": "k[north]=2"}, 'no series is named "north"'),
        ({"start": 1}, 'row 0, column "time": this is before the model starts'),
        ({"weights": "gone=2"}, '"gone" is not observed'),
        ({"time_unit": "weeks"}, "holds numbers"),
        ({"ignore": "x"}, "no column is named like"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(fitting.InputError, match=message):
        fitting.estimate(decay(), DECAYED, **{"free": "k", **options})


def test_a_search_stopped_by_failed_solves_has_not_converged():
    tank = model('[compartments];h = 4;[parameters];k = 0.2;[flows];out = "h -> : k * sqrt(h)"')
    times = np.arange(1.0, 11)
    result = fitting.estimate(tank, frame(times, h=np.maximum(2 - times / 4, 0) ** 2), "k")
    assert (result.converged, result.parameters["k"].interval) == (False, None)
    assert "still improving" in result.warnings[0]


@pytest.mark.parametrize("bounds", [{}, {"top": "0:1e6", "half": "0:1e6"}])
def test_data_short_of_saturation_give_only_a_lower_limit(bounds):
    curve = model('[parameters];top = 1;half = 1;[definitions];y = "top * t / (half + t)"')
    y = noisy(2 * TIMES + 0.01 * TIMES**2, 0.2)
    found = fitting.estimate(curve, frame(y=y), "top,half", bounds=bounds).parameters
    assert [(one.determined, one.stderr, one.profile) for one in found.values()] == [
        (False, None, "open_above")
    ] * 2
    shapes = (TIMES / (found["half"].interval[0] + TIMES), TIMES)
    edge, best = (sm.OLS(y, shape).fit().ssr for shape in shapes)
    cut_offs = [stats.f.ppf(0.95, 1, df) / df for df in (11, 10)]
    assert 0.99 * cut_offs[0] < edge / best - 1 < 1.01 * cut_offs[1]


def test_counts_of_nothing_give_an_upper_limit():
    level = model('[parameters];a = {value = 2, min = 0};[definitions];y = "a + 0 * t"')
    result = fitting.estimate(level, frame(y=0), "a", noise="poisson")
    assert result.parameters["a"].interval == pytest.approx((0, stats.chi2.ppf(0.95, 1) / 24), 1e-3)
    assert len(result.warnings) == 1


def test_scatter_that_grows_with_the_mean_is_pointed_out():
    times = np.linspace(0, 8, 50)
    y = np.exp(1 + 0.6 * times) * noisy(np.ones(50), 0.2)
    assert "scatter more" in fitting.estimate(GROWTH, frame(times, y=y), "a,b").warnings[-1]


@pytest.mark.parametrize(
    ("times", "observed", "noted"),
    [
        ([1, 2, 3, 6, 7, 8], "out", True),
        ([1, 2, 3, 6, 7, 8], "x", False),
        ([1, 2, 3, 4, 5, 6], "out", False),
        ([1, 2, 4, 8, 16, 32], "out", False),
    ],
)
def test_rows_missing_from_regular_counts_are_pointed_out(times, observed, noted):
    data = frame(times, y=[40, 25, 14, 3, 2, 1])
    result = fitting.estimate(decay(), data, "k", observe={observed: "y"}, profile=False)
    assert any("time 6 counts all" in note and "3 times" in note for note in result.notes) == noted
