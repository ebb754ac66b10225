"""Files and choices that are easily mistaken for something else."""

import numpy as np
import pandas as pd
import pytest

import fitting
from fitting.api.reading.records import DRAFT, ReadingChoices
from fitting.api.reading.survey import OpenSurvey
from fitting.errors import InputError
from fitting.support.notes import Routine
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.suggest.records import Role
from fitting.web.settings import Remedy, remedies, with_labels
from tests.api.test_reading import STUDENTS, counts, in_memory, preview
from tests.tables import simulated_instruments as simulated

BINGES = "Over the last two weeks, how many times have you had five or more drinks at a sitting?"
OFTEN = "How often do you drink alcohol?"
LAST_DRINK = "When, if ever, was the last time you drank alcohol?"
ROWS = 60
POUNDS = np.linspace(110, 230, ROWS).round()


def home_made(first=OFTEN, drinking="Weekly"):
    answers = [("Never", "None"), (drinking, "None"), (drinking, "2 times")]
    return pd.DataFrame(answers * (ROWS // 3), columns=[first, BINGES])


def ncha():
    return simulated.ncha3(STUDENTS)[0].head(ROWS)


@pytest.mark.parametrize("export", [home_made(), home_made(LAST_DRINK, "This week")])
def test_a_survey_that_borrows_wording_is_drafted(export):
    shown = preview(export)
    assert shown.kind == "draft"
    assert counts(shown) == [20, 20, 20]


def test_borrowed_wording_is_not_blamed_for_missing_codes():
    with pytest.raises(InputError, match=r"shares some wording.*`suggest_rules\(\)`") as error:
        fitting.tabulate(home_made())
    assert "N3Q25A" not in str(error.value)


def test_one_slip_does_not_disown_an_instrument():
    export = home_made(LAST_DRINK, "Within the last 2 weeks")
    export.iloc[1, 0] = "Tuesday"
    assert preview(export).kind == "instrument"


@pytest.mark.parametrize(
    "export", [ncha().rename(columns={"N3Q25A": "last"}), ncha().assign(N3Q25A=17)]
)
def test_a_near_miss_may_be_the_instrument_and_offers_a_draft(export):
    error = preview(export).fault.error
    assert "may be ACHA-NCHA III" in error.remedy
    assert 'mean "RN3Q28' not in error.remedy  # which is another question's column
    assert remedies(error) == [Remedy("rules", [DRAFT])]
    assert not {"*", "`"} & set(with_labels(str(error)))
    assert "Questionnaire" not in with_labels(str(error))


def test_the_draft_of_a_near_miss_needs_only_the_new_heading():
    export = ncha().rename(columns={"N3Q25A": "last"})
    text = fitting.suggest_rules(export).replace('"N3Q25A"', '"last"')
    mended = fitting.tabulate(export, rules=in_memory(text, "ours.toml"))
    assert mended.to_csv() == fitting.tabulate(ncha()).to_csv()


@pytest.mark.parametrize("export", [home_made(), ncha()], ids=["draft", "instrument"])
@pytest.mark.parametrize(
    ("heading", "values", "reason"),
    [
        ("What is your weight in pounds?", POUNDS, "a body's weight"),
        ("weight_kg", POUNDS / 2.2, "a body's weight"),
        ("How much do you weigh?", np.resize([1, 2, 3], ROWS), "a body's weight"),
        ("Weight", POUNDS, "look like body weights"),
        ("GPA", np.linspace(2, 4, ROWS), "in its name"),
        ("Sampling weight", POUNDS, None),
        ("Weight", np.linspace(20, 900, ROWS), None),
        ("v9", np.linspace(0.5, 1.5, ROWS), None),
    ],
)
def test_a_doubtful_weight_is_asked_about(export, heading, values, reason):
    survey = OpenSurvey(in_memory(export.assign(**{heading: values})))

    def choose(settled=()):
        corrections = Corrections({"weight": (heading,)}, settled=frozenset(settled))
        return survey.preview(ReadingChoices(corrections=corrections))

    questions = choose().question_map.questions
    asked = [one for one in questions if "really a survey weight" in one]
    assert [reason in one for one in asked] == [True] * bool(reason)
    assert not (reason and choose({*questions} - {*asked}).ready)
    assert choose(questions).ready


def test_rules_that_weight_by_the_body_get_a_warning():
    export = ncha().assign(Weight=POUNDS)
    text = fitting.instruments("ncha3").text.replace(
        "\n[columns]", '\n[columns]\nweight = "Weight"'
    )
    result = fitting.tabulate(export, rules=in_memory(text, "ours.toml"))
    assert "look like body weights" in str(result.warnings)


@pytest.mark.parametrize(
    ("date", "options", "span"),
    [
        ("2025-03-14", {}, "2024 runs from August 2024 to July 2025"),
        ("Spring 2025", {"year_starts": "July"}, "2024 runs from July 2024 to June 2025"),
        ("2024-10-14", {}, None),
        ("2025-03-14", {"year_starts": 1}, None),
        ("2025", {}, None),
    ],
)
def test_academic_years_are_explained_where_they_matter(date, options, span):
    for survey in (ncha().assign(year=date), in_memory(f"year,other,binge\n{date},70,50")):
        notes = [one for one in fitting.tabulate(survey, **options)[0].notes if "academic" in one]
        assert [span in one and isinstance(one, Routine) for one in notes] == [True] * bool(span)


def test_years_that_the_rules_give_are_not_called_academic():
    text = fitting.instruments("ncha3").text + '\n[answers.year]\n"Spring 2025" = 2025\n'
    text = text.replace("\n[columns]", '\n[columns]\nyear = "year"')
    result = fitting.tabulate(ncha().assign(year="Spring 2025"), rules=in_memory(text, "a.toml"))
    assert result[0].years == (2025,)
    assert "academic" not in str(result.warnings)


def test_leaving_out_every_row_gives_the_plain_action_first():
    export, slot = home_made().assign(Staff=["No", "Yes"] * (ROWS // 2)), Role.FILTER.value
    answers = {(slot, "Staff"): {"No": 0, "Yes": 0}}
    error = preview(export, columns={slot: ("Staff",)}, answers=answers).fault.error
    assert error.problem.startswith("every row is left out")
    assert error.remedy.startswith("Keep the rows of at least one answer")


def test_a_class_as_the_year_gives_the_plain_action_first():
    export = ncha().assign(Class=["Freshman", "Junior"] * (ROWS // 2))
    error = preview(export, columns={"year": ("Class",)}).fault.error
    assert error.remedy.startswith("Choose another column for the year, or none.")
