import json

import numpy as np
import pandas as pd
import pytest

import fitting
from fitting.campus.wetness import cautions
from tests import reference
from tests.support import GROUPS, ROOT, SCHOOL_17, table

POOLED = pd.read_csv(SCHOOL_17)[GROUPS].sum().pipe(lambda counts: counts / counts.sum())


@pytest.mark.parametrize(
    ("wetness", "policy", "ratios"),
    [
        (0.53, {"cut": 20}, [1.1961, 1.2058, 0.8973, 0.9521, 0.9309]),
        (0.53, {"cut": 60}, [2.1248, 1.6913, 0.5841, 0.8229, 0.7286]),
        (0.32, {"cut": 40}, [1.5216, 1.1957, 0.7321, 0.8941, 0.8259]),
        (0.53, {"penalty": 1}, [1.0027, 1.0005, 0.9674, 0.9666, 0.9834]),
        (0.53, {"penalty": 2}, [1.0057, 1.0050, 0.9392, 0.9326, 0.9680]),
    ],
)
def test_reference_ratios(wetness, policy, ratios):
    (scenario,) = fitting.what_if(wetness=wetness, intake=POOLED, **policy).scenarios
    assert list(scenario.ratio.values()) == pytest.approx(ratios, abs=5e-4)
    assert sum(scenario.share.values()) == pytest.approx(1)
    assert scenario.ratio_interval is None


def test_school_17_binge_ratios_are_near_the_published_ones():
    published = pd.read_csv(ROOT / "data" / "published_interventions.csv").query("wetness == 0.53")
    scenarios = fitting.what_if(wetness=0.53, intake=POOLED).scenarios
    ours = {scenario.name: scenario.ratio["binge"] for scenario in scenarios}
    assert ours == pytest.approx(published.set_index("scenario").binge.to_dict(), abs=0.012)


@pytest.mark.parametrize("survey", [SCHOOL_17, table([[3, 3, 2, 1, 3]])], ids=["narrow", "wide"])
def test_a_ratio_interval_spans_the_ratios_of_every_wetness_in_the_interval(survey):
    (projection,) = fitting.what_if(survey, cut=60, penalty=2)
    options = {"cut": 60, "penalty": 2, "intake": projection.assumptions.intake}
    low, high = np.sqrt(projection.fit.interval)
    runs = [fitting.what_if(wetness=w, **options) for w in np.linspace(low, high, 150) ** 2]
    for index, scenario in enumerate(projection.scenarios):
        for group, interval in scenario.ratio_interval.items():
            ratios = [run.scenarios[index].ratio[group] for run in runs]
            assert interval == pytest.approx((min(ratios), max(ratios)), abs=2e-4)
            assert interval[0] <= scenario.ratio[group] <= interval[1]


def test_nothing_changes_before_a_policy_starts_or_with_no_cut():
    unchanged, cut = fitting.what_if(wetness=0.5, cut=[0, 50, 50]).scenarios
    assert unchanged.series["ratio"].values == pytest.approx(1)
    assert (cut.series["ratio"].values[:4] == 1).all()
    assert cut.series["ratio"].at(5)["binge"] < 0.9
    assert fitting.what_if(wetness=0, cut=50)[0].warnings == (cautions.NOTHING_TO_CUT,)


def test_an_empty_group_has_no_ratio():
    (scenario,) = fitting.what_if(table([[40, 0, 0, 0, 0]]), penalty=1).scenarios
    assert (scenario.ratio["binge"], scenario.ratio_interval["binge"]) == (None, None)


def test_the_published_file_gives_the_default_scenarios():
    own = fitting.what_if(SCHOOL_17, scenario=ROOT / "data" / "published.scenarios.toml")
    options = fitting.what_if(SCHOOL_17, cut=[20, 40, 60], penalty=[1, 2])
    assert own.to_dict()["campuses"] == options.to_dict()["campuses"]
    assert fitting.what_if(SCHOOL_17).to_dict()["campuses"] == options.to_dict()["campuses"]
    assert len(own.to_dict()["scenario_sha256"]) == 64


def test_targets():
    published = pd.read_csv(ROOT / "data" / "published_wetness.csv").wetness
    result = fitting.what_if(wetness=0.5, cut=40, to_wetness=0.3, to_percentile=[25, 100])
    cut, to_value, driest_quarter, wettest = result.scenarios
    assert to_value.ratio == pytest.approx(cut.ratio)
    settled = reference.survey_shares(published.quantile(0.25), years=[4])[0]
    assert list(driest_quarter.share.values()) == pytest.approx(settled, abs=1e-5)
    assert wettest.ratio["binge"] > 1
    assert result[0].warnings == (cautions.WETTER_TARGET,)
    assert [scenario.rank for scenario in result.scenarios] == [2, 2, 1, 4]


def test_a_percentile_of_a_calibration_is_among_its_own_campuses(write):
    scale = fitting.synthesize(campuses=6).truth
    scale["wetness"] = {"Ash": 0.2, "Elm": 0.4, "Oak": 0.9}
    path = write(json.dumps(scale), "scale.json")
    result = fitting.what_if(wetness=0.8, to_percentile=25, to_wetness=0.3, ranges=path)
    assert result.scenarios[0].ratio == pytest.approx(result.scenarios[1].ratio)
    with pytest.raises(fitting.InputError, match="no campuses were measured"):
        fitting.what_if(wetness=0.8, to_percentile=25, ranges="initial")


def test_students_agree_with_shares_and_ratios_in_every_year():
    frame = fitting.what_if(SCHOOL_17, cut=30, penalty=2, enrolment="12,000").to_frame(yearly=True)
    assert len(frame) == (10 + 12) * 5
    totals = frame.groupby(["scenario", "year"])[["share", "students", "students_without"]].sum()
    assert totals.share.to_numpy() == pytest.approx(1)
    assert totals.students_without.to_numpy() == pytest.approx(12_000)
    assert totals.students["penalty 2", 12] < 11_900
    assert (frame.students / frame.students_without).to_numpy() == pytest.approx(frame.ratio)
    for measure in ("ratio", "share", "students", "students_change"):
        assert frame[measure].between(frame[f"{measure}_low"], frame[f"{measure}_high"]).all()


def test_a_rank_is_in_doubt_only_where_the_order_can_turn():
    result = fitting.what_if(SCHOOL_17, cut=[45, 10], to_wetness=0.3)
    assert [(one.rank, one.rank_interval) for one in result.scenarios] == [
        (2, (1, 2)),
        (3, (3, 3)),
        (1, (1, 2)),
    ]


def test_the_same_bootstrap_draw_is_on_both_sides(write):
    """Scales that disagree about the shares must still agree that no change changes nothing."""
    scale = fitting.synthesize(campuses=6).truth
    ends = np.array([[scale["ranges"][r][end] for r in scale["rates"]] for end in ("dry", "wet")])
    scale["draws"] = (ends * np.random.default_rng(0).lognormal(0, 0.2, (20, 2, 14))).tolist()
    path = write(json.dumps(scale), "scale.json")
    (unchanged,) = fitting.what_if(SCHOOL_17, cut=0, ranges=path).scenarios
    assert np.ptp(unchanged.share_interval["binge"]) > 0.05
    assert unchanged.ratio_interval["binge"] == pytest.approx((1, 1), abs=1e-6)


@pytest.mark.slow
def test_ratio_intervals_cover_the_true_ratio():
    generator, covered = np.random.default_rng(0), []
    for wetness in (0.1, 0.3, 0.53, 0.8):
        without = reference.yearly_means(reference.rates(wetness), 10)[-1]
        truths = [
            reference.changing_means(
                lambda t, w=wetness, to=target: reference.rates(w if t < 4 else to), 10
            )[-1]
            / without
            for target in (0.6 * wetness, 0.2)
        ]
        shares = reference.survey_shares(wetness)
        study = pd.concat(
            table(generator.multinomial(250, shares)).assign(campus=f"c{n}") for n in range(75)
        )
        for campus in fitting.what_if(
            study, cut=40, to_wetness=0.2, leaving=0.25, intake=[0.2] * 5
        ):
            ends = np.array([list(one.ratio_interval.values()) for one in campus.scenarios])
            covered.append((ends[..., 0] <= truths) & (truths <= ends[..., 1]))
    coverage = np.mean(covered, axis=0)
    print(f"coverage of each ratio: {coverage.min():.1%} to {coverage.max():.1%}")
    assert coverage.min() >= 0.92
