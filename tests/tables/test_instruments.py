"""The bundled instruments, on simulated students whose groups are known."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fitting
from fitting import InputError
from fitting.tables.reader import read_surveys
from fitting.tables.respondents.rules_file import bundled_names, bundled_rules
from tests.tables import simulated_instruments as coders
from tests.tables.simulated_instruments import GROUPS, Students

THREE = ("abstainer", "light+moderate", "problem+binge")
FOUR = ("abstainer", "light", "moderate", "problem+binge")
TWO = ("abstainer+light+moderate", "problem+binge")
# Each coder's rules, the columns that they should give, and whether it has weights.
EXPECTED = {
    "audit": ("audit", tuple(GROUPS), False),
    "audit_c": ("audit_c", FOUR, False),
    "audit_c_uk": ("audit_c_uk", FOUR, False),
    "healthy_minds": ("healthy_minds", tuple(GROUPS), True),
    "healthy_minds_core": ("healthy_minds", TWO, True),
    "ncha3": ("ncha3", THREE, False),
    "brfss": ("brfss", FOUR, True),
    "nsduh": ("nsduh", FOUR, True),
    "yrbs": ("yrbs", THREE, True),
}


@pytest.fixture
def students():
    return Students()


def slowly(value):
    return pytest.param(value, marks=pytest.mark.slow)


def csv(frame, **options):
    return io.StringIO(frame.to_csv(index=False, **options))


def worded(frame, labels):
    return frame.astype(object).replace(labels)


def as_qualtrics(frame, labels, folder):
    header = [
        ["StartDate", *frame.columns],
        ["Start Date", *(f"What is your answer to {name}?" for name in frame)],
        [f'{{"ImportId":"QID{index}"}}' for index in range(frame.shape[1] + 1)],
    ]
    rows = [["2023-10-05 10:00:00", *row] for row in worded(frame, labels).to_numpy().tolist()]
    return csv(pd.DataFrame(header + rows), header=False)


def as_labelled(frame, labels, folder, kind="sav", **options):
    import pyreadstat

    path = folder / f"export.{kind}"
    write = getattr(pyreadstat, f"write_{kind}")
    write(frame, str(path), variable_value_labels=labels, **options)
    return path


FORMS = {
    "numeric": lambda frame, labels, folder: csv(frame),
    "from R": lambda frame, labels, folder: csv(frame.rename(columns=str.swapcase), na_rep="NA"),
    "Qualtrics": as_qualtrics,
    "SPSS": as_labelled,
    "Stata": lambda frame, labels, folder: as_labelled(frame, labels, folder, "dta"),
}


@pytest.mark.parametrize(
    "form", ["numeric", "Qualtrics", *map(slowly, ["from R", "SPSS", "Stata"])]
)
@pytest.mark.parametrize("coder", EXPECTED)
def test_each_coding_gives_the_true_counts(students, tmp_path, coder, form):
    name, columns, weighted = EXPECTED[coder]
    export = FORMS[form](*getattr(coders, coder)(students), tmp_path)
    result = fitting.tabulate(export, rules=name if name.startswith("audit_c") else None)
    (survey,) = result
    assert (survey.columns, result.rows.set_aside) == (columns, 0)
    assert_allclose(survey.counts, [students.counts(columns, weighted)], rtol=1e-6)
    assert survey.years == ((2023,) if form == "Qualtrics" else (1,))
    expected = ("The rules took", "are weighted", "covers", "codebook")
    assert not [note for note in survey.notes if not any(words in note for words in expected)]


@pytest.mark.parametrize(
    ("coder", "dropped", "columns", "window"),
    [
        ("brfss", ["AVEDRNK2", "X_LLCPWT"], THREE, "the last 30 days"),
        ("nsduh", ["ALCUS30D", "ANALWT_C"], THREE, "the last 12 months"),
        ("healthy_minds", ["audit_7", "nrweight"], FOUR, "the last year"),
        ("healthy_minds", ["audit_2", "nrweight"], THREE, "the last year"),
        ("healthy_minds", ["audit_1", "nrweight"], TWO, "the last two weeks"),
    ],
)
def test_an_export_with_fewer_columns_has_fewer_groups(students, coder, dropped, columns, window):
    table = read_surveys(getattr(coders, coder)(students)[0].drop(columns=dropped))
    assert table.surveys[0].columns == columns
    assert_allclose(table.surveys[0].counts, [students.counts(columns)])
    instrument = table.provenance.instrument
    assert (instrument.name, instrument.detected) == (coder, True)
    assert instrument.windows["any drinking"] == window


def test_a_module_that_few_were_given_is_used_only_for_them(students):
    frame = coders.healthy_minds(students)[0].drop(columns="nrweight")
    asked = np.arange(len(frame)) < 50
    frame.loc[~asked, frame.columns.str.startswith("audit")] = np.nan
    frame["schoolnum"] = np.where(asked, 7, 8)
    both = fitting.tabulate(frame)
    assert_allclose(both["8"].counts, [students.counts(TWO, among=~asked)])
    assert any("Too few respondents answered" in note for note in both["7"].notes)
    (one,) = fitting.tabulate(frame, keep="schoolnum == 7")
    assert_allclose(one.counts, [students.counts(GROUPS, among=asked)])


def test_years_with_different_names_are_joined(students):
    frame, early = coders.brfss(students)[0], np.arange(150) < 70
    later = frame[~early].rename(columns={"ALCDAY5": "ALCDAY4", "AVEDRNK2": "AVEDRNK3"})
    pooled = pd.concat([frame[early].assign(IYEAR=2018), later.assign(IYEAR=2023)])
    for source in (pooled, csv(pooled)):
        (survey,) = fitting.tabulate(source)
        assert survey.years == (2018, 2023)
        assert_allclose(
            survey.counts, [students.counts(FOUR, True, own) for own in (early, ~early)]
        )
    pooled.iloc[-1, pooled.columns.get_loc("ALCDAY4")] = 555
    with pytest.raises(InputError, match=r'line 151, column "ALCDAY4".* has 555 in 1 row'):
        fitting.tabulate(csv(pooled))


def test_yrbs_goes_by_labels_and_refuses_another_year_s_numbers(students, tmp_path):
    frame, labels = coders.yrbs(students)
    moved = {"Q41": "Q42", "Q42": "Q43", "Q43": "Q44"}
    first_drink = students.answer([1], *[[3, 5, 6, 7]] * 4)
    frame = frame.rename(columns=moved).assign(Q41=first_drink)
    questions = {"Q42": "Current alcohol use", "Q43": "Current binge drinking"}
    labels = {moved[name]: own for name, own in labels.items()}
    (survey,) = fitting.tabulate(as_labelled(frame, labels, tmp_path, column_labels=questions))
    assert_allclose(survey.counts, [students.counts(THREE, True)])
    for unlabelled in (frame, frame.drop(columns="Q43")):
        with pytest.raises(InputError, match=r'fail a check of how the file codes "Q41"'):
            fitting.tabulate(unlabelled)


def test_labels_decide_where_the_codes_are_others(students, tmp_path):
    frame, labels = coders.ncha3(students)
    frame["N3Q25A"] = 7 - frame.N3Q25A
    labels["N3Q25A"] = {7 - code: label for code, label in labels["N3Q25A"].items()}
    (survey,) = fitting.tabulate(as_labelled(frame, labels, tmp_path))
    assert_allclose(survey.counts, [students.counts(THREE)])
    labels["N3Q25A"][1] = "Some years back"
    with pytest.raises(InputError, match="Some years back"):
        fitting.tabulate(as_labelled(frame, labels, tmp_path))


@pytest.mark.parametrize(
    ("coder", "changes", "message"),
    [
        ("ncha3", {"N3Q25A": lambda f: 7 - f.N3Q25A}, "should have a recent last drink"),
        ("ncha3", {"RN3Q28": lambda f: f.RN3Q28 - 1}, '"RN3Q28" takes 1 to 11, but has 0'),
        ("ncha3", {"RN3Q28": lambda f: f.RN3Q28.replace(1, np.nan)}, 'lost the answer "None"'),
        ("ncha3", {"RN3Q28": lambda f: (f.RN3Q28 - 1).replace(0, "None")}, "may be an amount"),
        ("ncha3", {"RN3Q28": lambda f: 12 - f.RN3Q28}, "Code 11 should mean ten or more"),
        ("audit_c", {"audit_1": lambda f: 4 - f.audit_1}, "as if it meant never"),
        ("audit", {"audit_3": lambda f: 4 - f.audit_3}, "scores may be reversed"),
        (
            "healthy_minds_core",
            {"binge_fr_f": lambda f: 7 - f.binge_fr_f, "binge_fr_m": lambda f: 7 - f.binge_fr_m},
            "Code 6 should mean ten",
        ),
        ("healthy_minds_core", {"binge_fr_f": 2, "alc_any": 1}, "hardly anybody has it"),
        ("ncha3", {"N3Q29A": 2}, "report its consequences"),
        ("healthy_minds_core", {"alc_any": lambda f: 2 - f.alc_any}, "takes 0 or 1, but has 2"),
        ("healthy_minds_core", {"binge_fr_m": np.nan}, "One sex's column may be absent"),
        ("healthy_minds", {"audit_2": lambda f: f.audit_2 - 1}, '"audit_2" takes 1, 2, 3, 4 or 5'),
        ("healthy_minds", {"audit_score": lambda f: f.audit_score + 6}, "the file's own total"),
        ("nsduh", {"IRALCBNG30D": lambda f: f.IRALCBNG30D.replace(93, 95)}, "but has 95"),
        ("audit", {"audit_2": lambda f: f.audit_2.fillna(5)}, r"has 5 .*`suggest_rules\(\)`"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_a_coding_that_does_not_hold_is_refused(coder, changes, message):
    export = getattr(coders, coder)(Students(1000))[0].assign(**changes)
    with pytest.raises(InputError, match=message):
        fitting.tabulate(export, rules="audit_c" if coder == "audit_c" else None)


@pytest.mark.parametrize("column", ["campus", "year"])
def test_one_survey_s_wrong_coding_is_not_lost_among_many(column):
    frame = coders.ncha3(Students(6000))[0].assign(**{column: 1980 + np.arange(6000) // 150})
    assert fitting.tabulate(frame).rows.classified == 6000
    frame.loc[frame[column] == 1990, "N3Q25A"] = 7 - frame.N3Q25A
    with pytest.raises(InputError, match="respondents in this row's survey fail a check"):
        fitting.tabulate(frame)
    if column == "campus":
        assert list(fitting.tabulate(frame, skip_bad_campuses=True).left_out) == ["1990"]


@pytest.mark.parametrize("column", ["campus", "year"])
def test_a_survey_without_the_module_is_not_lost(students, column):
    frame = coders.healthy_minds(students)[0].drop(columns="nrweight")
    asked = np.arange(len(frame)) >= 15
    frame.loc[~asked, frame.columns.str.startswith("audit")] = np.nan
    result = fitting.tabulate(frame.assign(**{column: 2020 + asked}))
    expected = [students.counts(TWO, among=own) for own in (~asked, asked)]
    assert_allclose(np.vstack([one.counts for one in result]), expected)


@pytest.mark.parametrize(
    ("marks", "left"),
    [
        ({"Status": ["IP Address", "Survey Preview", "Spam"]}, 50),
        ({"Status": [0, 1, 8], "RecordedDate": ["2023-10-05"] * 3}, 50),
        ({"DistributionChannel": ["email", "preview", "test"]}, 50),
        ({"Status": [0, 1, 2]}, 150),
        ({"Status": [1, 2, 3], "RecordedDate": ["2023-10-05"] * 3}, 150),
    ],
)
def test_previews_are_not_students(students, marks, left):
    frame = coders.ncha3(students)[0].assign(**{name: own * 50 for name, own in marks.items()})
    for source in (frame, csv(frame)):
        result = fitting.tabulate(source)
        assert_allclose(
            result[0].counts, [students.counts(THREE, among=slice(0, 150, 150 // left))]
        )
        assert result.rows.set_aside_for.get("preview or test", 0) == 150 - left


def test_recognition_is_a_note_and_no_warning(students):
    result = fitting.tabulate(worded(*coders.ncha3(students)))
    assert not result.warnings
    assert 'recognised as ACHA-NCHA III (`rules="ncha3"`). It asks' in result._notices().notes[0]


def test_one_respondent_s_slip_is_no_wrong_coding(students):
    frame = coders.ncha3(students)[0]
    frame.loc[np.argmax(students.group == 0), "RN3Q28"] = 3
    assert_allclose(fitting.tabulate(frame)[0].counts, [students.counts(THREE)])


def test_scores_numbered_from_one_are_refused_though_in_range(students):
    rows = [
        *["0,,,,,,,,,"] * 5,
        *["1,1,0,1,1,1,1,1,0,0"] * 6,
        *["2,2,1,1,1,1,1,1,0,0"] * 7,
        *["3,3,2,1,1,1,2,1,0,0"] * 8,
        *["3,4,3,2,3,1,3,2,2,0"] * 4,
    ]
    text = "\n".join([",".join(f"audit{item}" for item in range(1, 11)), *rows])
    with pytest.raises(InputError, match=r'"audit2", "audit4", .* or "audit8".*healthy_minds'):
        fitting.tabulate(io.StringIO(text), rules="audit")
    result = fitting.tabulate(io.StringIO(text), rules="healthy_minds")
    assert result[0].counts.tolist() == [[5, 6, 7, 4, 8]]
    with pytest.raises(InputError, match="nobody scores 0"):
        fitting.tabulate((coders.audit_c(students)[0] + 1).clip(upper=4), rules="audit_c")


def test_the_two_audit_cs_are_told_apart_by_wording_or_else_asked_about(students):
    frame = coders.audit_c_uk(students)[0]
    with pytest.raises(InputError, match='`rules="audit_c"` or `rules="audit_c_uk"`'):
        fitting.tabulate(frame)
    questions = [
        "How often do you have a drink containing alcohol?",
        "How many units of alcohol do you drink on a typical day when you are drinking?",
        "How often have you had 6 or more units if female, or 8 or more if male, on one occasion?",
    ]
    uk = csv(frame.set_axis(pd.MultiIndex.from_arrays([frame.columns, questions]), axis=1)).read()
    assert_allclose(fitting.tabulate(io.StringIO(uk))[0].counts, [students.counts(FOUR)])
    assert "is not worded as in" in str(fitting.tabulate(io.StringIO(uk), rules="audit_c").warnings)
    questions[1:] = [
        "How many drinks containing alcohol do you have on a typical day when you are drinking?",
        "How often do you have six or more drinks on one occasion?",
    ]
    us = coders.audit_c(students)[0].set_axis(questions, axis=1)
    short = "How many standard drinks containing alcohol do you have on a typical day?"
    for export in (us, us.rename(columns={questions[1]: short})):
        assert read_surveys(export).provenance.instrument.name == "audit_c"


def test_a_table_of_counts_is_not_taken_for_an_export(students):
    table = "year,abstainer,other,binge,alc_any,binge_fr\n2021,40,50,30,1,2\n2022,45,50,25,1,3"
    assert fitting.tabulate(io.StringIO(table))[0].counts.sum() == 240
    frequencies = coders.ncha3(students)[0].value_counts(dropna=False).reset_index()
    with pytest.raises(InputError, match="each row counts the students"):
        fitting.tabulate(frequencies)


def test_an_export_that_lacks_a_question_is_told_which(students):
    with pytest.raises(InputError, match=r'no column is headed "DRNK3GE5".*may be BRFSS'):
        fitting.tabulate(coders.brfss(students)[0].drop(columns="DRNK3GE5"))


def test_a_year_that_is_wholly_set_aside_is_named(students):
    frame = coders.ncha3(students)[0].assign(year=[2020] * 10 + [2021] * 140)
    assert "Every respondent" not in str(fitting.tabulate(frame).warnings)
    frame.loc[:9, "N3Q25A"] = np.nan
    assert "Every respondent of 2020 was set aside" in str(fitting.tabulate(frame).warnings)


def test_a_refusal_names_the_rules_that_may_fit(students):
    with pytest.raises(InputError, match='looks like one for `rules="brfss"`'):
        fitting.tabulate(coders.brfss(students)[0], rules="ncha3")
    with pytest.raises(InputError, match=r'so may another survey.*`rules="yrbs"`'):
        fitting.tabulate(coders.yrbs(students)[0].drop(columns="raceeth"))


def test_unconfirmed_codes_are_named_unless_the_file_has_words(students):
    frame, labels = coders.ncha3(students)
    assert "not confirmed" in str(fitting.tabulate(frame).warnings)
    assert "not confirmed" not in str(fitting.tabulate(worded(frame, labels)).warnings)


@pytest.mark.parametrize(
    ("column", "values", "surveys", "note"),
    [
        ("Survey year", [2022, 2023], [("campus", (2022, 2023))], 'years from "Survey year"'),
        ("StartDate", [44848, 45216], [("campus", (2022, 2023))], 'years from "StartDate"'),
        ("Status", ["Survey Preview"] * 2, [("campus", (1,))], "previews, tests or spam, and were"),
        ("campus", ["7", "NA"], [("7", (1,))], "set aside 50%"),
        ("Institution", ["Elm", "Oak"], [("Elm", (1,)), ("Oak", (1,))], "campuses from"),
        ("Year", [1, 2], [("campus", (1,))], '`by="Year"` compares the classes'),
        ("College", ["Law", "Arts"], [("campus", (1,))], 'add campus = "College"'),
        ("Weight", [140.5, 180], [("campus", (1,))], "The counts are not weighted"),
        ("weight", [0.5, 1.5], [("campus", (1,))], 'weights from "weight"'),
    ],
)
def test_obvious_columns_are_used_and_doubtful_ones_named(students, column, values, surveys, note):
    result = fitting.tabulate(coders.audit(students)[0].assign(**{column: values * 75}))
    assert [(one.campus, one.years) for one in result] == surveys
    assert note in " ".join(result[0].notes)


def test_a_column_of_subgroups_is_no_campus(students):
    frame = coders.ncha3(students)[0].assign(School=["Law", "Arts"] * 75)
    (survey,) = fitting.tabulate(frame, by="School")
    assert [one.subgroup for one in survey.subgroups] == ["Arts", "Law"]
    assert not any("campus" in note for note in survey.notes)


@pytest.mark.parametrize("form", ["numeric", *map(slowly, ["Qualtrics", "SPSS"])])
@pytest.mark.parametrize(
    ("coder", "by", "names", "keeps"),
    [
        ("healthy_minds_core", "Sex", ["Female", "Male"], ["sex == 'female'", "sex_birth == 1"]),
        ("ncha3", "N3Q77A", ["No", "Yes"], ["Greek == 'Yes'", "greek == 2"]),
    ],
)
def test_options_take_names_and_labels(students, tmp_path, form, coder, by, names, keeps):
    _, columns, weighted = EXPECTED[coder]
    frame, labels = getattr(coders, coder)(students)
    women = [students.counts(columns, weighted, students.female)]
    (survey,) = fitting.tabulate(FORMS[form](frame, labels, tmp_path), by=by)
    assert [one.subgroup for one in survey.subgroups] == names
    assert_allclose(survey.subgroups[coder == "ncha3"].counts, women)
    for keep in keeps:
        (kept,) = fitting.tabulate(FORMS[form](frame, labels, tmp_path), keep=keep)
        assert_allclose(kept.counts, women)


def test_a_campus_with_another_coding_can_be_left_out(students):
    frame = coders.ncha3(students)[0].assign(campus=["Elm", "Oak", "Ash"] * 50)
    frame.loc[frame.campus == "Oak", "RN3Q28"] -= 1
    with pytest.raises(InputError, match="skip_bad_campuses"):
        fitting.tabulate(frame)
    result = fitting.tabulate(frame, skip_bad_campuses=True)
    assert [one.campus for one in result] == ["Elm", "Ash"]
    again = fitting.tabulate(result)
    assert list(again.left_out) == ["Oak"]
    assert again.to_dict()["input"]["instrument"]["name"] == "ncha3"


def test_a_saved_copy_reads_as_the_bundled_rules_do(students, write):
    copy = write(fitting.instruments("NCHA3").text, "mine.toml")
    result = fitting.tabulate(coders.ncha3(students)[0], rules=copy)
    assert_allclose(result[0].counts, [students.counts(THREE)])
    with pytest.raises(InputError, match='Did you mean "ncha3"'):
        fitting.instruments("ncha")


@pytest.mark.parametrize("name", bundled_names())
def test_bundled_rules_state_their_ranges_and_their_source(name):
    rules = bundled_rules(name)
    assert {one for groups in rules.group_sets for one in groups.names} <= set(rules.valid)
    if rules.instrument:
        assert rules.instrument.source
        assert rules.instrument.unconfirmed
        assert all(rules.with_groups(groups).instrument.windows for groups in rules.group_sets)
