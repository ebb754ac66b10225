import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fitting
from benchmarks.drafts.clicking import is_mended_by_clicks
from benchmarks.drafts.files import labelled
from benchmarks.drafts.scoring import exports_of
from benchmarks.drafts.students import Students, binned, yes_no
from fitting.support.files import MemoryFile
from fitting.tables.formats.table_file import open_table_file
from fitting.tables.respondents.export import read_export
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.rules_file import load_rules
from fitting.tables.respondents.suggest.drafter import Drafter
from fitting.tables.values.options import Reading

DRINKS = {"1": 1, "2": 3, "3": 5, "4": 7}
CORE = {"days": ("Q7",), "drinks": ("Q3",), "heavy": ("Q9",)}
CORE_ANSWERS = {
    ("days", "Q7"): {"1": 1, "2": 1, "3": 1, "4": 0},
    ("drinks", "Q3"): DRINKS,
    ("heavy", "Q9"): {"Nie": 0, "Manchmal": 1, "Oft": 1},
}


def opaque(seed=1, count=300):
    """Simulated students, and an export whose headings say nothing."""
    s = Students(seed, count)
    heavy = s.group == "problem+binge"
    columns = {
        "Q1": s.pick("Wave A", "Wave B"),
        "Q2": s.pick(1, 2, 3, 4, 5),
        "Q3": s.asked(binned(s.usual, {1: 1, 3: 2, 5: 3, 7: 4}), ""),
        "Q4": s.pick("Nord", "Süd", "Anderswo"),
        "Q5": s.pick("Student", "Student", "Student", "Staff", "O'Neil's \"lab\"", ""),
        "Q6": s.pick(0.5, 1.25, 3.0),
        "Q7": binned(s.days, {0: 4, 1: 3, 3: 2, 8: 1}),
        "Q8": [f"secret story number {n} about Kim" for n in range(count)],
        "Q9": s.asked(binned(s.binges, {0: "Nie", 1: "Manchmal", 3: "Oft"}), ""),
        "Q10": s.asked(yes_no(s.chance(0.1 + 0.4 * heavy), "Ja", "Nein"), ""),
        "Q11": s.asked(yes_no(s.chance(0.1 + 0.4 * heavy), 1, 2), ""),
        "Q12": s.times(s.pick(2021, 2022), "%Y-%m-%d %H:%M"),
        "Q13": range(700100, 700100 + count),
        "Q14": [""] * count,
        "Q15": np.where(s.chance(0.03), 99, s.weekly),
        "Q16": pd.Series(s.group).map(
            {"abstainer": "K", "light": "B", "moderate": "X", "problem+binge": "A"}
        ),
        "Q17": [f"{n} secret" if n % 30 == 0 else most for n, most in enumerate(s.most)],
        "Email": [f"kim{n % 20}@example.org" for n in range(count)],
    }
    return s, pd.DataFrame(columns)


def as_file(frame):
    return MemoryFile("export.csv", frame.to_csv(index=False).encode())


def drafter_of(frame):
    return Drafter(open_table_file(as_file(frame), Reading()))


def as_rules(draft):
    return MemoryFile("rules.toml", draft.rules_text.encode())


def counts(frame, draft):
    found = Counter()
    for survey in fitting.tabulate(as_file(frame), rules=as_rules(draft)):
        found.update(dict(zip(survey.columns, survey.counts.sum(axis=0), strict=True)))
    return +found


def columns_of(draft):
    return {slot.name: slot.columns for slot in draft.question_map.slots if slot.columns}


def headings_of(draft):
    return {name: [one.heading for one in own] for name, own in columns_of(draft).items()}


def only(drafter, columns, answers=None):
    """Corrections that leave no guess standing."""
    slots = drafter.corrected(Corrections()).question_map.slots
    return Corrections({slot.name: () for slot in slots} | columns, answers or {})


@pytest.fixture(scope="module")
def survey():
    students, frame = opaque()
    return students, frame, drafter_of(frame)


def test_an_opaque_export_is_mapped_by_corrections_alone(survey):
    students, frame, drafter = survey
    draft = drafter.corrected(only(drafter, CORE, CORE_ANSWERS))
    assert counts(frame, draft) == Counter(students.group)
    assert not draft.question_map.questions
    assert "Chosen: binges" in draft.rules_text
    assert not any(word in draft.rules_text for word in ("Guess", "secret", "kim", "unsettled"))
    assert dict(draft.question_map.groups)["moderate"].endswith('3 or more usual drinks in "Q3".')


def test_signs_years_campuses_weights_and_filters_are_all_followed(survey):
    students, frame, drafter = survey
    columns = {"year": ("Q1",), "campus": ("Q4",), "weight": ("Q6",), "status": ("Q5",)}
    answers = {
        ("year", "Q1"): {"Wave A": 2019, "Wave B": 2022},
        ("campus", "Q4"): {"Anderswo": None},
        ("status", "Q5"): {"Staff": 0, "O'Neil's \"lab\"": 0},
        ("sign", "Q10"): {"Ja": 1, "Nein": 0},
        ("sign", "Q11"): {"1": 1, "2": 0},
    }
    corrections = only(drafter, CORE | columns | {"sign": ("Q10", "Q11")}, CORE_ANSWERS | answers)
    result = fitting.tabulate(as_file(frame), rules=as_rules(drafter.corrected(corrections)))
    rows = frame.assign(group=students.with_problems([frame.Q10 == "Ja", frame.Q11 == 1]))
    rows = rows[rows.Q5.isin(["Student", ""])]
    years = (2019, 2022)
    assert {one.campus: one.years for one in result} == {"Nord": years, "Süd": years}
    for one in result:
        for wave, found in zip(("Wave A", "Wave B"), one.counts, strict=True):
            own = rows[(one.campus == rows.Q4) & (wave == rows.Q1)]
            kish = own.Q6.sum() / (own.Q6**2).sum()
            assert found == pytest.approx(
                [own.Q6[own.group == g].sum() * kish for g in one.columns]
            )


def test_numbered_waves_wait_until_each_has_its_year(survey):
    _, frame, drafter = survey
    years = {code: 2015 + int(code) for code in "12345"}
    half, whole = (
        drafter.corrected(only(drafter, CORE | {"year": ("Q2",)}, {("year", "Q2"): given}))
        for given in ({"1": 2016}, years)
    )
    assert (len(half.question_map.need_choice), "year =" in half.rules_text) == (1, False)
    (found,) = fitting.tabulate(as_file(frame), rules=as_rules(whole))
    assert (found.years, whole.question_map.need_choice) == (tuple(years.values()), set())


def test_a_scale_from_0_that_runs_backwards(survey):
    students, frame, _ = survey
    frame = frame.assign(Q7=frame.Q7 - 1)
    answers = CORE_ANSWERS | {("days", "Q7"): {"0": 1, "1": 1, "2": 1, "3": 0}}
    drafter = drafter_of(frame)
    assert counts(frame, drafter.corrected(only(drafter, CORE, answers))) == Counter(students.group)


def test_a_ready_made_group_in_letters(survey):
    students, frame, drafter = survey
    corrections = Corrections({"style": ("Q16",)})
    blank = drafter.corrected(corrections)
    assert (blank.rules_text, len(blank.question_map.need_choice)) == ("", 1)
    answers = {("style", "Q16"): {"K": 0, "B": 1, "X": 2, "A": 4}}
    draft = drafter.corrected(replace(corrections, answers=answers))
    assert counts(frame, draft) == Counter(students.group)


def test_codes_that_were_guessed_are_doubted_until_corrected_or_confirmed(survey):
    _, _, drafter = survey
    corrections = only(drafter, CORE, {k: v for k, v in CORE_ANSWERS.items() if k[0] != "drinks"})
    draft = drafter.corrected(corrections)
    (question,) = draft.question_map.questions
    (drinks,) = columns_of(draft)["drinks"]
    assert [(one.text, one.doubtful) for one in drinks.answers] == [
        *((code, True) for code in DRINKS),
        ("", False),
    ]
    # It keeps its words when the year changes.
    columns = {**corrections.columns, "year": ("Q12",)}
    ticked = drafter.corrected(replace(corrections, columns=columns, settled=frozenset([question])))
    assert ticked.question_map.questions == {question: True}
    assert not any(one.doubtful for one in columns_of(ticked)["drinks"][0].answers)


def test_answers_in_another_language_are_guessed_and_doubted(survey):
    _, _, drafter = survey
    (binges,) = columns_of(drafter.corrected(only(drafter, CORE)))["heavy"]
    guessed = {one.text: one.value for one in binges.answers if one.doubtful}
    assert guessed == CORE_ANSWERS["heavy", "Q9"]


def test_correcting_one_answer_leaves_the_others_as_they_were(survey):
    _, _, drafter = survey
    before, after = (
        columns_of(drafter.corrected(only(drafter, CORE, answers)))["days"][0].answers
        for answers in ({}, {("days", "Q7"): {"3": 0}})
    )
    assert [one.value for one in before] == [1, 1, 1, 0]
    assert [one.value for one in after] == [1, 1, 0, 0]


def test_a_long_run_of_numbers_is_cut_short_and_keeps_its_code(survey):
    _, _, drafter = survey
    (total,) = columns_of(drafter.corrected(only(drafter, {"total_drinks": ("Q15",)}))).popitem()[1]
    first, *_, last = total.answers
    assert (first.text, first.value, last.text, last.value) == ("0", 0, "99", None)
    assert len(total.answers) < 20
    assert "stand for themselves" in total.holds


def test_a_column_leaves_the_slot_that_it_was_guessed_for_and_nothing_else_moves():
    s = Students(2, 100)
    usual, weekend = "Usual drinks per occasion", "Usual drinks on a night out"
    columns = {
        "Do you drink?": yes_no(s.drinks),
        usual: s.usual,
        weekend: s.usual,
        "Binges": s.binges,
    }
    drafter = drafter_of(pd.DataFrame(columns))
    first = drafter.corrected(Corrections())
    assert headings_of(first) == {
        "drank": ["Do you drink?"],
        "drinks": [usual],
        "heavy": ["Binges"],
    }
    moved = drafter.corrected(Corrections({"most_drinks": (usual,)}))
    assert headings_of(moved).keys() == {"drank", "heavy", "most_drinks"}
    assert drafter.corrected(Corrections()) == first


@pytest.mark.parametrize(
    ("slot", "heading", "why"),
    [
        ("drinks", "Q8", "free text"),
        ("drinks", "Q12", "dates"),
        ("drinks", "Q13", "ids"),
        ("drinks", "Q14", "empty"),
        ("campus", "Email", "personal"),
        ("status", "Q8", "too many different answers"),
        ("year", "Q13", "no years"),
        ("weight", "Q4", "few numbers"),
        ("most_drinks", "Q9", "chosen for both"),
    ],
)
def test_a_silly_choice_is_explained_and_cannot_be_confirmed(survey, slot, heading, why):
    _, _, drafter = survey
    corrections = only(drafter, CORE | {slot: (heading,)})
    (question,) = drafter.corrected(corrections).question_map.need_choice
    draft = drafter.corrected(replace(corrections, settled=frozenset([question])))
    assert (why in question, draft.question_map.questions[question]) == (True, False)
    assert [(one.heading, one.answers) for one in columns_of(draft)[slot]] == [(heading, ())]


@pytest.mark.parametrize(
    "corrections",
    [
        Corrections({"drink": ("Q3",)}),
        Corrections({"drinks": ("Q99",)}),
        Corrections({"drinks": ("Q3",)}, {("drinks", "Q3"): {"1": float("nan")}}),
        Corrections({"style": ("Q16",)}, {("style", "Q16"): {"K": 7}}),
    ],
)
def test_corrections_that_no_control_offers_are_refused(survey, corrections):
    with pytest.raises(fitting.InputError):
        survey[2].corrected(corrections)


def test_what_students_typed_is_set_aside_unseen():
    told = ["ask Kim", "none since Kim and I broke up"]
    frame = pd.DataFrame({"Drinks per occasion": [0, 1, 3, 8, "about 2"] * 3 + told})
    draft = drafter_of(frame).corrected(Corrections())
    assert "Kim" not in repr(draft)
    assert any("own words" in question for question in draft.question_map.questions)
    assert counts(frame, draft) == {"abstainer": 3, "light": 6, "moderate": 3, "problem+binge": 3}


def test_the_rules_repeat_on_the_next_export_and_refuse_a_new_code(survey):
    _, _, drafter = survey
    draft = drafter.corrected(only(drafter, CORE, CORE_ANSWERS))
    students, later = opaque(seed=7, count=200)
    assert counts(later, draft) == Counter(students.group)
    light = np.flatnonzero(students.group == "light")[0]
    later.loc[light, "Q3"] = 5  # which is also the worth of code 3
    assert counts(later, draft) == Counter(students.group) - Counter(["light"])
    later.loc[light, "Q3"] = 6
    with pytest.raises(fitting.InputError, match="out of range"):
        counts(later, draft)


def test_a_labelled_choice_that_nobody_made_is_provided_for(tmp_path):
    labels = {1: "None", 2: "1-2", 3: "3-4", 4: "5 or more", 9: "No response"}
    path = labelled(tmp_path, "sav", {"V1": ("Drinks per occasion", [1, 2, 3] * 4, labels)})
    draft = Drafter(open_table_file(path, Reading())).corrected(Corrections())
    labelled(tmp_path, "sav", {"V1": ("Drinks per occasion", [1, 2, 3, 4, 4, 9], labels)})
    (later,) = fitting.tabulate(path, rules=as_rules(draft))
    assert later.counts.tolist() == [[1, 1, 1, 2]]


def test_a_row_of_totals_and_a_repeated_header_are_no_answers(survey):
    _, frame, _ = survey
    frame = frame[["Q1", "Q3", "Q7", "Q9"]]
    strays = pd.DataFrame([frame.columns, ["Total", 454, 742, ""]], columns=frame.columns)
    clean, dirty = drafter_of(frame), drafter_of(pd.concat([frame, strays]))
    assert dirty.corrected(Corrections(CORE)) == clean.corrected(Corrections(CORE))


def test_an_answer_with_no_guess_is_unknown_until_it_is_given_a_meaning(survey):
    _, _, drafter = survey
    for given, unknown in (({}, {"Ja", "Nein"}), ({"Ja": None}, {"Nein"})):
        draft = drafter.corrected(only(drafter, {"heavy": ("Q10",)}, {("heavy", "Q10"): given}))
        assert {one.text for one in columns_of(draft)["heavy"][0].answers if one.unknown} == unknown


def test_bare_headings_are_offered_with_their_answers(survey):
    assert [survey[2].headings[one] for one in ("Q2", "Q8", "Q9", "Email")] == [
        "Q2 (1 to 5)",
        "Q8 (free text)",
        "Q9 (Manchmal, Nie, Oft)",
        "Email (personal)",
    ]


def test_subgroups_are_offered_from_shared_answers_only(survey):
    offered = set(survey[2].subgroup_headings)
    assert {"Q1", "Q2", "Q4"} <= offered
    assert not offered & {"Q8", "Q12", "Q13", "Q14", "Email"}


def random_corrections(drafter, rng):
    slots = [slot.name for slot in drafter.corrected(Corrections()).question_map.slots]
    headings = list(drafter.headings)
    chosen = rng.sample(slots, rng.randint(0, 6))
    columns = {slot: tuple(rng.sample(headings, rng.choice([0, 1, 1, 1, 2]))) for slot in chosen}
    answers = {
        (slot, column.heading): {
            answer.text: rng.choice(column.meanings).value
            for answer in column.answers
            if rng.random() < share
        }
        for slot, own in columns_of(drafter.corrected(Corrections(columns))).items()
        for column in own
        for share in [rng.choice([0, 0.3, 1])]
    }
    return Corrections(columns, answers)


def check_corrections(drafter, table_file, corrections):
    """The rules load, and read every answer on show as it is shown."""
    draft = drafter.corrected(corrections)
    assert not any(private in repr(draft) for private in ("secret", "@example", "7001"))
    shown = [(slot, column) for slot, own in columns_of(draft).items() for column in own]
    for _, column in shown:
        assert {one.value for one in column.answers} <= {one.value for one in column.meanings}
    if not draft.rules_text:
        assert draft.question_map.need_choice
        return
    rules = load_rules(as_rules(draft))
    try:
        export = read_export(table_file, rules, Reading())
    except fitting.InputError as error:
        assert "gives each student's class" in str(error)  # noqa: PT017
        return
    for slot, column in shown:
        read = export.answers.get(rules.short_name(column.heading))
        if column.idle or read is None or slot in ("status", "campus"):
            continue
        assert all(read.known)
        worths = dict(read.meanings)
        for text, _, value, *_ in column.answers:
            if text in worths and value != -1:
                worth = None if np.isnan(worths[text]) else worths[text]
                coarse = slot in ("days", "drank", "heavy", "sign") and worth and value
                assert worth == value or coarse, (slot, text)


@pytest.mark.parametrize("tries", [25, pytest.param(300, marks=pytest.mark.slow)])
def test_random_corrections_give_rules_that_read_as_shown(survey, tries):
    _, frame, drafter = survey
    table_file, rng = open_table_file(as_file(frame), Reading()), random.Random(tries)
    for _ in range(tries):
        corrections = random_corrections(drafter, rng)
        check_corrections(drafter, table_file, corrections)
    assert drafter.corrected(corrections) == drafter_of(frame).corrected(corrections)


@pytest.mark.slow
@pytest.mark.parametrize("make", exports_of("development").values())
def test_simulated_exports_are_mended_by_one_correction_at_most(make, tmp_path):
    assert is_mended_by_clicks(make(tmp_path))
