import io
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fitting
from fitting.api.reading.records import DRAFT, ReadingChoices
from fitting.api.reading.survey import OpenSurvey
from fitting.errors import InputError, Location, SheetPosition
from fitting.reporting.renderers.terminal import as_text
from fitting.support.files import MemoryFile
from fitting.tables.formats import bulk
from fitting.tables.formats.delimited import DelimitedSheet
from fitting.tables.respondents.question_map import Corrections
from tests.tables import simulated_instruments as simulated

COUNTS = """\
campus,year,abstainer,light,moderate,problem,binge
Elm,2021,18,30,51,36,61
Elm,2022,21,46,56,46,71
Oak,2022,19,65,99,30,84
"""
RULES = """\
# Agreed with the health centre.
[columns]
year = "year"
drinks = "Q1"  # on a usual night

[answers.drinks]
None = 0

[valid]
drinks = "0 to 20"

[groups]
abstainer = "drinks == 0"
"problem+binge" = "drinks >= 5"
"light+moderate" = true
"""
RULES_FILE = MemoryFile("ours.rules.toml", RULES.encode())
ANSWERS = ["None"] * 2 + [1, 2, 4] + [5, 6, 7, 9]
STUDENTS = simulated.Students()


def export(*more, heading="Q1"):
    rows = [f"{n},2023,{answer},{'FM'[n % 2]}" for n, answer in enumerate([*ANSWERS, *more], 101)]
    return "\n".join([f"id,year,{heading},sex", *rows]) + "\n"


def audit_export():
    frame, size = simulated.audit(simulated.Students())[0], len(STUDENTS.group)
    return frame.assign(
        year=np.resize([2021, 2022], size),
        campus=np.resize(["Elm", "Elm", "Oak"], size),
        weight=STUDENTS.weight,
        sex=np.where(STUDENTS.female, "F", "M"),
    )


def in_memory(content, name="survey.csv"):
    if isinstance(content, pd.DataFrame) and name.endswith("xlsx"):
        content.to_excel(stream := io.BytesIO(), index=False)
        return MemoryFile(name, stream.getvalue())
    text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    return MemoryFile(name, text.encode())


def preview(content, rules=None, columns=None, answers=None, cells=None, **options):
    file = content if isinstance(content, MemoryFile) else in_memory(content)
    corrections = Corrections(columns or {}, answers or {})
    choices = ReadingChoices(options, rules, corrections, cells or {})
    return pickle.loads(pickle.dumps(OpenSurvey(file).preview(choices)))


def counts(shown):
    assert shown.fault is None, shown.fault.error
    return sum(one.counts.sum(axis=0) for one in shown.table.surveys).tolist()


def slot(shown, name):
    return next(one for one in shown.question_map.slots if one.name == name)


def meaning(column, words):
    return next(one.value for one in column.meanings if words in one.label)


@pytest.fixture
def saved(tmp_path):
    def save(file):
        if not isinstance(file, MemoryFile):
            return file
        (tmp_path / file.name).write_bytes(file.content)
        return tmp_path / file.name

    return save


@pytest.fixture
def as_sav(tmp_path):
    def write(frame, **labels):
        import pyreadstat

        pyreadstat.write_sav(frame, tmp_path / "made.sav", variable_value_labels=labels)
        return MemoryFile("survey.sav", (tmp_path / "made.sav").read_bytes())

    return write


@pytest.mark.parametrize(
    ("content", "rules", "options", "kind"),
    [
        (COUNTS, None, {"campus": "Oak"}, "counts"),
        (audit_export(), None, {"by": "sex", "years": "2022"}, "instrument"),
        (export(""), RULES_FILE, {"keep": "sex == 'F'"}, "rules"),
        (export(heading="Usual number of drinks").replace("sex", "x"), None, {}, "draft"),
    ],
    ids=["counts", "instrument", "rules", "draft"],
)
def test_a_preview_is_what_tabulate_gives_on_the_saved_files(content, rules, options, kind, saved):
    shown = preview(content, rules, **options)
    result = fitting.tabulate(saved(in_memory(content)), rules=saved(shown.rules), **options)
    assert (shown.kind, shown.csv) == (kind, result.to_csv())
    assert as_text(shown.document) == repr(result)
    assert shown.document.sources == result._document("text").sources


@pytest.mark.slow
def test_the_table_gives_the_report_of_the_saved_files(saved):
    options = {"campus": "Oak", "years": "2022"}
    shown = preview(audit_export(), columns={"weight": ()}, **options)
    ours = fitting.fit_wetness(shown.table, rules=shown.rules, own_rates=False, **options)
    files = saved(in_memory(audit_export())), saved(shown.rules_file)
    theirs = fitting.fit_wetness(files[0], rules=files[1], own_rates=False, **options)
    assert ours.to_html() == theirs.to_html()


@pytest.mark.slow
def test_a_preview_loads_no_solver():
    script = (
        "import sys; from fitting.api.reading.survey import *\n"
        f"for text in {[COUNTS, export(heading='Usual number of drinks')]!r}:\n"
        "    file = MemoryFile('a.csv', text.encode())\n"
        "    assert OpenSurvey(file).preview(ReadingChoices({'by': 'sex' * ('F' in text)})).csv\n"
        "assert not {'numba', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


LONG = "year,group,count\n" + "".join(
    f"{year},{group},{20 + len(group)}\n" for year in (2021, 2022) for group in simulated.GROUPS
)


@pytest.mark.parametrize(
    ("content", "cell", "wrong", "right"),
    [
        (COUNTS.replace("46,56", "4o,56"), (3, 3), "4o", "46"),
        (LONG.replace("2022,light,25", "2022,light,2S"), (8, 2), "2S", "25"),
        (LONG.replace("2022,light", "2022,lihgt"), (8, 1), "lihgt", "light"),
        (LONG.replace("\n20", "\nFall 20").replace("29", "2 9?", 1), (2, 2), "2 9?", "29"),
        (COUNTS.replace("moderate", "modrate"), (1, 4), "modrate", "moderate"),
    ],
    ids=["wide", "long", "group", "first row", "heading"],
)
def test_a_count_table_with_a_bad_cell_points_at_it_and_can_be_corrected(
    content, cell, wrong, right
):
    shown = preview(content)
    excerpt = shown.fault.excerpt
    assert (shown.kind, (excerpt.row, excerpt.column)) == ("counts", cell)
    assert dict(excerpt.rows)[cell[0]][cell[1]] == wrong
    assert (excerpt.rows[0][0], excerpt.header_rows) == (1, 1)
    assert shown.years == [2021, 2022]
    mended = preview(content, cells={cell: right})
    assert mended.csv == fitting.tabulate(in_memory(content.replace(wrong, right))).to_csv()
    note = (
        f"One cell was corrected, and differs from the file: line {cell[0]}, column {cell[1] + 1}."
    )
    assert all(note in one.notes for one in mended.table.surveys)


def test_counts_under_unknown_headings_are_not_drafted():
    rows = "".join(f"{year},10,20,30\n" for year in range(2010, 2020))
    shown = preview("year,green,amber,red\n" + rows)
    assert shown.kind == "counts"
    assert "no row or column names the drinking groups" in shown.fault.error.problem
    assert shown.fault.excerpt.rows[0] == (1, ["year", "green", "amber", "red"])


def test_small_counts_with_a_fault_are_not_drafted():
    header = "year,abstainer,light,moderate,problem,binge\n"
    for content in ("binge,other\n1,2\n3,4\n", header + "2020,1,2,3,2,4\n" * 8):
        assert preview(content).kind == "counts"


def test_an_export_with_columns_named_like_groups_is_drafted():
    rows = "".join(f"{n % 3},{n % 4},{n % 7}\n" for n in range(30))
    assert preview("binge,problems,usual_drinks\n" + rows).kind == "draft"


def test_an_export_with_no_known_question_has_slots_to_fill():
    content = export(heading="V7").replace("None", "0")
    shown = preview(content)
    assert (shown.kind, shown.ready, shown.years) == ("draft", False, [2023])
    assert "drinks" in shown.fault.slots
    assert not slot(shown, "drinks").columns
    assert counts(preview(content, columns={"drinks": ("V7",)})) == [2, 2, 1, 4]


def test_rival_instruments_are_both_offered_and_either_can_be_picked(tmp_path, monkeypatch):
    content = simulated.audit_c(STUDENTS)[0]
    assert all(
        f'`rules="{name}"`' in preview(content).fault.error.remedy
        for name in ("audit_c", "audit_c_uk")
    )
    monkeypatch.chdir(tmp_path)
    (tmp_path / "audit_c").write_text(RULES)
    shown = preview(content, "audit_c")
    assert counts(shown) == STUDENTS.counts(shown.table.surveys[0].columns)
    (tmp_path / "ours.toml").write_text(RULES)
    assert "is not bundled" in preview(export(), "ours.toml").fault.error.problem


def test_a_near_miss_has_its_fault_and_can_be_drafted():
    content = simulated.healthy_minds_core(STUDENTS)[0].drop(columns="alc_any")
    shown = preview(content)
    assert shown.kind == "instrument"
    assert "alc_any" in shown.fault.error.problem
    assert shown.fault.slots == ["any_alcohol"]
    assert preview(content, DRAFT).kind == "draft"


@pytest.mark.parametrize("campus", ["Oak", "NA"])
def test_an_instruments_rules_file_repeats_what_was_detected(campus, saved):
    content = audit_export().replace("Oak", campus)
    shown = preview(content)
    assert (shown.rules, shown.rules_file.name) == (None, "survey.rules.toml")
    again = fitting.tabulate(saved(in_memory(content)), rules=saved(shown.rules_file))
    assert again.to_csv() == shown.csv
    renamed = preview(content.rename(columns={"weight": "w2"}), shown.rules_file)
    assert renamed.fault.slots == ["weight"]


def test_the_design_can_be_emptied_or_chosen(saved):
    content = audit_export().rename(columns={"year": "v1"})
    shown = preview(content, columns={"weight": (), "campus": (), "year": ("v1",)})
    assert counts(shown) == np.bincount(STUDENTS.group).tolist()
    assert (shown.years, shown.campuses) == ([2021, 2022], [])
    assert [one.heading for one in slot(shown, "year").columns] == ["v1"]
    assert shown.rules == shown.rules_file
    again = fitting.tabulate(saved(in_memory(content)), rules=saved(shown.rules_file))
    assert again.to_csv() == shown.csv


@pytest.mark.parametrize(
    "options", [{"years": "2021", "keep": "campus == 'Elm'"}, {"years": "soon"}, {"by": "nothing"}]
)
def test_the_choices_stay_despite_a_filter_or_a_fault(options):
    shown = preview(audit_export(), **options)
    assert (shown.years, shown.campuses) == ([2021, 2022], ["Elm", "Oak"])
    assert shown.subgroup_headings == ["sex"]
    assert "audit_1" in shown.headings


def test_a_count_table_offers_the_columns_that_by_takes():
    content = "year,team,abstainer,light+moderate,problem+binge\n1,a,10,20,30\n1,b,11,21,31\n"
    assert preview(content).subgroup_headings == ["team"]
    assert counts(preview(content, by="team")) == [21, 41, 61]


def test_the_sheets_are_offered_when_two_hold_a_table():
    with pd.ExcelWriter(stream := io.BytesIO()) as book:
        for name in ("Then", "Now"):
            pd.read_csv(io.StringIO(COUNTS)).to_excel(
                book, sheet_name=name, startcol=2, index=False
            )
    file = MemoryFile("book.xlsx", stream.getvalue())
    assert "`sheet=" in preview(file).fault.error.remedy
    assert preview(file, sheet="Never").sheets == ["Then", "Now"]
    fault = preview(file, sheet="Now", cells={(2, 3): "many"}).fault
    assert fault.error.place == 'sheet "Now", cell F2'
    assert fault.excerpt.columns[fault.excerpt.column] == "F"


def test_a_renamed_column_is_picked_in_its_slot(saved):
    content = export(heading="Q9")
    shown = preview(content, RULES_FILE)
    assert (shown.fault.slots, slot(shown, "drinks").columns) == (["drinks"], [])
    assert shown.years == [2023]
    mended = preview(content, RULES_FILE, {"drinks": ("Q9",)})
    assert counts(mended) == [2, 3, 4]
    assert slot(mended, "drinks").columns[0].heading == "Q9"
    assert mended.rules_file.content.decode() == RULES.replace('"Q1"', '"Q9"')


def test_a_column_that_the_rules_name_by_its_heading_is_picked_too():
    rules = MemoryFile("r.toml", b'[groups]\nabstainer = "drinks == 0"\nother = true')
    assert preview("Q1\n0\n2\n3\n", rules).fault.slots == ["drinks"]
    assert counts(preview("Q1\n0\n2\n3\n", rules, {"drinks": ("Q1",)})) == [1, 2]


def test_new_answers_are_given_meanings_in_their_slot(saved):
    content = export("12+", "12+", "Prefer not to say", 99)
    shown = preview(content, RULES_FILE)
    (column,) = slot(shown, "drinks").columns
    unknown = {one.text: one.count_given for one in column.answers if one.doubtful and one.unknown}
    assert shown.fault.slots == ["drinks"]
    assert unknown == {"12+": 2, "Prefer not to say": 1, "99": 1}
    meant = {"12+": meaning(column, "12"), "Prefer not to say": meaning(column, "No answer")}
    halfway = preview(content, RULES_FILE, answers={("drinks", "Q1"): meant})
    assert [one.text for one in slot(halfway, "drinks").columns[0].answers if one.unknown] == ["99"]
    mended = preview(content, RULES_FILE, answers={("drinks", "Q1"): meant | {"99": None}})
    assert counts(mended) == [2, 3, 6]
    assert {one.text: one.value for one in slot(mended, "drinks").columns[0].answers}["12+"] == 12
    assert b"# Agreed with the health centre." in mended.rules.content
    again = fitting.tabulate(saved(in_memory(content)), rules=saved(mended.rules_file))
    assert again.to_csv() == mended.csv


def test_a_new_answer_can_mean_the_same_as_one_that_a_condition_names():
    rules = b"""[groups]
    abstainer = "Q1 == 'None'"
    "light+moderate" = "Q1 == '1-4'"
    "problem+binge" = "Q1 == '5+'"
    """
    content, file = "Q1\nNone\n1-4\n1-4\n5+\n12+\n12+\n", MemoryFile("r.toml", rules)
    (column,) = slot(preview(content, file), "Q1").columns
    answers = {("Q1", "Q1"): {"12+": meaning(column, '"5+"')}}
    mended = preview(content, file, answers=answers)
    assert counts(mended) == [1, 2, 3]
    assert b'"12+" = "5+"' in mended.rules.content


def test_a_likely_code_has_a_slot_though_the_rules_give_no_range():
    rules = MemoryFile("r.toml", RULES.replace('drinks = "0 to 20"', "").encode())
    shown = preview(export(99, ""), rules)
    doubted = [one for one in slot(shown, "drinks").columns[0].answers if one.doubtful]
    assert [(one.text, one.unknown) for one in doubted] == [("99", False)]
    assert counts(shown) == [2, 3, 5]
    mended = preview(export(99, ""), rules, answers={("drinks", "Q1"): {"99": None}})
    assert counts(mended) == [2, 3, 4]
    aside = 'Set aside: 2 with no answer to "drinks" (the column "Q1").'
    assert aside in mended.document.notices.notes


def test_a_code_among_the_years_can_be_set_aside():
    content = export().replace("101,2023", "101,99")
    (column,) = slot(preview(content, RULES_FILE), "year").columns
    assert [(one.text, one.doubtful) for one in column.answers] == [("99", True)]
    assert counts(preview(content, RULES_FILE, answers={("year", "year"): {"99": None}})) == [
        1,
        3,
        4,
    ]


def test_a_new_label_leaves_the_other_codes_as_they_were(as_sav):
    frame = pd.DataFrame({"year": 2023.0, "Q1": [0.0, 0, 1, 2, 5, 6, 98]})
    rules = MemoryFile("r.toml", RULES.replace("None = 0", "").encode())
    file = as_sav(frame, Q1={0: "Teetotal", 6: "Lots", 98: "Rather not"})
    assert preview(file, rules).fault.slots == ["drinks"]
    assert counts(preview(file, rules, answers={("drinks", "Q1"): {"Rather not": None}})) == [2] * 3


def test_a_meaning_that_breaks_the_rules_can_be_changed_back():
    rules = MemoryFile("r.toml", RULES.replace('"drinks == 0"', "\"drinks == 'None'\"").encode())
    shown = preview(export(), rules, answers={("drinks", "Q1"): {"None": None}})
    assert "can never hold" in shown.fault.error.problem
    assert 0 in [one.value for one in slot(shown, "drinks").columns[0].meanings]


def test_a_fault_in_a_rules_file_is_reported_plainly():
    shown = preview(export(), MemoryFile("ours.toml", b"[groups\n"))
    assert (shown.kind, shown.fault.error.file, shown.fault.excerpt) == ("rules", "ours.toml", None)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sav"])
def test_a_cell_is_corrected_in_any_format_and_labels_and_dates_survive(suffix, as_sav):
    frame = pd.DataFrame({"year": pd.Timestamp("2024-03-05 14:30"), "Q1": [0.0, 0, 1, 55, 5]})
    file = as_sav(frame, Q1={0: "None"}) if suffix == "sav" else in_memory(frame, f"s.{suffix}")
    excerpt = preview(file, RULES_FILE).fault.excerpt
    assert (excerpt.row, excerpt.column, float(dict(excerpt.rows)[5][1])) == (5, 1, 55)
    mended = preview(file, RULES_FILE, cells={(5, 1): "None"})
    assert mended.csv.splitlines()[1] == "2023,3,1,1"
    (note,) = (note for note in mended.table.surveys[0].notes if "corrected" in note)
    assert "None" not in note
    assert "55" not in note


def test_an_excerpt_is_a_small_window_on_a_wide_file():
    frame = pd.DataFrame({f"c{n}": ["x" * 200] * 300 for n in range(40)}).assign(year=2023)
    frame.insert(20, "Q1", ["1"] * 250 + ["lots"] + ["1"] * 49)
    excerpt = preview(frame, RULES_FILE).fault.excerpt
    assert list(excerpt.columns) == [0, 18, 19, 20, 21, 22, 23]
    assert excerpt.row_names == [f"line {n}" for n in (1, 250, 251, 252, 253, 254)]
    assert max(len(cell) for _, cells in excerpt.rows for cell in cells) == 60


def test_a_cell_too_many_or_a_repeated_heading_can_be_corrected():
    surplus = export().replace("103,2023,1,M", "103,2023,1,M,oops")
    repeated = export().replace("sex", "Q1")
    for content, cell, text in ((surplus, (4, 4), ""), (repeated, (1, 3), "sex")):
        excerpt = preview(content, RULES_FILE).fault.excerpt
        assert (excerpt.row, excerpt.column) == cell
        assert counts(preview(content, RULES_FILE, cells={cell: text})) == [2, 3, 4]


@pytest.mark.parametrize("rules", [None, DRAFT, "audit", RULES_FILE])
@pytest.mark.parametrize("content", [b"", b"a\n", b"PK\x03\x04x", b'a,b\n"1,2\n3,4\n', b"\0\xff\1"])
def test_a_useless_file_gives_a_fault(content, rules):
    assert isinstance(preview(MemoryFile("x", content), rules).fault.error, InputError)


def test_a_position_survives_pickling_and_narrowing():
    location = Location("a.csv").at("line 3", SheetPosition(",", 3, 1))
    error = pickle.loads(pickle.dumps(InputError("bad.", None, location).at("campus Elm")))
    assert (error.location.row, error.location.column) == (3, 1)


def test_a_file_is_parsed_once_and_earlier_choices_leave_no_trace(monkeypatch):
    file = in_memory(audit_export())
    every = [
        ReadingChoices({"by": "sex"}),
        ReadingChoices(cells={(2, 0): "9"}),
        ReadingChoices(corrections=Corrections({"campus": ("sex",)})),
        ReadingChoices({"year_starts": "1"}, DRAFT),
        ReadingChoices(),
    ]

    def seen(shown):
        return shown.csv, shown.rules_file, shown.question_map, shown.fault and shown.fault.excerpt

    afresh = [seen(OpenSurvey(file).preview(choices)) for choices in every]
    requests, body = [], DelimitedSheet.body
    monkeypatch.setattr(DelimitedSheet, "body", lambda *given: requests.append(0) or body(*given))
    survey = pickle.loads(pickle.dumps(OpenSurvey(file)))
    assert [seen(survey.preview(choices)) for choices in every] == afresh
    assert len(requests) == 1


def test_many_weights_and_timestamps_are_read_as_the_command_reads_them(monkeypatch):
    monkeypatch.setattr(bulk, "SMALLEST_BYTES", 0)
    random, size = np.random.default_rng(3), 1500
    frame = pd.DataFrame(
        {
            "year": pd.Timestamp("2022-01-01") + pd.to_timedelta(np.arange(size), "h") * 7,
            "Q1": random.integers(0, 9, size),
            "w": random.lognormal(size=size).round(5),
        }
    )
    shown = preview(frame, RULES_FILE, {"weight": ("w",)})
    assert shown.csv == fitting.tabulate(in_memory(frame), rules=shown.rules).to_csv()
    first = frame[frame.year < "2022-08-01"]
    expected = first.w[first.Q1 == 0].sum() * first.w.sum() / (first.w**2).sum()
    assert shown.table.surveys[0].counts[0, 0] == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["audit", "healthy_minds", "ncha3", "brfss", "nsduh", "yrbs"])
def test_each_instruments_labelled_export_repeats_and_takes_a_correction(name, as_sav, saved):
    frame, labels = getattr(simulated, name)(STUDENTS)
    if name == "brfss":  # SPSS allows no underscore at the start of a name
        frame = frame.loc[:, ~frame.columns.str.startswith("_")]
    for file in (in_memory(frame), as_sav(frame, **{n: labels[n] for n in frame if n in labels})):
        shown = preview(file)
        assert shown.csv == fitting.tabulate(saved(file)).to_csv()
        assert shown.csv == fitting.tabulate(saved(file), rules=saved(shown.rules_file)).to_csv()
        plain = preview(file, columns={"weight": (), "year": (), "campus": ()})
        assert counts(plain) == STUDENTS.counts(plain.table.surveys[0].columns)
