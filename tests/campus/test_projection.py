import numpy as np
import pandas as pd
import pytest

import fitting
from fitting.campus import cautions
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
    assert unchanged.yearly_ratios == pytest.approx(1)
    assert cut.yearly_ratios[:4] == pytest.approx(1)
    assert cut.yearly_ratios[4, -1] < 0.9
    assert fitting.what_if(wetness=0, cut=50)[0].warnings == (cautions.NOTHING_TO_CUT,)


def test_an_empty_group_has_no_ratio():
    (scenario,) = fitting.what_if(table([[40, 0, 0, 0, 0]]), penalty=1).scenarios
    assert (scenario.ratio["binge"], scenario.ratio_interval["binge"]) == (None, None)
