import io
import json
import tomllib

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fitting


def test_a_draft_can_run_as_it_stands(shared, write):
    folder = shared / "surveys"
    draft = fitting.suggest_rules(folder / "form_ranges.csv")
    (survey,) = fitting.tabulate(folder / "form_ranges.csv", rules=write(draft, "draft.toml"))
    expected = json.loads((folder / "expected.json").read_text())["form_ranges.csv"]["1"]
    assert dict(zip(survey.columns, survey.counts[0], strict=True)) == expected


def test_a_draft_guesses_what_the_sample_rules_say(shared):
    folder = shared / "surveys"
    draft = tomllib.loads(fitting.suggest_rules(folder / "three_header_rows.csv"))
    rules = tomllib.loads((folder / "three_header_rows.rules.toml").read_text())
    assert (draft["keep"], draft["answers"]) == (rules["keep"], rules["answers"])
    assert all(draft["columns"][name] == rules["columns"][name] for name in ("year", "drinks"))


def test_a_draft_finds_codes_and_lists_nothing_personal():
    frame = pd.DataFrame(
        {
            "Email": ["kim@example.org"] * 12,
            "StudentID": range(700100, 700112),
            "Anything else?": [f"secret {letter}" for letter in "abcdefghijkl"],
            "Why?": ["no"] * 9 + ["none", "2 secret friends", "2 secret friends"],
            "dob": "2003-01-05",
            "Year": ["Year 1", "Year 2"] * 6,
            "Sent": "2024-10-01",
            "Weight": range(60, 72),
            "School name": ["Elm", "Oak"] * 6,
            "How many drinks?": [0, 2, -9, 99, "Refused", "More than 6"] * 2,
        }
    )
    text = fitting.suggest_rules(frame)
    draft = tomllib.loads(text)
    assert draft["missing"] == [-9, 99, "Refused"]
    assert (draft["answers"]["drinks"], draft["columns"]["year"]) == ({"More than 6": 7}, "Sent")
    assert (draft["columns"]["campus"], "weight" in draft["columns"]) == ("School name", False)
    assert not any(private in text for private in ("kim@", "7001", "secret"))


def test_a_draft_with_no_drinks_says_what_to_add(write):
    draft = fitting.suggest_rules(io.StringIO("a,b\n1,2\n3,4"))
    with pytest.raises(fitting.InputError, match="Give each group a condition"):
        fitting.tabulate(io.StringIO("a,b\n1,2"), rules=write(draft, "draft.toml"))


@given(st.lists(st.lists(st.text(max_size=12), min_size=3, max_size=3), min_size=2, max_size=2))
def test_any_text_makes_valid_toml(rows):
    headings, answers = rows
    frame = pd.DataFrame([[*answers, "1", "1"]] * 3, columns=[*headings, "drinks", "x"])
    assert "drinks" in tomllib.loads(fitting.suggest_rules(frame))["columns"]
