import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fitting
from fitting.campus.wetness import cautions
from tests import reference
from tests.support import GROUPS, SCHOOL_17, table

EVEN = [0.2] * 5


def fit(survey, **options):
    return fitting.fit_wetness(survey, **options)[0]


def close(value):
    return pytest.approx(value, abs=5e-4)


@pytest.fixture(scope="module")
def school():
    return fit(SCHOOL_17)


def test_school_17_by_likelihood(school):
    assert school.wetness == close(0.5487)
    assert school.interval == close((0.4665, 0.6471))
    assert (round(school.likelihood.chi_square, 2), school.likelihood.df) == (26.59, 15)
    assert (round(school.fit_check.chi_square, 2), school.fit_check.df) == (6.30, 3)
    assert (school.fits, school.at_bound, school.warnings) == (True, False, ())
    assert (school.worst_cells[0].year, school.worst_cells[0].group) == (3, "moderate")


def test_school_17_by_least_squares(school):
    assert school.least_squares.wetness == close(0.5801)
    assert school.least_squares.stderr == close(0.0538)
    assert school.least_squares.sse == pytest.approx(0.02792, abs=5e-6)
    assert (school.standing.drier, school.standing.among) == (32, 32)


def test_school_17_with_the_other_reading_of_year_3():
    assert fit(pd.read_csv(SCHOOL_17).replace({99: 66})).wetness == close(0.5269)


def test_the_cautious_interval_is_the_envelope_of_the_alternatives(school):
    others = [
        fit(SCHOOL_17, leaving=0.15),
        fit(SCHOOL_17, leaving=0.4),
        fit(SCHOOL_17, intake="0.5,0.3,0.1,0.05,0.05"),
    ]
    assert [other.wetness for other in school.alternatives] == close([0.558, 0.537, 0.589])
    assert school.cautious_interval == pytest.approx((others[1].interval[0], others[2].interval[1]))
    assert [other.name for other in others[0].alternatives] == ["drier intake"]
    assert [other.name for other in others[2].alternatives] == ["leaving 0.15", "leaving 0.40"]
    known = fit(SCHOOL_17, leaving=0.25, intake=EVEN)
    assert known.cautious_interval == known.interval


def test_options_come_before_columns_and_columns_before_defaults():
    frame = pd.read_csv(SCHOOL_17).assign(leaving=0.4)
    assert fit(frame).wetness == close(0.537)
    assert fit(frame).assumptions.leaving_source == "table"
    assert fit(frame, leaving=0.15).wetness == close(0.558)


def test_a_lower_level_gives_a_narrower_interval(school):
    low, high = fit(SCHOOL_17, level=0.8).interval
    assert school.interval[0] < low < school.wetness < high < school.interval[1]


@pytest.mark.parametrize(("ranges", "scale"), [("published", "fifteenth"), ("initial", "initial")])
def test_gaps_between_years_are_simulated(ranges, scale):
    # A dry campus with slow turnover is still settling, so the year matters.
    conditions = {"leaving": [0.05] * 5, "intake": [0.96, 0.01, 0.01, 0.01, 0.01]}
    counts = np.round(1e8 * reference.survey_shares(0.002, (0, 2, 3), scale, **conditions))
    found = fit(table(counts, years=[2019, 2021, 2022]), ranges=ranges, **conditions)
    assert found.wetness == pytest.approx(0.002, abs=1e-6)
    assert found.likelihood.chi_square < 1e-3
    assert fit(table(counts), ranges=ranges, **conditions).likelihood.chi_square > 0.1
    assert (found.standing is None) == (ranges == "initial")


def test_a_binge_figure_alone_includes_problem_drinkers():
    alone = fit(table([[336, 464]], ["binge", "other"]))
    assert alone.wetness == pytest.approx(0.35, abs=0.005)
    assert (alone.fits, alone.likelihood.df) == (None, 0)
    assert alone.likelihood.threshold == pytest.approx(stats.chi2.ppf(0.95, 1))
    assert cautions.UNTESTED in alone.warnings
    strict = fit(table([[336, 464]], ["binge", "abstainer+light+moderate+problem"]))
    assert strict.wetness == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("bingers", "end", "caution"), [(10, 0, cautions.AT_DRY_END), (600, 1, cautions.AT_WET_END)]
)
def test_an_estimate_on_a_bound(bingers, end, caution):
    found = fit(table([[bingers, 800 - bingers]], ["binge", "other"]))
    assert (found.wetness, found.interval[end], found.at_bound) == (end, end, True)
    assert 0 < found.interval[1 - end] < 1
    assert found.least_squares.stderr is None
    assert found.fits is False
    assert caution in found.warnings


def test_two_groups_beyond_the_peak_of_their_share_do_not_fit():
    found = fit(table([[500, 500]], ["moderate", "other"]))
    assert (found.at_bound, found.fits, found.least_squares.stderr) == (False, False, None)


@pytest.mark.parametrize("light", [236, 237, 238, 243, 244])
def test_of_two_exact_matches_the_drier_is_shown_with_a_warning(light):
    found = fit(table([[light, 800 - light]], ["light", "other"]))
    assert found.wetness < 0.1 < 0.3 < found.interval[1]
    assert cautions.BROKEN_INTERVAL in found.warnings


def test_a_labelled_intake_is_read_by_its_labels():
    intake = pd.Series([0.5, 0.3, 0.1, 0.05, 0.05], GROUPS)[::-1]
    assert fit(SCHOOL_17, intake=intake).wetness == close(0.589)
    assert fit(SCHOOL_17, intake=intake.to_dict()).wetness == close(0.589)
    with pytest.raises(fitting.InputError, match="Label one value each"):
        fit(SCHOOL_17, intake={"heavy": 1})


def test_a_survey_that_says_nothing_about_wetness():
    found = fit(table([[40, 0, 0, 0, 0]]))
    assert (found.determined, found.interval, found.standing) == (False, (0, 1), None)
    assert found.warnings == (cautions.UNDETERMINED, cautions.NOBODY_DRINKS)


def test_an_intake_that_makes_the_survey_impossible():
    with pytest.raises(fitting.InputError, match="nobody in the model ever starts to drink"):
        fit(SCHOOL_17, intake=[1, 0, 0, 0, 0])


def test_no_odd_survey_traps_the_search():
    """Against brute force, on mixes far off the model's curve and with many zero counts."""
    random = np.random.default_rng(1)
    grid = np.linspace(0, 1, 301) ** 2
    for _ in range(20):
        survey = table(random.multinomial(60, random.dirichlet([0.6] * 5), size=2))
        found = fit(survey, leaving=0.25, intake=EVEN)
        scores = {}
        for method in ("likelihood", "least_squares"):
            residuals = fitting.wetness_residuals(survey, method=method, intake=EVEN)
            scores[method] = np.array([np.sum(residuals.at([w]).values ** 2) for w in grid])
        assert found.least_squares.sse <= scores["least_squares"].min() + 1e-8
        assert found.likelihood.deviance <= scores["likelihood"].min() + 1e-6
        inside = grid[
            scores["likelihood"] <= found.likelihood.deviance + found.likelihood.threshold
        ]
        assert found.interval[0] <= inside.min() <= found.interval[0] + 0.007
        assert found.interval[1] - 0.007 <= inside.max() <= found.interval[1]


@pytest.mark.parametrize(
    ("respondents", "shift", "fits"), [(1e5, 0.02, True), (40, 0.09, True), (1e3, 0.09, False)]
)
def test_a_misfit_must_be_both_large_and_significant(respondents, shift, fits):
    shares = reference.survey_shares(0.4, [0]) + np.array([0, 0, 0, shift, -shift])
    found = fit(table(np.round(respondents * shares)), intake=EVEN)
    assert found.fits is fits
    assert (cautions.DOES_NOT_FIT in found.warnings) is not fits


def test_change_between_years(school):
    expected = stats.chi2_contingency(school.survey.counts)
    assert school.change_check.p_value == pytest.approx(expected.pvalue)
    assert not school.change_check.failed
    columns = ["problem+binge", "other"]
    assert cautions.YEARS_DIFFER in fit(table([[450, 550], [300, 700]], columns)).warnings
    assert cautions.YEARS_DIFFER not in fit(table([[4500, 5500], [4000, 6000]], columns)).warnings
    assert fit(table([[450, 550]], columns)).change_check is None


def test_many_campuses_are_fitted_each_by_itself(school):
    other = table([[90, 80, 40, 20, 30], [80, 90, 35, 25, 30]], years=[2019, 2022])
    study = pd.concat([pd.read_csv(SCHOOL_17).assign(campus="B"), other.assign(campus="A")])
    result = fitting.fit_wetness(study)
    assert [one.campus for one in result] == ["B", "A"]
    assert [one.wetness for one in result] == [school.wetness, fit(other).wetness]


def test_the_nlsy97_counts_do_not_fit(shared):
    counts = json.loads((shared / "surveys" / "expected.json").read_text())["nlsy97.csv"]
    found = fit(pd.DataFrame(counts).T.rename_axis("year"))
    assert found.fits is False
    assert abs(found.fit_check.gap) == pytest.approx(0.17, abs=0.01)


def test_18_of_140_real_campuses_lie_on_a_bound(shared):
    percent = pd.read_csv(shared / "benchmarks" / "binge_pct_140_campuses.csv").bingePct
    # The sample sizes are unknown, but they do not move a two-group estimate.
    study = pd.DataFrame(
        {"campus": percent.index, "binge": 5 * percent, "other": 500 - 5 * percent}
    )
    assert fitting.fit_wetness(study, leaving=0.25).to_frame().at_bound.sum() == 18


@pytest.mark.slow
@pytest.mark.parametrize("yearly_noise", [False, True])
def test_intervals_cover_the_truth_on_2000_simulated_campuses(yearly_noise):
    random = np.random.default_rng(2009)
    truth = np.tile([0.1, 0.3, 0.53, 0.8], 500)
    shares = {wetness: reference.survey_shares(wetness) for wetness in set(truth)}
    rows = [
        [campus, year, *random.multinomial(250, random.dirichlet(200 * p) if yearly_noise else p)]
        for campus, wetness in enumerate(truth)
        for year, p in enumerate(shares[wetness])
    ]
    study = pd.DataFrame(rows, columns=["campus", "year", *GROUPS])
    fits = fitting.fit_wetness(study, leaving=0.25, intake=EVEN).to_frame()
    coverage = ((fits.low <= truth) & (truth <= fits.high)).mean()
    print(f"coverage {coverage:.4f}, bias {(fits.wetness - truth).mean():+.4f}")
    assert 0.93 <= coverage <= 0.98
