import itertools
import re

import numpy as np
import pandas as pd
import pytest

import fitting
from fitting.reporting.views.sections.disclosure import Disclosure
from fitting.reporting.views.sections.reading import rows_in_words
from fitting.tables.respondents.tally import Tally
from fitting.tables.survey import GROUPS, Survey
from tests import recovery

# Two large subgroups, and three students who are in neither.
FEW_LEFT_OVER = np.array([[[150, 200, 160], [240, 290, 170], [1, 0, 2]]])


@pytest.mark.parametrize(
    ("counts", "hidden"),
    [
        ([5, 0, 9, 20], [0, 0, 0, 0]),
        ([4, 0, 20, 9], [1, 0, 0, 1]),
        ([3, 4, 20, 9], [1, 1, 0, 0]),
        ([1, 1, 20, 9], [1, 1, 0, 1]),
        ([0, 3, 0, 0], [1, 1, 1, 1]),
        ([1, 1, 0, 0], [1, 1, 1, 1]),
    ],
)
def test_a_small_count_cannot_be_found_from_its_years_total(counts, hidden):
    survey = Survey("Elm", (1,), (*GROUPS[:3], "problem+binge"), np.array([counts], dtype=float))
    assert Disclosure.of(survey, False).hidden.tolist() == [hidden]


@pytest.mark.parametrize("tables", [4, pytest.param(40, marks=pytest.mark.slow)])
def test_integer_programming_recovers_no_small_count_or_sum(tables):
    random = np.random.default_rng(tables)
    drawn = (recovery.random_counts(random) for _ in range(tables))
    ranges = [one for counts in drawn for one in recovery.ranges_of_small_counts(counts)]
    assert len(ranges) > 3 * tables
    assert [one for one in ranges if one[2] == one[3]] == []


def test_students_in_no_subgroup_are_found_by_subtraction_only_if_counts_are_shown():
    hidden, shown = (list(recovery.ranges_of_small_counts(FEW_LEFT_OVER, s)) for s in (False, True))
    assert len(shown) == 6
    assert all(low == truth == high for _, truth, low, high in shown)
    assert all(high - low >= 3 for *_, low, high in hidden)


def test_a_large_subgroup_is_rounded_and_keeps_a_wider_comparison():
    result = fitting.tabulate(recovery.as_table(FEW_LEFT_OVER))
    hidden, shown = (
        {table.name: table.rows for table in recovery.tables(result._view("report", show).blocks)}
        for show in (False, True)
    )
    assert shown["surveyed"][0] == ["A", "510", "29%", "39%", "31%"]
    assert hidden["surveyed"][0] == ["A", "about 500", "about 30%", "about 40%", "about 30%"]
    (_, low, high), (_, wide_low, wide_high) = (
        map(float, re.findall(r"[-+]?\d[\d.]*", rows["differences"][0][1]))
        for rows in (shown, hidden)
    )
    assert wide_low < low < high < wide_high


def test_zeros_do_not_say_which_group_a_lone_student_is_in():
    counts = np.array([[[30, 20, 10], [0, 0, 1], [0, 0, 0]], [[30, 20, 10], [9, 8, 7], [0, 0, 0]]])
    _, lone = Disclosure.of(fitting.tabulate(recovery.as_table(counts))[0], False).subgroups
    assert lone.hidden[0].all()


def test_a_small_sum_of_two_years_does_not_hide_its_subgroups_other_shares():
    # The two abstainers of A cannot be made one, since a hidden count is taken to be at least 1.
    counts = np.array([[[1, 8, 20], [9, 7, 25], [0, 0, 0]], [[1, 9, 22], [8, 9, 30], [0, 0, 0]]])
    first, _ = Disclosure.of(fitting.tabulate(recovery.as_table(counts))[0], False).subgroups
    assert first.pooled.tolist() == [True, True, False]
    assert all(high - low >= 3 for *_, low, high in recovery.ranges_of_small_counts(counts))


def test_splitting_a_campus_does_not_change_which_of_its_own_counts_are_hidden():
    counts = np.array([[[30, 9, 1], [20, 8, 1], [0, 0, 0]], [[30, 9, 4], [20, 8, 3], [0, 0, 0]]])
    table = recovery.as_table(counts)
    split, whole = table, table[table.subgroup == "All"].drop(columns="subgroup")
    hidden = [Disclosure.of(fitting.tabulate(one)[0], False).hidden for one in (split, whole)]
    assert hidden[0].tolist() == hidden[1].tolist() == [[0, 1, 1], [0, 0, 0]]


@pytest.mark.slow
def test_a_page_with_its_charts_is_the_same_whatever_the_small_count():
    def page(small, **options):
        counts = np.array([[[9 - small, 12, small], [240 + small, 290, 173 - small], [0, 0, 0]]])
        html = fitting.tabulate(recovery.as_table(counts)).to_html(**options)
        return re.sub(r"\b[0-9a-f]{12,}\b", "", html)  # the input's checksum

    assert page(1) == page(2) == page(4)
    assert page(1, show_small_counts=True) != page(2, show_small_counts=True)


def test_the_intake_is_hidden_if_the_new_students_subgroup_is(write):
    drinks = [0] * 30 + [6] * 30 + [0] * 40 + [6] * 2
    export = pd.DataFrame({"class": ["first"] * 60 + ["last"] * 42, "drinks": drinks})
    rules = 'new_students = "new == 1"\n[groups]\nbinge = "drinks > 4"\nother = true'
    read = {"rules": write(rules, "r.toml")}
    export["new"] = (export["class"] == "first").astype(int)
    split, whole = (fitting.tabulate(export, by=by, **read)[0] for by in ("class", None))
    assert [Disclosure.of(one, False).hides_intake for one in (split, whole)] == [True, False]


def tally(filtered, reasons, by_year, classified=70):
    aside = sum(reasons)
    named = dict(zip(("a", "b"), reasons, strict=False)), dict(enumerate(by_year, 2020))
    return Tally(filtered + aside + classified, filtered, aside, classified, *named)


@pytest.mark.parametrize(
    "with_count",
    [
        lambda n: tally(n, [20], [20]),
        lambda n: tally(0, [n], [n]),
        lambda n: tally(8, [n, 20], [10, 10 + n]),
        lambda n: tally(8, [n, 1], [n + 1]),
        lambda n: tally(8, [10, 10], [n, 20 - n]),
        lambda n: tally(8, [10, 10], [10, 10 - n]),  # the rest have no year
        lambda n: tally(8, [20], [20], classified=n),
    ],
)
def test_the_row_tallies_read_the_same_whatever_the_small_count(with_count):
    said = {n: rows_in_words(with_count(n), show_small_counts=False) for n in range(1, 6)}
    assert all(said[a] == said[b] for a, b in itertools.combinations(range(1, 5), 2))
    assert said[5] == rows_in_words(with_count(5), True) or "under 5 with" in said[5][1]
