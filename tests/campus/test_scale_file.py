"""A calibration, stored and used again."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import fitting
from fitting import InputError
from fitting.campus.wetness import cautions
from tests import reference
from tests.support import GROUPS, ROOT, SCHOOL_17

COLLEGE = (ROOT / "models" / "college.toml").read_text()


@pytest.fixture(scope="module")
def study():
    return fitting.synthesize(campuses=12, misfit=0.15).to_frame()


@pytest.fixture(scope="module")
def saved(study, tmp_path_factory):
    path = tmp_path_factory.mktemp("scale") / "scale.json"
    result = fitting.calibrate(study, bootstrap=20, folds=0)
    result.save(path)
    return result, path, json.loads(path.read_text())


def test_the_file_gives_the_study_its_own_results_again(study, saved, write):
    result, path, record = saved
    assert (record["format_version"], len(record["draws"]), "campuses" in record) == (1, 20, False)
    printed = write(json.dumps(result.to_dict(), sort_keys=True), "printed.json")
    for file in (path, printed):
        again = fitting.fit_wetness(study, ranges=file)
        pd.testing.assert_frame_equal(again.to_frame(), result.to_frame())
        assert [fit.standing for fit in again] == [fit.standing for fit in result]
        assert cautions.SIMULATED_SCALE in again[0].warnings


def test_each_part_of_the_file_is_used(saved, write):
    record = saved[2]

    def fit(*keys):
        part = {key: record[key] for key in ("ranges", *keys)}
        return fitting.fit_wetness(SCHOOL_17, ranges=write(json.dumps(part), "part.json"))[0]

    bare, misfit = fit(), fit("misfit")
    assert bare.wetness != pytest.approx(fitting.fit_wetness(SCHOOL_17).wetness, abs=1e-3)
    lasting = 1 + 987 * record["misfit"]["per_respondent"]
    assert misfit.likelihood.threshold == pytest.approx(
        lasting * stats.f.ppf(0.95, 1, record["misfit"]["df"])
    )
    for doubt in ("covariance", "draws"):
        assert (
            np.ptp(bare.interval) < np.ptp(misfit.interval) < np.ptp(fit("misfit", doubt).interval)
        )
    assert bare.standing is None
    assert fit("wetness").standing.drier == sum(
        w < bare.wetness for w in record["wetness"].values()
    )


def test_wetness_on_a_drawn_scale_is_that_of_a_full_fit(saved, write):
    _, path, record = saved
    dry, wet = record["draws"][0]
    ranges = {
        rate: {"dry": a, "wet": b} for rate, a, b in zip(record["rates"], dry, wet, strict=True)
    }
    full = fitting.fit_wetness(SCHOOL_17, ranges=write(json.dumps({"ranges": ranges}), "draw.json"))
    drawn = fitting.fit_wetness(SCHOOL_17, ranges=path)[0].calibration_uncertainty.drawn
    assert drawn[0] == pytest.approx(full.wetness, abs=1e-3)


def test_the_bootstrap_widens_the_policies_intervals(saved, write):
    _, path, record = saved
    undrawn = write(json.dumps(record | {"draws": None}), "undrawn.json")
    wide, narrow = (
        fitting.what_if(SCHOOL_17, cut=60, ranges=file).scenarios[0] for file in (path, undrawn)
    )
    assert wide.ratio == narrow.ratio
    assert np.ptp(wide.ratio_interval["binge"]) > 2 * np.ptp(narrow.ratio_interval["binge"])
    assert fitting.what_if(wetness=0.4, cut=60, ranges=undrawn).scenarios[0].ratio_interval is None
    given = fitting.what_if(wetness=0.4, cut=60, ranges=path).scenarios[0]
    assert (
        given.ratio_interval["binge"][0] < given.ratio["binge"] < given.ratio_interval["binge"][1]
    )


def test_a_seed_repeats_its_draws_and_more_draws_extend_them(study, saved):
    def draws(seed):
        return fitting.calibrate(study, bootstrap=2, folds=0, seed=seed).to_dict()["draws"]

    assert draws(1) == saved[2]["draws"][:2] != draws(2)


def test_an_edited_model_is_calibrated_and_travels_in_the_file(study, write, tmp_path):
    edited = COLLEGE.replace("n25 = { value = 0,", "n25 = { value = 2,")
    model = write(
        edited.replace("r54 = { value = 0.8268, min = 0,", "r54 = { value = 1, min = 1, max = 1,"),
        "mine.toml",
    )
    result = fitting.calibrate(study, model=model, folds=0)
    assert ("n25" in result.ranges, "n35" in result.ranges, "r54" in result.ranges) == (
        True,
        False,
        False,
    )
    result.save(tmp_path / "mine.json")
    model.unlink()
    fit = fitting.fit_wetness(SCHOOL_17, ranges=tmp_path / "mine.json", intake=[0.2] * 5)[0]
    rates = {
        r: (1 - fit.wetness) * e["dry"] + fit.wetness * e["wet"] for r, e in result.ranges.items()
    }
    means = reference.yearly_means(rates | {"r54": 1}, 9)[5:]
    assert_allclose(fit.expected_shares, means / means.sum(axis=1, keepdims=True), atol=1e-6)
    with pytest.raises(InputError, match=r'other\.toml: \[parameters\] lacks "leaving_light"'):
        fitting.calibrate(study, model=write(COLLEGE.replace("leaving_light", "d2"), "other.toml"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda record: "{not json", "not valid JSON"),
        (lambda record: [1], "is not a table"),
        (lambda record: {"campuses": []}, "this is no calibration"),
        (lambda record: record | {"format_version": 2}, "reads calibration format 1"),
        (lambda record: {"ranges": {"r52": record["ranges"]["r52"]}}, '"s12" has no range'),
        (lambda record: {"ranges": record["ranges"] | {"r99": {}}}, 'unknown rate "r99"'),
        (lambda record: {"ranges": record["ranges"] | {"r52": {"dry": 1}}}, '"wet" is missing'),
        (
            lambda record: {"ranges": record["ranges"] | {"r52": {"dry": "1", "wet": 1}}},
            "not a number",
        ),
        (
            lambda record: record | {"ranges": record["ranges"] | {"r52": {"dry": -1, "wet": 1}}},
            "bounds",
        ),
        (lambda record: record | {"draws": [[[1]]]}, "do not match the ranges"),
        (lambda record: record | {"covariance": "none"}, "do not match the ranges"),
        (lambda record: record | {"misfit": record["misfit"] | {"df": 0}}, "under 1 df"),
        (lambda record: record | {"model": "[flows"}, "its model: not valid TOML"),
    ],
)
def test_faults_in_a_file_are_named(saved, write, change, message):
    changed = change(saved[2])
    path = write(changed if isinstance(changed, str) else json.dumps(changed), "scale.json")
    with pytest.raises(InputError, match=r"^scale\.json") as error:
        fitting.fit_wetness(SCHOOL_17, ranges=path)
    assert message in str(error.value)


def test_a_simulated_study_follows_the_hand_coded_model():
    options = {"leaving": 0.3, "intake": [0.4, 0.3, 0.1, 0.1, 0.1]}
    simulated = fitting.synthesize(wetness=[0.1, 0.7], respondents=10**8, rate_factor=2, **options)
    ranges = pd.DataFrame(simulated.truth["ranges"])
    factors = ranges.loc["wet"] / pd.Series(reference.rates(1))
    assert 0.5 <= factors.min() < 0.8 < 1.25 < factors.max() <= 2
    for survey, wetness in zip(simulated, (0.1, 0.7), strict=True):
        rates = np.array([1 - wetness, wetness]) @ ranges
        means = reference.yearly_means(rates.to_dict(), 9, [0.3] * 5, options["intake"])[5:]
        assert_allclose(survey.shares, means / means.sum(axis=1, keepdims=True), atol=3e-4)


def test_a_simulated_truth_stays_within_the_models_bounds(saved, write):
    ranges = saved[2]["ranges"]
    highest = max(ranges["r25"].values())
    bounded = COLLEGE.replace("value = 8.7827,", f"value = 0, max = {highest},")
    scale = write(json.dumps({"ranges": ranges, "model": bounded}), "bounded.json")
    truths = [
        fitting.synthesize(campuses=1, ranges=scale, rate_factor=3, seed=seed).truth["ranges"]
        for seed in range(8)
    ]
    assert max(max(truth["r25"].values()) for truth in truths) == highest


def test_a_simulated_study_is_still_labelled_when_read_back(tmp_path):
    study = fitting.synthesize(campuses=1)
    study.write_csv(tmp_path / "study.csv")
    for source in (study, study.to_frame(), tmp_path / "study.csv"):
        warnings = fitting.fit_wetness(source).warnings
        assert sum("data are simulated" in warning for warning in warnings) == 1
    assert "simulated" not in str(fitting.fit_wetness(SCHOOL_17).warnings)


@pytest.mark.parametrize("kind", ["noise", "misfit"])
def test_simulated_scatter_has_the_size_asked_for(kind):
    frame = fitting.synthesize(
        campuses=600, wetness=0.4, respondents=10**8, **{kind: 0.15}
    ).to_frame()
    logs = np.log(frame.light / frame.binge).to_numpy().reshape(-1, 4)
    assert logs[:, 0].std() == pytest.approx(0.15 * np.sqrt(2), rel=0.1)
    assert np.corrcoef(logs.T)[0, 1] == pytest.approx(float(kind == "misfit"), abs=0.15)


def test_the_default_study_is_at_the_published_wetness_and_labelled():
    simulated = fitting.synthesize()
    published = pd.read_csv(ROOT / "data" / "published_wetness.csv").wetness
    frame = simulated.to_frame()
    assert list(simulated.truth["wetness"].values()) == published.tolist()
    assert (len(frame), set(frame[GROUPS].sum(axis=1)), set(frame.leaving)) == (128, {250}, {0.25})
    assert frame.campus.str.startswith("Simulated").all()
    assert (
        simulated.to_csv()
        == fitting.synthesize(seed=1).to_csv()
        != fitting.synthesize(seed=2).to_csv()
    )
