from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import fitting
from benchmarks.decisions import cautious_detections, detections, swinging, trials
from fitting.campus.model.assumptions import assume
from fitting.campus.model.published import load_scale
from fitting.campus.wetness import cautions
from fitting.campus.wetness.diagnostics import step_p_value
from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.reporting.views.evaluation import surveys_answer
from tests import reference
from tests.support import SCHOOL_17, table

KNOWN = {"leaving": 0.25, "intake": [0.2] * 5}


def exact(before, after, campus="Elm"):
    shares = reference.shares_around_a_change(before, after, 2, 2)
    return table(1000 * shares, years=[2021, 2022, 2023, 2024]).assign(campus=campus)


def test_exact_counts_give_back_the_truth_even_with_years_missing():
    for survey in (exact(0.6, 0.05), exact(0.6, 0.05).drop(index=[1, 2])):
        result = fitting.evaluate(survey, change_year=2023, **KNOWN)
        assert (result.before, result.after) == pytest.approx((0.6, 0.05), abs=1e-5)
        assert result.change == pytest.approx(-0.55, abs=1e-5)
        assert result[0].chi_square == pytest.approx(0, abs=1e-5)


def test_a_comparison_nets_out_a_shared_change():
    study = pd.concat([exact(0.6, 0.3), exact(0.5, 0.4, "Oak"), exact(0.3, 0.2, "Ash")])
    elm, ash = fitting.evaluate(study, change_year=2023, compare="Oak", **KNOWN)
    assert (elm.campus, elm.change, elm.history.change) == ("Elm", *approx(-0.2, -0.3))
    assert (ash.change, ash.p_value) == approx(0, 1)
    alone = fitting.evaluate(study, change_year=2023, campus="Ash", **KNOWN)
    assert alone.p_value < 1e-3
    assert np.ptp(ash.change_interval) > np.ptp(alone.change_interval)


def approx(*values):
    return tuple(pytest.approx(value, abs=1e-3) for value in values)


@pytest.mark.parametrize(
    "survey",
    [
        pd.read_csv(SCHOOL_17),
        table([[1, 2, 9, 6, 20], [3, 3, 2, 1, 3]]),
        table([[70, 15, 5, 4, 6], [60, 25, 5, 4, 6], [66, 20, 4, 4, 6]]),
        table([[30, 70], [20, 80], [35, 65], [33, 67]], ["light", "other"]),
        table([[90_000, 110_000], [88_000, 112_000]], ["binge", "other"]),
    ],
    ids=["school 17", "wet bound", "dry bound", "two minima", "huge"],
)
def test_the_interval_and_test_match_a_search_by_brute_force(survey):
    (found,) = fitting.evaluate(survey, change_year=2, **KNOWN)
    counts = found.history.survey.counts
    model = WetnessLikelihood(
        found.history.survey, load_scale("published"), assume(None, None, None)
    )

    def deviance(before, after):
        sizes = model.by_change(2, before, after).values
        expected = sizes / sizes.sum(axis=1, keepdims=True) * counts.sum(axis=1, keepdims=True)
        return 2 * special.xlogy(counts, counts / expected).sum()

    def profile(change):
        grid = max(0, -change) + np.linspace(0, 1, 61) ** 2 * (1 - abs(change))
        scores = [deviance(w, w + change) for w in grid]
        best = int(np.argmin(scores))
        bounds = grid[max(best - 1, 0)], grid[min(best + 1, 60)]
        search = optimize.minimize_scalar(
            lambda w: deviance(w, w + change), bounds=bounds, options={"xatol": 1e-9}
        )
        return min(search.fun, scores[best])

    least = deviance(found.before, found.after)
    cut_off, p_value = stats.chi2.ppf(0.95, 1), stats.chi2.sf(profile(0) - least, 1)
    if found.df:
        cut_off = max(cut_off, found.dispersion * stats.f.ppf(0.95, 1, found.df))
        p_value = max(p_value, stats.f.sf((profile(0) - least) / found.dispersion, 1, found.df))
    assert found.p_value == pytest.approx(p_value, rel=1e-3)
    low, high = found.change_interval
    for end in (low, high):
        left = least + cut_off - profile(end)
        assert left > 0 if abs(end) == 1 else abs(left) < 1e-3
    for change in np.linspace(-0.9, 0.9, 13):
        assert profile(change) > least + (-1e-6 if low < change < high else cut_off)


@pytest.mark.slow
@pytest.mark.parametrize("concentration", [None, 200], ids=["sampling", "yearly noise"])
def test_false_alarms_and_coverage(concentration):
    generator = np.random.default_rng(0)
    assert detections(trials([(0.4, 0.4)], 250, 400, generator, concentration)) <= 0.07
    changed = trials([(0.55, 0.3)], 250, 300, generator, concentration)
    assert np.mean([low <= -0.25 <= high for low, high in (f.interval() for f in changed)]) >= 0.92


@pytest.mark.slow
@pytest.mark.parametrize(("goal", "years"), [(0.25, (2, 2)), (0.3, (3, 1))])
def test_the_planned_sample_size_has_the_planned_power(goal, years):
    design = {"years_before": years[0], "years_after": years[1]}
    (plan,) = fitting.plan(SCHOOL_17, goal={"binge": goal}, **design, **KNOWN)
    course, generator = [(plan.fit.wetness, plan.target_wetness)], np.random.default_rng(0)
    fits = trials(course, plan.respondents_per_year, 400, generator, years=years)
    assert 0.75 <= detections(fits) <= 0.88


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([[400, 150, 90, 10, 350]] * 2, cautions.CHANGE_DOES_NOT_FIT),
        ([[40, 0, 0, 0, 0]] * 2, cautions.PERIOD_UNDETERMINED),
        ([[2, 5, 25, 18, 50], [7, 20, 26, 14, 33]], cautions.PERIOD_AT_BOUND),
        (
            [[7, 20, 26, 14, 33], [20, 60, 78, 42, 99], [90, 90, 30, 30, 60]],
            cautions.PERIOD_UNSTEADY,
        ),
    ],
)
def test_warnings(rows, warning):
    assert warning in fitting.evaluate(table(rows), change_year=2)[0].warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"change_year": 2021}, '"Elm" has no survey before 2021.*from 2022 to 2024'),
        ({"change_year": 2025}, "no survey in or after 2025"),
        ({"change_year": 2022.5}, "whole number"),
        ({"change_year": 2023}, '"Oak" has no survey in or after 2023.*2021 alone.*`campus=`'),
        ({"change_year": 2023, "compare": "Oak"}, "compare with another campus"),
        ({"change_year": 2023, "compare": "Oka"}, 'Did you mean "Oak"'),
        ({"change_year": 2023, "compare": "Elm", "campus": "Elm"}, "with itself"),
    ],
)
def test_bad_input(options, message):
    rows = table([[17, 20, 26, 14, 34]] * 5, years=[2021, 2022, 2023, 2024, 2021])
    with pytest.raises(fitting.InputError, match=message):
        fitting.evaluate(rows.assign(campus=["Elm"] * 4 + ["Oak"]), **options)


@pytest.mark.slow
def test_the_cautious_interval_allows_for_yearly_overdispersion():
    fits = list(swinging(1_000, 300, np.random.default_rng(0)))
    assert cautious_detections(fits) <= 0.07 < detections(fits)


def test_a_steady_trend_is_not_passed_off_as_a_step():
    wetness = np.linspace(0.5, 0.25, 6)
    counts = [(1_000 * reference.survey_shares(w, (0,))[0]).round() for w in wetness]
    trend = fitting.evaluate(table(counts, years=range(2018, 2024)), change_year="2021-22", **KNOWN)
    assert trend[0].change_year == 2021
    assert any("A trend" in warning for warning in trend[0].warnings)
    assert np.ptp(trend[0].cautious_change_interval) > 2 * np.ptp(trend[0].change_interval)


def test_a_change_that_a_model_discrepancy_hides_from_the_model_shows_in_the_surveys():
    rows = [[62, 110, 150, 80, 160], [70, 118, 160, 85, 171], [88, 140, 155, 66, 130]]
    counts = np.array([*rows, [91, 133, 148, 60, 122]])
    result = fitting.evaluate(table(counts), change_year=3, own_rates=False)
    (record,) = result.to_dict()["campuses"]
    pooled = counts.reshape(2, 2, 5).sum(axis=1)
    assert record["survey_p_value"] == pytest.approx(stats.chi2_contingency(pooled).pvalue)
    assert [one["shares"]["binge"] for one in record["periods"]] == [331 / 1166, 252 / 1133]
    assert result.p_value > 0.05
    assert "by more than years on the same side" in surveys_answer(result[0].history).text


@pytest.mark.parametrize("concentration", [1e9, 100])
def test_the_test_with_no_model_seldom_raises_a_false_alarm(concentration):
    random, mix = np.random.default_rng(0), np.array([0.4, 0.15, 0.1, 0.05, 0.3])
    (survey,) = fitting.tabulate(table([100 * mix] * 2))

    def side():
        shares = random.dirichlet(concentration * mix, 2)
        return replace(survey, counts=random.multinomial(500, shares).astype(float))

    assert np.mean([step_p_value(side(), side()) < 0.05 for _ in range(2_000)]) <= 0.07
