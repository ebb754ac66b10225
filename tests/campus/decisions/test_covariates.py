"""Own rates on a calibrated scale, and scenarios through its regression."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fitting
from fitting.campus.wetness import cautions
from fitting.campus.wetness.priors import DEFAULT_SPREAD
from tests.simulated_campuses import EVEN, own_ends, settled
from tests.support import SCHOOL_17, table

SCHOOL = pd.read_csv(SCHOOL_17)


def study_with(spread, campuses=24):
    random, tables = np.random.default_rng(0), []
    for number, wetness in enumerate(np.linspace(0.1, 0.6, campuses)):
        dry, wet = own_ends(random, spread)
        means = settled(dry + wetness * (wet - dry))
        counts = table(random.multinomial(500, means / means.sum(), 2))
        tables.append(
            counts.assign(campus=f"C{number}", outlets=random.normal(10 + 40 * wetness, 4))
        )
    return pd.concat(tables)


@pytest.fixture(scope="module")
def calibration():
    return fitting.calibrate(study_with(0.15), folds=0, explain="outlets", intake=EVEN)


@pytest.fixture
def edited(calibration, write):
    def file_with(edit):
        record = calibration.to_dict()
        edit(record)
        return write(json.dumps(record), "edited.json")

    return file_with


def test_the_spreads_prior_is_the_studys(calibration):
    spread = calibration.to_dict()["spread"]
    assert spread["median"] == pytest.approx(0.15, rel=0.3)
    assert vars(fitting.fit_wetness(SCHOOL, ranges=calibration).own.spread_prior) == spread


@pytest.mark.slow
def test_a_study_of_like_campuses_still_lets_another_differ():
    alike = fitting.calibrate(study_with(0, 12), folds=0, intake=EVEN)
    assert alike.to_dict()["spread"]["median"] < 0.08
    assert fitting.fit_wetness(SCHOOL, ranges=alike).own.spread < 0.1
    other = fitting.fit_wetness(table([[200, 100, 60, 20, 170]] * 2), ranges=alike).own
    assert (other.unusual, other.converged) == (True, True)
    assert other.share["binge"] == pytest.approx(170 / 550, abs=0.02)


def test_doubt_about_the_scale_widens_the_intervals(calibration, edited):
    def width(ranges):
        (scenario,) = fitting.what_if(SCHOOL, ranges=ranges, cut=60).scenarios
        return np.ptp(scenario.own.ratio_interval["binge"])

    assert width(calibration) > 1.05 * width(edited(lambda record: record.pop("covariance")))


def test_a_released_calibration_file_has_the_default_prior(shared):
    own = fitting.fit_wetness(SCHOOL, ranges=shared / "released/058f619/scale.json").own
    assert (own.spread_prior, own.converged) == (DEFAULT_SPREAD, True)


def test_a_covariate_moves_wetness_by_the_regression(calibration):
    found = calibration.explanation
    line = stats.linregress(found.values[:, 0], found.wetness)
    options = {"wetness": 0.5, "ranges": calibration}
    (scenario,) = fitting.what_if(**options, covariate={"outlets": -10}).scenarios
    reach = stats.t.ppf(0.975, 22) * line.stderr
    targets = [0.5 - 10 * slope for slope in (line.slope, line.slope + reach, line.slope - reach)]
    moved = fitting.what_if(**options, to_wetness=targets).scenarios
    figures = [scenario.ratio["binge"], *scenario.ratio_interval["binge"]]
    assert figures == pytest.approx([one.ratio["binge"] for one in moved], abs=1e-6)
    assert scenario.own.ratio["binge"] == pytest.approx(moved[0].own.ratio["binge"], abs=0.005)
    widths = [np.ptp(one.own.ratio_interval["binge"]) for one in (scenario, moved[0])]
    assert widths[0] > 1.1 * widths[1]
    assert "association" in scenario.policy.title


def test_a_percentage_is_of_the_campuss_own_value_or_else_the_studys_mean(calibration):
    options = {"ranges": calibration, "covariate": "Outlets=-25%,-90%"}
    own, assumed = (fitting.what_if(s, **options) for s in (SCHOOL.assign(outlets=28), SCHOOL))
    assert [(one.name, one.policy.after) for one in own.scenarios] == [
        ("outlets -25%", 21),
        ("outlets -90%", pytest.approx(2.8)),
    ]
    assert assumed.scenarios[0].policy.before == pytest.approx(
        calibration.explanation.values.mean()
    )
    note = cautions.COVARIATE_ASSUMED.format('"outlets"')
    assert (note in own.warnings, note in assumed.warnings) == (False, True)
    assert cautions.EXTRAPOLATED.format('"outlets"') in own.warnings


def test_a_file_with_only_the_slopes_interval_gives_the_same_change(calibration, edited):
    def as_released(record):
        for key in ("stderr", "mean", "range"):
            del record["explanation"]["slopes"]["outlets"][key]

    new, old = (
        fitting.what_if(wetness=0.5, ranges=ranges, covariate="outlets=-25%").scenarios[0].policy
        for ranges in (calibration, edited(as_released))
    )
    sizes = [(one.changes[0].by, one.changes[0].stderr) for one in (new, old)]
    assert sizes[0] == pytest.approx(sizes[1])


@pytest.mark.parametrize(
    ("covariate", "message"),
    [
        ("outlet=-25%", 'Did you mean "outlets"'),
        ("outlets=25%", "Give it a sign"),
        ("outlets=-2,5%", "a point for decimals"),
        ("outlets=-120%", "out of range"),
        ("outlets=-60", "end it with %"),
        ("outlets", "cannot read"),
    ],
)
def test_bad_changes(calibration, covariate, message):
    with pytest.raises(fitting.InputError, match=message):
        fitting.what_if(wetness=0.5, ranges=calibration, covariate=covariate)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda record: record.pop("explanation"), "has no regression"),
        (lambda record: record["explanation"].pop("campuses"), '"campuses" is missing'),
        (lambda record: record["spread"].update(median=0), "Give a median"),
    ],
)
def test_bad_files(edited, edit, message):
    with pytest.raises(fitting.InputError, match=message):
        fitting.what_if(wetness=0.5, ranges=edited(edit), covariate="outlets=-25%")
