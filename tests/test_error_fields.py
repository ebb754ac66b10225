"""An error carries its file, place, option and remedy as fields, in any process."""

import io
import json

import openpyxl
import pytest

import fitting
from fitting.support.executor import Executor
from tests.support import GROUPS, HEADER, SCHOOL_17


def workbook(*rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Counts"
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def simulate(path):
    return fitting.simulate(path, 5, engine="gillespie", runs=2)


DECAY = '[compartments]\nS = 9\n[parameters]\nbeta = 1\n[flows]\nout = "S -> : {}"'
WRITE_A_COUNT = "Write the number of students, or 0 for none."
# By the file's name: its content, the job that reads it, and the place, option and remedy.
FAULTS = {
    "cell.xlsx": (
        workbook(["year", *GROUPS], [2021, 50, 60, "4o", 20, 70]),
        fitting.tabulate,
        ('sheet "Counts", cell D2', None, WRITE_A_COUNT),
    ),
    "line.csv": (
        HEADER + "1,50,60,40,20,70\n2,50,-6,40,20,70",
        fitting.tabulate,
        ('line 3, column "light"', None, WRITE_A_COUNT),
    ),
    "quote.csv": (
        HEADER + '1,"50,60,40,20,70\n2,50,6,40,20,70',
        fitting.tabulate,
        ("line 2", None, 'Close or remove the ".'),
    ),
    "own.rules.toml": (
        '[groups]\nabstainer = "drinks = 0"\nother = "drinks > 0"',
        lambda path: fitting.tabulate(SCHOOL_17, rules=path),
        ('[groups], key "abstainer"', None, 'To compare, write "==".'),
    ),
    "model.toml": (
        DECAY.format("bta * S"),
        fitting.load_model,
        ('flow "out"', None, 'Did you mean "beta"?'),
    ),
    "set.toml": (
        DECAY.format("beta * S"),
        lambda path: fitting.simulate(path, 1, set={"bta": 2}),
        (None, "set", 'Did you mean "beta"?'),
    ),
    "run.toml": (
        DECAY.format("beta / (S - 9)"),
        simulate,
        ('flow "out", run 1', None, fitting.errors.UNDEFINED),
    ),
    "scenarios.toml": (
        '[[scenarios]]\nname = "Early"\nchanges = [{ at = -1, what = "wetness", percent = -5 }]',
        lambda path: fitting.what_if(wetness=0.5, scenario=path),
        ('scenario "Early", change 1, key "at"', None, "Give 0 or more."),
    ),
    "scale.json": (
        json.dumps({"ranges": {"r25": {"dry": 1, "wet": 2}}}),
        lambda path: fitting.fit_wetness(SCHOOL_17, ranges=path),
        ('key "ranges"', None, "Add it."),
    ),
}
ERRORS = (fitting.InputError, fitting.ComputationError)


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_in_a_file_has_its_fields(name, write):
    content, job, (place, option, remedy) = FAULTS[name]
    with pytest.raises(ERRORS) as caught:
        job(write(content, name))
    error = caught.value
    assert (error.file, error.place, error.option, error.remedy) == (name, place, option, remedy)
    assert name not in error.problem
    assert str(error) == f"{error.location}: {error.problem} {remedy}"


@pytest.mark.parametrize(
    ("option", "value", "remedy"),
    [
        ("date_order", "ymd", 'Give "dmy" or "mdy".'),
        ("year_starts", 13, "Give its name, or a number from 1 to 12."),
        ("leaving", 25, "Give a rate per year from 0 to 5, such as 0.25 for a four-year stay."),
    ],
)
def test_a_fault_in_an_option_names_its_keyword(option, value, remedy):
    with pytest.raises(fitting.InputError) as caught:
        fitting.fit_wetness(SCHOOL_17, **{option: value})
    error = caught.value
    assert (error.file, error.place, error.option, error.remedy) == (None, None, option, remedy)


@pytest.mark.parametrize("name", ["cell.xlsx", "set.toml", "run.toml"])
def test_the_fields_survive_a_worker_process(name, write):
    content, job, expected = FAULTS[name]
    with pytest.raises(ERRORS) as caught:
        list(Executor(workers=2).each("Reading", job, [write(content, name)] * 2))
    error = caught.value
    assert (error.file, error.place, error.option, error.remedy) == (name, *expected)
