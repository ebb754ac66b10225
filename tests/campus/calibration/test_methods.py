"""Calibration on simulated studies whose truth comes from the hand-coded model."""

import functools
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import fitting
from fitting import InputError
from fitting.campus.calibration.iterative import step_d_lines
from fitting.campus.model.assumptions import assume
from fitting.campus.model.published import load_scale
from fitting.campus.wetness import cautions
from fitting.campus.wetness.likelihood import WetnessLikelihood
from tests import reference
from tests.support import GROUPS, ROOT, SCHOOL_17

TRUTH = pd.read_csv(ROOT / "data" / "published_wetness.csv").wetness.to_numpy()
KNOWN = {"leaving": 0.25, "intake": [0.2] * 5}
QUICK = {"method": "LSODA", "rtol": 1e-7, "atol": 1e-9}
MAIN = ["joint", "iterative"]


@functools.cache
def true_shares(wetness, factor_seed=None):
    rates = reference.rates(wetness)
    if factor_seed is not None:
        dry, wet = (pd.Series(reference.rates(end)) for end in (0, 1))
        factors = 2 ** np.random.default_rng(factor_seed).uniform(-1, 1, (2, len(rates)))
        rates = ((1 - wetness) * dry * factors[0] + wetness * wet * factors[1]).to_dict()
    return reference.yearly_means(rates, 9, **QUICK)[5:]


def study(seed, misfit=0, factor_seed=None, truth=TRUTH, size=250):
    random, rows = np.random.default_rng(seed), []
    for campus, wetness in enumerate(truth):
        sizes = true_shares(wetness, factor_seed) * random.lognormal(0, misfit, 5)
        counts = random.multinomial(size, sizes / sizes.sum(axis=1, keepdims=True))
        rows += [[f"Campus {campus}", year, *row] for year, row in enumerate(counts)]
    return pd.DataFrame(rows, columns=["campus", "year", *GROUPS])


def calibrate(frame, folds=0, **options):
    return fitting.calibrate(frame, folds=folds, **KNOWN | options)


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("method", MAIN)
def test_from_the_initial_ranges(method, seed):
    frame = study(seed)
    result = calibrate(frame, method=method, ranges="initial")
    record, wetness = result.to_dict(), result.to_frame().wetness
    assert result.converged
    assert record["sse"] < record["start_sse"]
    assert all(min(ends.values()) >= 0 for rate, ends in result.ranges.items() if rate[0] in "rn")
    assert np.corrcoef(wetness, TRUTH)[0, 1] >= 0.98
    first = fitting.fit_wetness(frame, ranges="initial", **KNOWN).to_frame().wetness
    assert_allclose([wetness.mean(), wetness.std()], [first.mean(), first.std()], atol=0.01)


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("method", MAIN)
def test_from_the_true_ranges(method, seed):
    result = calibrate(study(seed), method=method)
    assert np.sqrt(np.mean((result.to_frame().wetness - TRUTH) ** 2)) <= 0.025
    assert result.discrepancy.dispersion == pytest.approx(1, abs=0.45)  # 3 sd, on about 90 df


@pytest.mark.slow
def test_intervals_cover_the_truth_in_ten_studies_with_model_discrepancy():
    frames = [study(seed, misfit=0.15) for seed in range(10)]

    def coverage(results):
        tables = [result.to_frame() for result in results]
        return np.mean([(table.low <= TRUTH) & (table.high >= TRUTH) for table in tables])

    calibrated = coverage(map(calibrate, frames))
    plain = coverage(fitting.fit_wetness(frame, **KNOWN) for frame in frames)
    print(f"coverage {calibrated:.3f}, against {plain:.3f} without calibrating")
    assert plain < 0.9 <= calibrated


@pytest.mark.parametrize("method", MAIN)
@pytest.mark.slow
def test_calibrating_helps_on_campuses_left_out_when_the_start_is_wrong(method):
    frame = study(0, factor_seed=0)
    scores = calibrate(frame, method=method, folds=3).cross_validation
    assert scores.calibrated.deviance < scores.start.deviance - 2 * scores.gain_stderr
    assert scores.calibrated.sse < scores.start.sse
    plain = fitting.fit_wetness(frame, **KNOWN)
    assert scores.start.deviance == pytest.approx(sum(fit.likelihood.deviance for fit in plain))


def test_the_score_is_of_campuses_that_the_scale_has_not_seen():
    result = calibrate(study(0, misfit=0.15, truth=TRUTH[:10]), folds=5)
    inside = sum(fit.likelihood.deviance for fit in result)
    assert result.cross_validation.calibrated.deviance > inside


def test_the_jacobian_by_the_ends_matches_differences():
    (survey,) = fitting.tabulate(SCHOOL_17)
    scale, assumed = load_scale("published"), assume(survey, None, None)

    def residuals(point):
        return (
            WetnessLikelihood(survey, scale.with_ends(point[:-1]), assumed)
            .by_ends(point[-1])
            .residuals
        )

    point = np.append(scale.ends, 0.4)
    differences = [(residuals(point + h) - residuals(point - h)) / 2e-3 for h in 1e-3 * np.eye(29)]
    _, by_ends, by_wetness = WetnessLikelihood(survey, scale, assumed).by_ends(0.4)
    assert_allclose(np.column_stack([by_ends, by_wetness]), np.transpose(differences), 1e-3, 1e-3)


def test_step_d_is_the_best_line_whose_ends_are_in_bounds():
    wetness = np.linspace(0.1, 0.5, 8)
    rates = np.column_stack([2 + wetness**2, 9 * wetness - 0.5, 1 - 2 * wetness + wetness**3])
    ends = step_d_lines(wetness, rates, (np.zeros(3), np.full(3, np.inf)))
    design = np.column_stack([1 - wetness, wetness])
    assert_allclose(ends.T, [optimize.nnls(design, rate)[0] for rate in rates.T], atol=1e-10)


def test_the_literal_algorithm_says_that_it_does_not_settle(tmp_path):
    result = calibrate(study(0), method="iterative", ranges="initial", restraint=0, iterations=6)
    record = result.to_dict()
    assert (result.converged, len(record["rounds"])) == (False, 7)
    assert "limit of 6 round" in record["stop"]
    result.save(tmp_path / "literal.json")
    later = fitting.fit_wetness(SCHOOL_17, ranges=tmp_path / "literal.json")
    assert {cautions.NOT_CONVERGED, cautions.RANGES_UNDETERMINED} <= set(later.warnings)


@pytest.mark.parametrize(
    ("method", "seen"), [("per-campus", "directions_per_campus"), ("pooled", "directions")]
)
def test_the_simpler_methods_are_diagnosed(method, seen):
    result = calibrate(study(0, truth=TRUTH[:8]), method=method)
    record = result.to_dict()
    assert record["diagnosis"][seen] == 4  # five shares that sum to 1
    assert cautions.RANGES_UNDETERMINED in result.warnings
    assert not result.ranges_frame().determined.any()
    assert result.ranges_frame().low.isna().all()


@pytest.mark.slow
def test_an_unidentified_end_follows_a_change_in_its_start(write):
    """Two starts that differ in one rate: how much of that is left must be what the result says."""
    frame = study(0, size=2000)
    first = calibrate(frame)
    evidence, start = first.to_dict()["evidence"], fitting.synthesize(campuses=1).truth["ranges"]
    assert (evidence["r25"]["dry"]["determined"], evidence["s52"]["wet"]["interval"]) == (
        True,
        None,
    )
    for rate, end in (("s52", "wet"), ("r41", "dry")):
        moved = {**start, rate: {**start[rate], end: start[rate][end] + 0.2}}
        second = calibrate(frame, ranges=write(json.dumps({"ranges": moved}), "start.json"))
        left = (second.ranges[rate][end] - first.ranges[rate][end]) / 0.2
        assert left == pytest.approx(1 - evidence[rate][end]["from_data"], abs=0.25)


def test_a_firm_restraint_is_not_credited_to_the_data():
    frame = study(0, factor_seed=0, truth=TRUTH[:12])
    firm = calibrate(frame, restraint=10).ranges_frame()
    assert (firm.from_data.max() < 0.25, firm.low.isna().all()) == (True, True)
    assert not calibrate(frame, restraint=0, iterations=3).ranges_frame().determined.any()


def test_the_start_passes_on_its_warnings(tmp_path):
    frame, first, second = study(0, truth=TRUTH[:8]), tmp_path / "a.json", tmp_path / "b.json"
    fitting.synthesize().save_truth(first)
    calibrate(frame, ranges=first, iterations=1).save(second)
    warnings = set(calibrate(frame, ranges=second, folds=2).warnings)
    assert {
        cautions.SIMULATED_SCALE,
        cautions.UNRELIABLE_START,
        cautions.START_NOT_HELD_OUT,
    } <= warnings


def test_an_explanation_that_needs_a_campus_left_out_does_not_lose_the_run():
    odd = pd.DataFrame(
        [["Odd", 1, 0, 0, 0, 900, 0, 1]], columns=["campus", "year", *GROUPS, "private"]
    )
    frame = pd.concat([study(0, truth=TRUTH[:6]).assign(private=0), odd])
    result = calibrate(frame, explain="private")
    assert (result.converged, result.explanation) == (True, None)
    assert "nothing can be explained" in result.warnings[-1]


def test_campuses_of_different_shapes():
    """Their own years, sizes, merged groups, leaving and intake."""
    random, rows = np.random.default_rng(0), []
    for campus, wetness in enumerate(TRUTH[:12]):
        leaving, intake = random.uniform(0.15, 0.4), random.dirichlet([6, 4, 2, 1, 2])
        years = [[0], [0, 3], [0, 1, 2]][campus % 3]
        shares = reference.survey_shares(
            wetness, years, leaving=[leaving] * 5, intake=intake, **QUICK
        )
        for year, share in zip(years, shares, strict=True):
            counts = dict(zip(GROUPS, random.multinomial(5000 * (1 + campus), share), strict=True))
            if campus % 2:
                counts["problem+binge"] = counts.pop("problem") + counts.pop("binge")
            own = {f"intake_{group}": share for group, share in zip(GROUPS, intake, strict=True)}
            rows.append(
                {"campus": campus, "year": 2010 + campus + year, "leaving": leaving} | own | counts
            )
    result = fitting.calibrate(pd.DataFrame(rows), folds=0)
    assert result.converged
    assert_allclose(result.to_frame().wetness, TRUTH[:12], atol=0.02)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (lambda: study(0, truth=TRUTH[:5]), "too few campuses to calibrate on: 5"),
        (lambda: pd.read_csv(SCHOOL_17), 'named in a "campus" column'),
        (lambda: study(0, truth=[0.3] * 32), "too alike"),
        (lambda: study(0, misfit=0.15, truth=[0.3] * 12), "too alike"),
        (lambda: study(0, truth=[0.3] * 8).assign(abstainer=0, light=0), "one end of the starting"),
        (lambda: study(0)[["campus", "year", "binge"]].assign(other=200), "more than two groups"),
    ],
)
def test_studies_that_cannot_calibrate_are_refused(frame, message):
    with pytest.raises(InputError, match=message):
        calibrate(frame())


@pytest.mark.parametrize("method", MAIN)
@pytest.mark.parametrize(
    ("counts", "leaving", "intake"),
    [([0, 0, 0, 250, 0], 0.25, 0.2), ([250, 0, 0, 0, 0], 0.25, 1), ([50] * 5, 0.25, 1)],
    ids=["far off the model", "says nothing", "impossible intake"],
)
def test_one_bad_campus_is_named_and_changes_nothing(method, counts, leaving, intake):
    def with_facts(frame, first):
        rest = {f"intake_{group}": (1 - first) / 4 for group in GROUPS[1:]}
        return frame.assign(leaving=leaving, intake_abstainer=first, **rest)

    good = with_facts(study(1, truth=TRUTH[:10]), 0.2)
    bad = pd.DataFrame([["Odd", 1, *counts]], columns=["campus", "year", *GROUPS])
    result = fitting.calibrate(pd.concat([good, with_facts(bad, intake)]), method=method, folds=0)
    assert list(result.to_dict()["left_out"]) == ["Odd"]
    assert any('"Odd" was left out' in warning for warning in result.warnings)
    assert result.ranges == fitting.calibrate(good, method=method, folds=0).ranges


def test_a_campus_whose_solve_fails_is_named(monkeypatch):
    solve = WetnessLikelihood.by_wetness

    def fail_for_one(self, wetness):
        if self.survey.campus == "Campus 3":
            raise fitting.ComputationError("too many steps.")
        return solve(self, wetness)

    monkeypatch.setattr(WetnessLikelihood, "by_wetness", fail_for_one)
    result = calibrate(study(0, truth=TRUTH[:10]))
    assert (len(result), result.to_dict()["left_out"]) == (9, {"Campus 3": "too many steps."})


def test_the_explanation_is_scipys_regression():
    outlets = 10 + 40 * TRUTH + np.random.default_rng(0).normal(0, 8, 32)
    outlets[0] = np.nan
    residential = np.arange(32) % 3 != 1
    frame = study(0).assign(
        **{
            "Outlet density": outlets.repeat(4),
            "residential": np.where(residential, "Yes", "No").repeat(4),
        }
    )
    result = calibrate(frame, explain="outlet_density", where="residential == 1", level=0.9)
    used = residential & ~np.isnan(outlets)
    expected = stats.linregress(outlets[used], result.to_frame().wetness[used])
    slope = result.explanation.slopes["outlet_density"]
    reach = stats.t.ppf(0.95, used.sum() - 2) * expected.stderr
    assert (
        slope.slope,
        *slope.interval,
        slope.p_value,
        result.explanation.r_squared,
    ) == pytest.approx(
        (
            expected.slope,
            expected.slope - reach,
            expected.slope + reach,
            expected.pvalue,
            expected.rvalue**2,
        )
    )
    assert "1 more lack a value" in repr(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"explain": "outlet"}, 'Did you mean "outlets"'),
        ({"explain": "region"}, '"region" of "Campus 0" is "North", not a number'),
        ({"explain": "same"}, "must each vary"),
        ({"explain": "outlets,outlets"}, "must each vary"),
        ({"explain": "outlets", "where": "region == 'South'"}, r"only 0 campus\(es\) where"),
        ({"explain": "outlets", "where": "outlets = 3"}, 'write "=="'),
        ({"where": "outlets > 3"}, "Name a covariate"),
        ({"method": "iterate"}, 'Did you mean "iterative"'),
        ({"method": "pooled", "restraint": 0.1}, "the pooled method has none"),
        ({"restraint": -1}, "is not from 0 to 1000"),
        ({"restraint": float("nan")}, "is not from 0 to 1000"),
        ({"iterations": 0}, "from 1 to"),
        ({"bootstrap": 1}, "too few"),
        ({"folds": 2.5}, "whole number"),
    ],
)
def test_faults_in_options_are_named_before_any_fitting(options, message):
    frame = study(0, truth=TRUTH[:8]).assign(outlets=np.arange(32), region="North", same=1)
    with pytest.raises(InputError, match=message):
        calibrate(frame, progress=pytest.fail, **options)


def test_a_breakdown_in_the_first_round_keeps_the_ranges_but_not_their_file(tmp_path, monkeypatch):
    def break_down(*_):
        raise fitting.ComputationError("no solution.")

    frame, path = study(0, truth=TRUTH[:8]), tmp_path / "start.json"
    start = calibrate(frame)
    start.save(path)
    monkeypatch.setattr("fitting.campus.calibration.iterative.step_d_lines", break_down)
    result = calibrate(frame, method="iterative", ranges=path)
    assert not result.converged
    assert result.ranges == start.ranges
    assert result[0].scale.sha256 is None
