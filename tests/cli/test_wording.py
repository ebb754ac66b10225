"""A Python caller is told of keywords, and the command's user of flags."""

import pytest

import fitting
from fitting.support.flags import with_flags
from tests.support import RELAPSE_COUNTS, SCHOOL_17, strict_json


@pytest.mark.parametrize(
    ("said", "reworded"),
    [
        ("Give `free=`, or `time_unit=`.", "Give --free, or --time-unit."),
        ('Use `engine="ode"` or `starts=20`.', "Use --engine ode or --starts 20."),
        ('As in `sheet="Year 2"` or `decimal=","`.', 'As in --sheet "Year 2" or --decimal ",".'),
        ("`own_rates=True`, `own_rates=False`", "--own-rates, --no-own-rates"),
        ("`evaluate(change_year=YEAR)`", "campusfit evaluate --change-year YEAR"),
        ("`what_if()`, `calibrate().save()`", "campusfit whatif, campusfit calibrate --out"),
        ("See `suggest_rules()`.", "See campusfit tabulate --suggest-rules."),
        (
            'No campus is named "`a=1`". Drop `campus=`.',
            'No campus is named "`a=1`". Drop --campus.',
        ),
    ],
)
def test_options_become_flags_and_users_text_stays(said, reworded):
    assert with_flags(said) == reworded


def test_each_front_words_an_error_in_its_own_way(run):
    with pytest.raises(fitting.InputError) as raised:
        fitting.estimate("relapse", RELAPSE_COUNTS)
    assert raised.value.option == "free"
    assert "free=" in str(raised.value)
    assert "--" not in str(raised.value)
    code, _, errors = run("estimate", "relapse", RELAPSE_COUNTS)
    assert code == 2
    assert errors.startswith("Error: --free: ")
    assert "`" not in errors


def test_the_commands_text_report_and_json_have_flags(run, tmp_path):
    asked = ("evaluate", SCHOOL_17, "--change-year", 3, "--no-own-rates")
    printed = " ".join(run(*asked, "--report", tmp_path / "page.html")[1].split())
    caveat = strict_json(run(*asked, "--json")[1])["caveat"]
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all("Add --own-rates," in text for text in (printed, caveat, page))
    result = fitting.evaluate(SCHOOL_17, change_year=3, own_rates=False)
    assert "Add `own_rates=True`," in result.to_dict()["caveat"]
