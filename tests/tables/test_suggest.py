import io
import json
import re
import tomllib

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fitting
from benchmarks.drafts.scoring import SimulatedExport, Verdict, exports_of, score
from fitting.tables.respondents.suggest.amounts import read_amount
from fitting.tables.respondents.suggest.records import Role
from fitting.tables.respondents.suggest.wording import read_topic


def settled(draft):
    return re.sub(r"(?ms)^unsettled = \[.*?^\]$", "", draft)


def table(headings, rows):
    return "\n".join([headings, *(row for row, count in rows.items() for _ in range(count))])


def test_a_draft_can_run_as_it_stands(shared, write):
    folder = shared / "surveys"
    draft = fitting.suggest_rules(folder / "form_ranges.csv")
    (survey,) = fitting.tabulate(folder / "form_ranges.csv", rules=write(draft, "draft.toml"))
    expected = json.loads((folder / "expected.json").read_text())["form_ranges.csv"]["1"]
    assert dict(zip(survey.columns, survey.counts[0], strict=True)) == expected


def test_a_draft_for_qualtrics_counts_as_the_sample_rules_do(shared, write):
    export = shared / "surveys" / "three_header_rows.csv"
    (survey,) = fitting.tabulate(export, rules=write(fitting.suggest_rules(export), "draft.toml"))
    expected = json.loads((export.parent / "expected.json").read_text())[export.name]
    assert survey.counts.tolist() == [list(year.values()) for year in expected.values()]


def test_a_real_export_with_codes_for_headings_needs_only_its_questions_settled(shared, write):
    export = shared / "surveys" / "nlsy97.csv"
    draft = fitting.suggest_rules(export)
    assert len(tomllib.loads(draft)["unsettled"]) == 4
    (survey,) = fitting.tabulate(
        export, rules=write(settled(draft), "d.toml"), keep="19 <= age <= 22"
    )
    expected = json.loads((export.parent / "expected.json").read_text())[export.name]
    assert survey.counts.tolist() == [list(year.values()) for year in expected.values()]


@pytest.fixture
def counted(write):
    """The counts, summed over campuses and years, that an export's draft gives once settled."""

    def count(text):
        export = write(text)
        draft = fitting.suggest_rules(export)
        result = fitting.tabulate(export, rules=write(settled(draft), "draft.toml"))
        return sum(one.counts.sum(axis=0) for one in result).tolist(), tomllib.loads(draft)

    return count


def test_88_may_mean_none_so_the_draft_asks(counted, write):
    rows = {"888,,": 6, "203,2,88": 4, "102,3,88": 4, "103,6,2": 5, "777,,": 1, "204,77,99": 1}
    export = table("drink_days,usual_drinks,binge_times", rows)
    counts, draft = counted(export)
    assert (counts, draft["missing"]) == ([6, 4, 4, 5], [77, 99, 777])
    rules = write(fitting.suggest_rules(io.StringIO(export)), "open.toml")
    with pytest.raises(fitting.InputError, match='Do 88 and 888 mean "none"'):
        fitting.tabulate(io.StringIO(export), rules=rules)


def test_a_cars_year_and_a_television_binge_are_left_alone(counted):
    drinks = (0, 0, 0, 1, 2, 2, 3, 4, 3, 6, 5, 7)
    rows = {f"{2004 + n},{'Quiz' if n % 2 else 'Drama'},{d}": 1 for n, d in enumerate(drinks)}
    counts, draft = counted(table("CarYear,favourite_binge_show,NumDrinksParty", rows))
    assert (counts, draft["columns"]) == ([3, 3, 3, 3], {"drinks": "NumDrinksParty"})
    assert "unsettled" not in draft


def test_ranges_of_days_get_numbers(counted):
    rows = {"0 days,0": 4, "0 days,2": 4, "1 day,3": 3, "2 days,4": 3, "3 to 5 days,6": 3}
    headings = "Days with five or more drinks last month,Usual number of drinks"
    _, draft = counted(table(headings, rows | {"6 or more days,7": 3}))
    assert list(draft["answers"]["heavy"].values()) == [0, 1, 2, 3, 6]
    assert "unsettled" not in draft


def test_ready_made_groups_come_before_a_bare_number_of_drinks(counted):
    rows = {"Abstain,0": 4, "Light,2": 3, "Light,4": 3, "Moderate,6": 7, "Heavy,20": 3}
    counts, draft = counted(table("Style,Drinks", rows))
    assert (counts, "unsettled" in draft) == ([4, 6, 7, 3], False)


@pytest.mark.parametrize(
    ("heading", "values", "role", "asks"),
    [
        ("nrweight", (0.5, 0.75, 1.5), "weight", False),
        ("Final survey weight", (120, 150, 180), "weight", False),
        ("Weight", (120, 150, 180), None, False),
        ("Weight", (40, 150, 380), "weight", True),
        ("adjust", (0.5, 1.0, 1.5), "weight", True),
        ("Survey year", (2021, 2022, 2023), "year", False),
        ("Date", (44500, 44900, 45250), "year", False),
        ("Term", (202110, 202210, 202310), None, True),
        ("Wave", (1, 2, 3), "year", True),
        ("Year", (1, 2, 3), None, False),
        ("Year of birth", (2001, 2002, 2003), None, False),
        ("What year will you graduate?", (2025, 2026, 2027), None, False),
        ("Cohort", (2021, 2022, 2023), None, True),
        ("Which campus do you attend?", ("Elm", "Oak", "Ash"), "campus", False),
        ("Where do you study?", ("Elm College", "Oak State", "Ash University"), "campus", True),
        ("Campus", ("On campus", "Off campus", "On campus"), None, False),
        ("College", ("Business", "Nursing", "Engineering"), None, False),
    ],
)
def test_the_columns_that_describe_the_survey(heading, values, role, asks):
    frame = pd.DataFrame({heading: values * 4, "Drinks per occasion": [0, 1, 3, 8] * 3})
    draft = tomllib.loads(fitting.suggest_rules(frame))
    assert {name for name in draft["columns"] if name != "drinks"} == ({role} if role else set())
    assert ("unsettled" in draft) == asks


@pytest.mark.parametrize(
    ("heading", "answers", "question"),
    [
        ("Drinks", (0, 1, 4, 9), "the drinks on one occasion"),
        ("Drinks per week", (0, 1, 4, 9), "add up several occasions"),
        ("Drinks per occasion", ("0", "1", "2-3", "4-6"), '"2-3" and "4-6" could belong to either'),
        ("Drinks per occasion", (1, 2, 3, 4), "codes for none, 1-2, 3-4"),
        ("Drinks per occasion", ("", 1, 4, 9), 'an empty cell there as "none"'),
        ("Drinks per occasion", (0, 1, 9, "a lot"), 'meant by "a lot"'),
        ("Drinks per occasion", (0, "N/A", 2, 9), '"N/A" to "Drinks per occasion" abstainers'),
        ("Drinks per occasion", ("0", "2-Jan", "4-Mar", "5+"), "turned ranges"),
        ("Units of alcohol per occasion", (0, 1, 4, 9), "a UK unit"),
        ("Beers per occasion", (0, 1, 4, 9), "all of the student's own drinking"),
        ("Have you ever had 5 or more drinks?", ("Yes", "No") * 2, "a whole life"),
    ],
)
def test_a_doubtful_guess_is_put_as_a_question(heading, answers, question):
    draft = fitting.suggest_rules(pd.DataFrame({"id": range(12), heading: answers * 3}))
    assert question in " ".join(tomllib.loads(draft)["unsettled"])


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("When you go out, how many drinks do you have?", Role.USUAL),
        ("Average # of drinks you consume a week", Role.TOTAL),
        ("What is the most you drank in one night?", Role.MOST),
        ("A binge is 5 or more drinks. How often did you do this last month?", Role.BINGE),
        ("drinks5plus", Role.BINGE),
        ("alc_4plus_days_f", Role.BINGE),
        ("Did you drink on 5 or more days last month?", Role.DRANK),
        ("Think of the night you drank the most. How many drinks did you have?", Role.MOST),
        ("Think of a typical week. How many drinks do you have?", Role.TOTAL),
        ("Most weeks differ. How many drinks do you usually have at a party?", Role.USUAL),
        ("On how many days did you use: Alcohol (beer, wine, liquor)?", Role.FREQUENCY),
        ("Have you had at least 12 drinks in your life?", Role.DRANK),
        ("How many soft drinks do you have?", None),
        ("How many of your friends binge drink?", None),
        ("How many drinks does the typical student have?", None),
        ("How many drinks does it take to feel drunk?", None),
        ("How often have you driven after 5 or more drinks?", None),
        ("Age at first drink", None),
        ("BingeWatch", None),
    ],
)
def test_what_a_heading_asks(heading, role):
    assert read_topic([heading]).role is role


@pytest.mark.parametrize(
    ("answer", "low"),
    [
        *(("Once or twice", 1), ("10+", 10), ("More than four", 5), ("7, 8, or 9", 7)),
        *(("N/A, I don't drink", 0), ("Not in the last year", 0), ("3-4 a night", 3)),
        *(("Less than monthly", 0.5), ("Twice a week", 9), ("(2) 1 day", 1), ("<b>3</b>", 3)),
        *(("Prefer not to say", None), ("2-Jan", None), ("It depends", None)),
    ],
)
def test_amounts_in_words(answer, low):
    assert (read_amount(answer) or [None])[0] == low


def test_an_instruments_draft_is_its_own_rules_with_the_files_headings(counted):
    headings = ",".join(["Sent", "Status", *(f"audit_{item}" for item in range(1, 11))])
    items = {"0,0,0": 4, "2,0,0": 3, "2,1,1": 2, "3,2,3": 1}
    rows = {f"2024-10-01,IP Address,{first}{',0' * 7}": count for first, count in items.items()}
    rows[f"2024-10-01,Survey Preview{',0' * 10}"] = 1
    counts, draft = counted(table(headings, rows))
    assert (counts, draft["title"], "unsettled" in draft) == ([4, 3, 2, 0, 1], "AUDIT", False)
    assert (draft["columns"]["how_often"], draft["columns"]["year"]) == ("audit_1", "Sent")


def test_an_instruments_questions_with_other_codes_get_a_draft_of_their_own(counted):
    headings = (
        "How often do you have a drink containing alcohol?,"
        "How many drinks do you have on a typical day when you are drinking?,"
        "How often do you have six or more drinks on one occasion?"
    )
    rows = {"1,,": 14, "2,1,1": 13, "3,2,2": 12, "4,3,3": 6, "5,5,5": 5}
    counts, draft = counted(table(headings, rows))
    assert (counts, "unsettled" in draft) == ([14, 13, 12, 11], True)


def test_a_bare_n_is_no_and_not_a_gap(counted):
    rows = {"N,": 5, "Y,2": 4, "Y,3": 3, "Y,9": 2, "N/A,": 1}
    assert counted(table("Do you drink?,Drinks per occasion", rows))[0] == [5, 4, 3, 2]


@pytest.mark.slow
@pytest.mark.parametrize("make", exports_of("development").values())
def test_simulated_exports_need_one_edit_at_most(make, tmp_path):
    assert score(make(tmp_path))[0] in (Verdict.RIGHT, Verdict.ONE_EDIT)


def test_the_benchmark_tells_its_verdicts_apart(write):
    plain = write(table("Drinks per occasion", {"0": 1, "2": 1, "4": 1, "8": 1}))
    coded = write(table("Drinks per occasion", {"1": 1, "2": 1, "3": 1, "4": 1}), "coded.csv")
    groups = ["abstainer", "light", "moderate", "problem+binge"]
    other = ["abstainer", "light", "light", "problem+binge"]
    edits = {"answers.drinks": {"1": 0, "2": 1, "3": 2, "4": 5}}
    exports = [
        SimulatedExport(plain, groups),
        SimulatedExport(coded, other, edits=edits),
        SimulatedExport(coded, other),
        SimulatedExport(plain, other),
    ]
    assert [score(export)[0] for export in exports] == list(Verdict)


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
    assert (draft["missing"], draft["columns"]["year"]) == ([-9, "Refused"], "Sent")
    assert draft["answers"]["drinks"] == {"More than 6": 7, "99": "missing"}
    assert (draft["columns"]["campus"], "weight" in draft["columns"]) == ("School name", False)
    assert not any(private in text for private in ("kim@", "7001", "secret"))


def test_a_draft_with_no_drinks_says_what_to_add(write):
    draft = fitting.suggest_rules(io.StringIO("a,b\n1,2\n3,4"))
    with pytest.raises(fitting.InputError, match="Give each group a condition"):
        fitting.tabulate(io.StringIO("a,b\n1,2"), rules=write(draft, "draft.toml"))


@settings(max_examples=40)
@given(st.lists(st.lists(st.text(max_size=12), min_size=3, max_size=3), min_size=2, max_size=2))
def test_any_text_makes_valid_toml(rows):
    headings, answers = rows
    frame = pd.DataFrame([[*answers, "4", "1"]] * 3, columns=[*headings, "drinks", "x"])
    assert "drinks" in tomllib.loads(fitting.suggest_rules(frame))["columns"]
