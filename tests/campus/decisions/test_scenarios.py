import numpy as np
import pytest

import fitting
from fitting.campus.wetness import cautions
from tests import reference
from tests.support import ROOT


def run(*changes, years=8, wetness=0.5, **options):
    scenario = {"years": years, "scenarios": [{"name": "plan", "changes": list(changes)}]}
    return fitting.what_if(wetness=wetness, scenario=scenario, **options)


def ramp(time, at, over):
    return min(max((time - at) / over, 0), 1)


def assert_matches(result, changed):
    without = reference.yearly_means(reference.rates(0.5), len(changed))
    series = result.scenarios[0].series
    assert series["ratio"].values == pytest.approx(changed / without, abs=5e-5)
    assert series["share"].values == pytest.approx(changed / changed.sum(1)[:, None], abs=1e-5)


@pytest.mark.parametrize("over", [0.5, 2, 30])
def test_phasing_in_matches_a_smooth_ramp(over):
    result = run({"at": 2.5, "what": "wetness", "percent": -80, "over": over})
    changed = reference.changing_means(lambda t: reference.rates(0.5 - 0.4 * ramp(t, 2.5, over)), 8)
    assert_matches(result, changed)


def test_every_kind_of_change_at_once():
    result = run(
        {"at": 3, "what": "wetness", "percent": -50, "until": 6.5},
        {"at": 0, "what": "wetness", "to": 0.8, "over": 2},
        {"at": 1.5, "what": "r25", "percent": -40, "over": 3, "until": 4},
        {"at": 2, "what": "n25", "to": 3},
        {"at": 5, "what": "s53", "to": -1},
        {"at": 4, "what": "leaving", "groups": "problem+binge", "percent": 100},
        {"at": 2, "what": "leaving", "to": 0.1},
        {"at": 2, "what": "intake", "to": [0.6, 0.1, 0.1, 0.1, 0.1], "over": 4, "until": 7},
    )

    def rates_at(t):
        rates = reference.rates((0.5 + 0.3 * ramp(t, 0, 2)) * (0.5 if 3 <= t < 6.5 else 1))
        rates["r25"] *= 1 - 0.4 * ramp(t, 1.5, 3) * (t < 4)
        return rates | ({"n25": 3} if t >= 2 else {}) | ({"s53": -1} if t >= 5 else {})

    def leaving_at(t):
        return [0.25] * 5 if t < 2 else [0.1] * 3 + [0.1 if t < 4 else 0.2] * 2

    def intake_at(t):
        return 0.2 + np.array([0.4, -0.1, -0.1, -0.1, -0.1]) * ramp(t, 2, 4) * (t < 7)

    assert_matches(result, reference.changing_means(rates_at, 8, leaving_at, intake_at))


@pytest.mark.parametrize(
    ("change", "intake"),
    [
        ({"groups": ["binge"], "percent": -100}, [0.15, 0.2, 0.3, 0.35, 0]),
        ({"groups": ["binge"], "to": 0.7}, [0.025, 0.05, 0.1, 0.125, 0.7]),
        ({"groups": ["binge", "light"], "to": [0.75, 0.25]}, [0, 0.25, 0, 0, 0.75]),
    ],
)
def test_other_groups_share_freed_places_equally_and_give_in_proportion(change, intake):
    start = [0.05, 0.1, 0.2, 0.25, 0.4]
    given, whole = (
        run({"at": 1.5, "what": "intake", **one}, intake=start).scenarios[0]
        for one in (change, {"to": intake})
    )
    assert given.ratio == pytest.approx(whole.ratio)
    assert given.ratio["binge"] != pytest.approx(1, abs=1e-3)


def test_wetness_is_held_at_the_end_of_the_scale():
    raised = run({"at": 1, "what": "wetness", "percent": 300})
    assert (
        raised.scenarios[0].ratio == run({"at": 1, "what": "wetness", "to": 1}).scenarios[0].ratio
    )
    assert raised[0].warnings == (cautions.CAPPED,)


def test_the_shortest_and_longest_runs_and_no_change_at_all():
    cut = {"at": 0, "what": "wetness", "percent": -50}
    assert run(cut, years=1).scenarios[0].ratio["binge"] < 0.9
    long = run({**cut, "over": 150}, years=200).scenarios[0]
    assert long.ratio == pytest.approx(run(cut).scenarios[0].ratio, abs=1e-5)
    assert set(run().scenarios[0].ratio.values()) == {1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"what": "r25", "percent": -120}, "-120% would make a rate negative"),
        ({"what": "wetness", "percent": -101}, "would make wetness negative"),
        ({"what": "intake", "groups": ["binge"], "percent": -150}, "make a share negative"),
        ({"what": "intake", "groups": ["binge"], "percent": 500}, "others' would be negative"),
        ({"what": "intake", "to": [0.1] * 5}, "sum to 0.5, not 1"),
        ({"what": "intake", "to": [0.5, 0.5]}, "one each for abstainer"),
        ({"what": "intake", "percent": 5}, 'Add "groups"'),
        ({"what": "intake", "groups": "problem+binge", "to": 0.1}, "one by one"),
        ({"what": "intake", "groups": "binge", "to": 0, "at": 7.5}, "none do while"),
        ({"what": "leaving", "to": -0.1}, "-0.1 is negative"),
        ({"what": "leaving", "to": 25}, "from 0 to 5"),
        ({"what": "r41", "to": -2}, "-2 is negative"),
        ({"what": "wetness", "to": 30}, "from 0 to 1"),
        ({"what": "wetness", "percent": 1e9}, "over the limit"),
        ({"what": "wetness", "percent": float("nan")}, "not a finite number"),
        ({"what": "wetness", "percent": "-30%"}, "not a number"),
        ({"what": "n25", "percent": 50}, "a percentage cannot change it"),
        ({"what": "leaving", "groups": ["bingers"], "to": 1}, 'group "bingers". Did you mean'),
        ({"what": "leaving", "groups": ["binge", "Binge"], "to": 1}, "named twice"),
        ({"what": "wetness", "groups": ["binge"], "to": 0}, "not set by group"),
        ({"what": "wetnes", "to": 0}, 'Did you mean "wetness"'),
        ({"what": "r99", "to": 0}, "or a rate: s12"),
        ({"what": "wetness"}, 'either "percent"'),
        ({"what": "wetness", "to": 0, "percent": -1}, 'either "percent"'),
        ({"what": "wetness", "precent": -5}, 'Did you mean "percent"'),
        ({"to": 0}, '"what" is missing'),
        ({"what": "wetness", "to": 0, "at": 8}, "past the horizon of 8 years"),
        ({"what": "wetness", "to": 0, "at": 2027}, "not a calendar year"),
        ({"what": "wetness", "to": 0, "at": -1}, "before the run starts"),
        ({"what": "wetness", "to": 0, "until": 3}, "not its length"),
        ({"what": "wetness", "to": 0, "over": -3}, "-3 is negative"),
    ],
)
def test_a_bad_change_is_named(change, message):
    with pytest.raises(fitting.InputError, match=f'scenario "plan", change 2.*{message}'):
        run({"at": 1, "what": "r21", "percent": 5}, {"at": 4, **change})


ONE = '[[scenarios]]\nname = "a"\nchanges = []\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no scenario"),
        (ONE * 2, "an earlier scenario has this name"),
        (ONE * 51, "limit of 50"),
        (ONE.replace("[[scenarios]]", "[scenarios]"), "two brackets"),
        (ONE.replace("scenarios", "scenario"), 'Did you mean "scenarios"'),
        (ONE.replace('name = "a"', ""), "scenario 1: has no name"),
        (ONE.replace("changes = []", ""), "has no changes"),
        (ONE.replace('"a"', '"cut 20"'), "an option gives another scenario"),
        (ONE.replace('"a"', "a"), "not valid TOML"),
        (ONE.replace('"a"', '"酒类政策"').encode("gbk"), "line 2.*UTF-8"),
        ("years = 201\n" + ONE, "from 1 to 200"),
        ("years = 2.5\n" + ONE, "whole number"),
        ("format_version = 2\nnew = 1\n" + ONE, "Upgrade"),
    ],
)
def test_a_bad_file_is_named(write, text, message):
    with pytest.raises(fitting.InputError, match=message):
        fitting.what_if(wetness=0.5, cut=20, scenario=write(text, "plans.toml"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(write, encoding):
    path = ROOT / "data" / "example.scenarios.toml"
    saved = write(
        path.read_text().replace("= ", "=\u00a0").replace("\n", "\r\n").encode(encoding),
        "plans.toml",
    )
    results = (fitting.what_if(wetness=0.5, scenario=one).to_dict() for one in (path, saved))
    assert next(results)["campuses"] == next(results)["campuses"]
