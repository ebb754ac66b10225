import numpy as np
import pytest
from scipy import stats

import fitting
from fitting.campus.wetness import cautions
from fitting.reporting.views import planning as view
from tests import reference
from tests.support import SCHOOL_17, table


@pytest.mark.parametrize(
    ("goal", "groups", "share"),
    [
        ("binge=0.25", ["binge"], 0.25),
        (" Binge + problem = 30% ", ["problem", "binge"], 0.3),
        ({"abstainer": 0.4}, ["abstainer"], 0.4),
        ("light=0.35", ["light"], 0.35),
    ],
)
def test_whatif_at_the_target_gives_the_goal(goal, groups, share):
    (plan,) = fitting.plan(SCHOOL_17, goal=goal)
    result = fitting.what_if(SCHOOL_17, cut=plan.cut_percent, to_wetness=plan.target_wetness)
    for scenario in result.scenarios:
        assert sum(scenario.share[group] for group in groups) == pytest.approx(share, abs=1e-6)
    cuts = [100 * (1 - plan.target_wetness / end) for end in plan.fit.interval]
    assert plan.cut_interval == pytest.approx(cuts, abs=1e-3)
    assert plan.cautious_cut_interval[0] < cuts[0] < cuts[1] < plan.cautious_cut_interval[1]


def test_a_goal_out_of_reach_says_how_near_a_cut_comes():
    (plan,) = fitting.plan(SCHOOL_17, goal="binge=0.02", intake=[0.2] * 5)
    assert (plan.reachable, plan.target_wetness, plan.cut_percent) == (False, None, None)
    assert plan.respondents_per_year is None
    driest = reference.shares_around_a_change(plan.fit.wetness, 0, 0, 6)[-1, 4]
    assert plan.nearest_share == pytest.approx(driest, abs=1e-5)


def test_a_share_that_peaks_is_reached_up_to_its_peak():
    peak = fitting.plan(SCHOOL_17, goal="light=0.9")[0].nearest_share
    scanned = fitting.what_if(SCHOOL_17, to_wetness=np.linspace(0, 0.2, 41)).scenarios
    assert 0 <= peak - max(scenario.share["light"] for scenario in scanned) < 1e-3
    assert fitting.plan(SCHOOL_17, goal={"light": peak - 1e-6}).reachable


def test_a_goal_that_is_met_needs_no_cut_unless_the_interval_allows_one():
    met, probably = (
        fitting.plan(SCHOOL_17, goal={"binge": share}, own_rates=False) for share in (0.5, 0.34)
    )
    assert (met.reachable, met[0].already_met, met.cut_percent) == (True, True, 0)
    assert (met[0].cut_interval, met.respondents_per_year) == ((0, 0), None)
    assert "The goal is met already" in repr(met)
    assert probably[0].cut_interval[0] == 0 < probably[0].cut_interval[1]
    assert "probably met already" in repr(probably)


@pytest.mark.parametrize(
    ("survey", "goal", "warning"),
    [
        (SCHOOL_17, "binge=0.33", cautions.SURVEY_DISAGREES),
        (SCHOOL_17, "binge=0.331", cautions.HARD_TO_DETECT),
        (SCHOOL_17, "binge=0.1", cautions.FEW_RESPONDENTS),
        (SCHOOL_17, "binge=0.07", cautions.MAY_BE_OUT_OF_REACH),
        (SCHOOL_17, "binge=0.05", cautions.MAY_BE_IN_REACH),
        (table([[336, 464]], ["binge", "other"]), "binge=0.25", cautions.GOAL_NOT_COUNTED),
        (table([[40, 0, 0, 0, 0]]), "binge=0.25", cautions.UNDETERMINED),
    ],
    ids=range(7),
)
def test_warnings(survey, goal, warning):
    assert warning in fitting.plan(survey, goal=goal)[0].warnings


def test_the_sample_size_for_two_groups_is_the_textbook_one_for_two_proportions():
    survey = table([[420, 580]], ["problem+binge", "other"])
    options = {"goal": "problem+binge=0.38", "intake": [0.2] * 5}
    (plan,) = fitting.plan(survey, years_before=1, years_after=1, **options)
    shares = reference.shares_around_a_change(plan.fit.wetness, plan.target_wetness, 1, 1)
    effect = np.diff(2 * np.arcsin(np.sqrt(shares[:, 3:].sum(axis=1))))[0]
    textbook = 2 * (stats.norm.ppf([0.975, 0.8]).sum() / effect) ** 2
    assert plan.respondents_per_year == pytest.approx(textbook, rel=2e-3)
    assert plan.cautious_respondents_per_year is None


def test_scatter_between_years_can_put_a_small_change_past_any_survey():
    large, small = (fitting.plan(SCHOOL_17, goal={"binge": share})[0] for share in (0.28, 0.32))
    assert large.cautious_respondents_per_year > large.respondents_per_year
    assert small.cautious_respondents_per_year is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"goal": "binge"}, "not one group with its share"),
        ({"goal": "binge=0.2,problem=0.1"}, "not one group with its share"),
        ({"goal": "bing=0.2"}, 'Did you mean "binge"'),
        ({"goal": "binge=25"}, "write 25%"),
        ({"goal": "binge=-0.1"}, "not a share"),
        ({"goal": "binge=nan"}, "not a share"),
        ({"goal": "binge=0,25"}, "a point for decimals"),
        ({"goal": "abstainer+light+moderate+problem+binge=1"}, "always everyone"),
        ({"goal": "binge=0.2", "years_after": 0}, "years_after"),
    ],
)
def test_bad_goals(options, message):
    with pytest.raises(fitting.InputError, match=message):
        fitting.plan(SCHOOL_17, **options)


def test_a_goal_may_say_which_way_it_points():
    ceiling, floor = (
        fitting.plan(SCHOOL_17, goal=f"light+moderate{sign}48%")[0] for sign in ("=", " >= ")
    )
    assert (ceiling.already_met, floor.already_met) == (True, False)
    (moved,) = fitting.what_if(SCHOOL_17, to_wetness=floor.target_wetness).scenarios
    assert moved.share["light"] + moved.share["moderate"] == pytest.approx(0.48, abs=1e-3)


def test_a_goal_for_part_of_what_the_survey_counts_is_said_to_be_the_models():
    result = fitting.plan("42% binge, n = 800", goal="binge=35%")
    said = " ".join(repr(result).split())
    assert "the model's alone: the survey's figure is for problem+binge" in said
    assert "the model's alone" not in repr(
        fitting.plan("42% binge, n = 800", goal="problem+binge=35%", own_rates=False)
    )


def test_a_model_discrepancy_puts_the_sample_size_in_doubt():
    off_the_model = table([[72, 113, 161, 76, 161], [64, 116, 149, 75, 169]] * 2)
    assert cautions.SAMPLE_TOO_SMALL in fitting.plan(off_the_model, goal="binge=0.27").warnings
    assert fitting.plan(SCHOOL_17, goal="binge=0.25").warnings == ()


@pytest.mark.parametrize(
    ("goal", "status"), [("30%", "probably met in the model"), ("40%", "met in the model")]
)
def test_a_goal_met_only_in_the_model_keeps_its_doubt(goal, status):
    (plan,) = fitting.plan("42% binge, n = 800", goal=f"binge={goal}")
    assert view.status(plan, None) == status
