"""Sentences of the brief that a reader could take for something else."""

import pytest

import fitting
from fitting.campus.decisions.policies.changes import WETNESS, Change, Policy
from fitting.reporting.views.sections.lapses import Lapse, lapses
from fitting.reporting.views.sections.wetness import _leaning
from fitting.support.files import MemoryFile
from tests.support import ROOT

SCENARIO = b"""
years = 10
[[scenarios]]
name = "Pilot"
changes = [{ at = 4, what = "wetness", percent = -30, until = 7 }]
"""


@pytest.mark.parametrize(
    ("spans", "expected"),
    [
        ([(4, None)], []),
        ([(4, 10)], []),
        ([(4, 7)], [Lapse(7, 7, full=True, final=True)]),
        ([(4, 9.5)], [Lapse(9.5, 9, full=True, final=True)]),
        ([(4, 4.5)], [Lapse(4.5, 5, full=False, final=True)]),
        ([(4, 7), (4, None)], [Lapse(7, 7, full=True, final=False)]),
        ([(1, 3), (2, 5), (4, 8)], [Lapse(3, 3, True, False), Lapse(8, 8, True, True)]),
    ],
)
def test_when_a_policy_lapses(spans, expected):
    changes = tuple(Change(at, WETNESS, -30, until=until) for at, until in spans)
    assert lapses(Policy("p", "P", 10, changes)) == expected


def test_a_temporary_cut_is_given_as_a_lasting_one_that_is_followed_to_its_end():
    def run(text):
        return fitting.what_if(wetness=0.5, scenario=MemoryFile("s.toml", text), own_rates=False)

    lasting = run(SCENARIO.replace(b", until = 7", b"").replace(b"years = 10", b"years = 7"))
    change = lasting.scenarios[0].ratio["binge"] - 1
    assert change < -0.05
    assert "in force" not in repr(lasting)
    assert (
        "“Pilot” ends 7 years into a run of 10. In year 7, its last full year "
        f"in force, the change in the number of binge drinkers is {change:.1%}"
    ) in " ".join(repr(run(SCENARIO)).split())


@pytest.mark.parametrize(
    ("label", "rate", "clause"),
    [
        ("light to binge, by individual risk", 2, "Light drinkers probably become binge"),
        ("abstainer to light, through contact", -2, "Light drinkers probably become abstainers"),
        ("relapse", 2, "Students probably make the move “relapse” more often"),
    ],
)
def test_a_rate_is_put_in_plain_words(label, rate, clause):
    assert _leaning(label, rate, "more often").startswith(clause)


@pytest.mark.slow
def test_a_goal_in_reach_is_not_called_a_likely_success():
    page = fitting.plan(ROOT / "data/school17.csv", goal="binge=25%").to_html()
    assert "Is it within reach?" in page
    assert "not the chance that a given policy will succeed" in page
