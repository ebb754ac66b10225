"""Rules that were saved from one export, on the next."""

import pickle
import re

import pytest

import fitting
from fitting.api.reading.records import DRAFT, ReadingChoices
from fitting.api.reading.survey import OpenSurvey
from fitting.errors import InputError
from fitting.support.files import MemoryFile
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.rewording import asks_otherwise
from fitting.web import edits
from fitting.web.workspace import Workspace

OFTEN = "How often do you drink alcohol?"
USUAL = "On a typical occasion, how many drinks do you have?"
BINGES = "Over the last two weeks, how many times have you had five or more drinks at a sitting?"
OTHERS = "How many drinks do you think the typical student has on a typical occasion?"
AGE, SIBLINGS = "How old are you?", "How many brothers and sisters do you have?"
# Twenty students: 2 abstainers, 4 light, 6 moderate and 8 binge drinkers. Every other one is 19.
TRUTH, AGED_19 = [2, 4, 6, 8], [1, 2, 3, 4]
ANSWERS = {
    OFTEN: ["Never"] * 2 + ["Monthly or less", "2-4 times a month"] * 9,
    USUAL: [""] * 2 + [1, 2] * 2 + [3, 4] * 3 + [5, 6] * 4,
    BINGES: [""] * 2 + ["None"] * 10 + ["1 time", "2 times"] * 4,
    OTHERS: [7, 8] * 10,
    AGE: [19, 24] * 10,
    SIBLINGS: [0, 1] * 10,
}
FIRST = {"Q1": OFTEN, "Q2": USUAL, "Q3": BINGES, "Q4": OTHERS, "Q5": AGE, "Q6": SIBLINGS}
RENUMBERED = FIRST | {"Q2": OTHERS, "Q4": USUAL}


def export(questions=FIRST, *changes):
    """As Qualtrics writes it. Each of `changes` replaces one text by another."""
    rows = [
        ["StartDate", "ResponseId", *questions],
        ["Start Date", "Response ID", *(f'"{one}"' for one in questions.values())],
        *(
            ["03/10/2024", f"R_{n // 2}", *(ANSWERS[one][n] for one in questions.values())]
            for n in range(20)
        ),
    ]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    for old, new in changes:
        text = text.replace(old, new)
    return MemoryFile("survey.csv", text.encode())


def preview(file, rules, options=None, **corrections):
    choices = ReadingChoices(options or {}, rules, Corrections(**corrections))
    return pickle.loads(pickle.dumps(OpenSurvey(file).preview(choices)))


def saved(**options):
    return preview(export(), DRAFT, {"date_order": "mdy"} | options).rules_file


def counts(result):
    surveys = result.table.surveys if hasattr(result, "table") else result.campuses
    return surveys[0].counts.sum(axis=0).tolist()


def slot(shown, name):
    return next(one for one in shown.question_map.slots if one.name == name)


def edited(rules, old, new):
    assert old.encode() in rules.content
    return MemoryFile(rules.name, rules.content.replace(old.encode(), new.encode()))


@pytest.fixture(scope="module")
def rules():
    return saved()


def test_a_renumbered_question_is_refused_with_both_wordings_and_its_new_column(rules):
    assert counts(fitting.tabulate(export(), rules=rules)) == TRUTH
    text = re.sub(r"(?s)unsettled = \[.*?\n\]", "", fitting.suggest_rules(export()))
    drafted = MemoryFile("d.toml", text.encode())
    for own in (rules, drafted):
        with pytest.raises(InputError) as refusal:
            fitting.tabulate(export(RENUMBERED), rules=own, date_order="mdy")
        assert all(one in str(refusal.value) for one in (USUAL, OTHERS, 'now in column "Q4"'))


def test_a_heading_that_is_gone_is_traced_by_its_question(rules):
    with pytest.raises(InputError, match='is now in column "Q9"'):
        fitting.tabulate(export(FIRST, ("Q2", "Q9")), rules=rules)


def test_the_slot_of_a_renumbered_question_mends_the_rules_and_their_wording(rules):
    assert preview(export(RENUMBERED), rules).fault.slots == ["drinks"]
    mended = preview(export(RENUMBERED), rules, columns={"drinks": ("Q4",)})
    assert mended.ready
    assert counts(fitting.tabulate(export(RENUMBERED), rules=mended.rules_file)) == TRUTH
    assert preview(export(), mended.rules_file).fault.slots == ["drinks"]


@pytest.mark.parametrize(("questions", "columns"), [(RENUMBERED, {}), (FIRST, {"drinks": ("Q4",)})])
def test_another_question_is_used_only_once_that_is_ticked(rules, questions, columns):
    asked = preview(export(questions), rules, columns=columns)
    (question,) = asked.question_map.questions
    assert not asked.ready
    assert USUAL in question
    assert OTHERS in question
    meant = preview(export(questions), rules, columns=columns, settled=frozenset([question]))
    assert meant.ready
    assert counts(fitting.tabulate(export(questions), rules=meant.rules_file)) == [2, 0, 10, 8]


def test_a_heading_that_was_the_question_counts_as_the_wording():
    codes = export().content.decode().splitlines(True)[0]
    rules = preview(export(FIRST, (codes, "")), DRAFT, {"date_order": "mdy"}).rules_file
    later = export(FIRST, (codes, ""), (USUAL, edit := USUAL.replace("have", "usually have")))
    assert preview(later, rules, columns={"drinks": (edit,)}).ready
    (question,) = preview(later, rules, columns={"drinks": (OTHERS,)}).question_map.questions
    assert USUAL in question


def test_a_small_edit_is_noted_and_case_or_a_missing_wording_is_not(rules):
    def notes(*changes):
        result = fitting.tabulate(export(FIRST, *changes), rules=rules)
        assert counts(result) == TRUTH
        return " ".join(result.campuses[0].notes)

    assert "taken as the same question" in notes(("do you have?", "do you usually have?"))
    assert "same question" not in notes((USUAL, USUAL.upper().rstrip("?")))
    assert "same question" not in notes((export().content.decode().splitlines(True)[1], ""))


@pytest.mark.parametrize(
    ("old", "new", "is_another"),
    [
        (USUAL, "12. On a <b>typical</b> occasion how many drinks do you have (2025)?", False),
        (USUAL, "On a typical ocassion, how many alcoholic drinks do you have?", False),
        (USUAL, f"A drink is a can of beer, a glass of wine or a shot. {USUAL}", False),
        (BINGES, BINGES.replace("last two weeks", "past 14 days").replace("five", "5"), False),
        (BINGES, BINGES[:80], False),
        ("Survey weight, 2023-24", "Survey weight, 2024-25", False),
        (USUAL, "On a typical occasion, how many drinks do your friends have?", True),
        (USUAL, "On a typical occasion, how many caffeinated drinks do you have?", True),
        (OFTEN, "How often do you drink coffee?", True),
        (OFTEN, "How often do you drink alcohol before driving?", True),
        (BINGES, BINGES.replace("two weeks", "12 months"), True),
        (BINGES, BINGES.replace("five", "four"), True),
        ("How many drinks do you have? - Friday", "How many drinks do you have? - Monday", True),
        ("Start Date", "End Date", True),
        ("¿Cuántas bebidas suele tomar?", "¿Cuántas horas duerme cada noche?", True),
    ],
)
def test_an_edit_is_told_from_another_question(old, new, is_another):
    assert asks_otherwise(old, new) is is_another


def test_loaded_rules_show_each_column_in_use_with_its_answers(rules):
    shown = preview(export(), rules)
    given = {
        one.label: {answer.text: answer.count_given for answer in one.columns[0].answers}
        for one in shown.question_map.slots
        if not one.design
    }
    assert given["How often they drink"]["Never"] == 2
    assert given["Usual number of drinks"]["3"] == 3
    assert given["Binges"]["2 times"] == 4
    assert shown.rules_file == rules


def test_a_new_answer_is_offered_the_meanings_of_the_first_year(rules):
    later = export(FIRST, ("2 times", "Almost daily"))
    shown = preview(later, rules)
    (column,), (first,) = (slot(s, "heavy").columns for s in (shown, preview(export(), DRAFT)))
    assert column.meanings == first.meanings
    assert shown.fault.error.remedy.startswith("Choose what it means")
    binges = next(one.value for one in column.meanings if one.label == "Binges")
    mended = preview(later, rules, answers={("heavy", "Q3"): {"Almost daily": binges}})
    assert counts(fitting.tabulate(later, rules=mended.rules_file)) == TRUTH


@pytest.mark.parametrize("edit", [('heavy = "binge"', ""), ("heavy >= 1", "heavy >= 2")])
def test_no_role_is_guessed_from_a_name_or_kept_once_its_numbers_mean_otherwise(rules, edit):
    (column,) = slot(preview(export(), edited(rules, *edit)), "heavy").columns
    assert [one.label for one in column.meanings] == ["0", "1", "2", "No answer"]


@pytest.mark.parametrize(
    ("options", "expected", "year"),
    [
        ({"keep": "Q5 < 20"}, AGED_19, 2023),
        ({"keep": f"`{AGE}` < 20"}, AGED_19, 2023),
        ({"one_row_per": "ResponseId"}, AGED_19, 2023),
        ({"year_starts": "1"}, TRUTH, 2024),
        ({"date_order": "dmy"}, TRUTH, 2024),
    ],
)
def test_the_rules_hold_the_lasting_options(options, expected, year):
    rules = saved(**options)
    alone = fitting.tabulate(export(), rules=rules)
    assert (counts(alone), alone.campuses[0].years) == (expected, (year,))
    both = fitting.tabulate(export(), rules=rules, **options)
    assert (repr(alone), alone.to_dict()) == (repr(both), both.to_dict())
    again = preview(export(), rules)
    assert (again.csv, again.rules_file) == (alone.to_csv(), rules)


def test_an_option_replaces_the_default_and_the_result_says_who_was_counted():
    rules = saved(keep="Q5 < 20", year_starts="1")
    assert '"Q5 < 20" holds' in repr(fitting.tabulate(export(), rules=rules))
    other = fitting.tabulate(export(), rules=rules, keep="Q5 > 0", year_starts=8)
    assert (counts(other), other.campuses[0].years) == (TRUTH, (2023,))
    assert '"Q5 > 0" holds' in repr(other)


def test_a_column_that_only_a_default_names_is_held_to_its_wording_too():
    rules, swapped = saved(keep="Q5 < 20"), export(FIRST | {"Q5": SIBLINGS, "Q6": AGE})
    with pytest.raises(InputError, match='now in column "Q6"'):
        fitting.tabulate(swapped, rules=rules)
    mended = preview(swapped, rules, {"keep": "Q6 < 20"})
    assert counts(fitting.tabulate(swapped, rules=mended.rules_file)) == AGED_19


@pytest.mark.parametrize("line", ['keep = "height < 20"', "year_starts = 13", 'by = "Q5"'])
def test_a_bad_default_is_traced_to_the_rules(rules, line):
    with pytest.raises(InputError, match=r"survey.rules.toml, \[reading\]"):
        fitting.tabulate(export(), rules=edited(rules, "[reading]", f"[reading]\n{line}"))


def test_first_format_rules_become_the_second_when_they_take_an_option():
    text = b"format_version = 1\n[groups]\nabstainer = \"Q1 == 'Never'\"\nother = true\n"
    file = export(FIRST, ("Monthly or less", "1"), ("2-4 times a month", "2"))
    kept = preview(file, MemoryFile("r.toml", text), {"keep": "Q5 < 20"}).rules_file
    assert kept.content.startswith(b"format_version = 2\n")
    assert counts(fitting.tabulate(file, rules=kept)) == [1, 9]


def test_the_app_shows_loaded_settings_and_can_clear_them(rules):
    loaded = edits.with_rules(Workspace("survey"), saved(keep="Q5 < 20"))
    assert loaded.settings["keep"] == "Q5 < 20"
    assert counts(OpenSurvey(export()).preview(loaded.reading)) == AGED_19
    cleared = OpenSurvey(export()).preview(edits.edited(loaded, ["setting", "keep"], []).reading)
    assert counts(cleared) == counts(fitting.tabulate(export(), rules=cleared.rules)) == TRUTH
    assert "keep" not in edits.with_rules(loaded, rules).settings
