"""From the controls to the jobs' arguments, with no server."""

import inspect
import shlex

import pytest

import fitting
from fitting import InputError
from fitting.api.reading.records import ReadingChoices
from fitting.api.reading.survey import OpenSurvey
from fitting.api.scenarios import read_policies
from fitting.support import flags
from fitting.support.files import MemoryFile
from fitting.tables.values.options import ReadingOptions
from fitting.web import scenarios, settings
from fitting.web.edits import edited, with_scenarios
from fitting.web.uploads import file_name
from fitting.web.workspace import Workspace
from tests.support import HOSTILE, ROOT


def after(*edits):
    workspace = Workspace("survey")
    for name, *values in edits:
        workspace = edited(workspace, name, values)
    return workspace


def test_every_reading_option_has_a_control_and_every_control_an_option():
    assert {*settings.READING, "rules"} == {*ReadingOptions.__annotations__, "campus"}
    assert {*settings.ASSUMPTIONS} <= {*inspect.signature(fitting.fit_wetness).parameters}


@pytest.mark.parametrize("name", ["example", "published"])
def test_saved_scenarios_mean_the_same_after_passing_through_the_forms(name):
    path = ROOT / "data" / f"{name}.scenarios.toml"
    saved = MemoryFile(path.name, path.read_bytes())
    workspace = with_scenarios(with_scenarios(Workspace("survey"), saved), saved)
    first, again = (read_policies(one) for one in (saved, workspace.scenario_file))
    assert [(p.title, p.years, p.changes) for p in again] == [
        (p.title, p.years, p.changes) for p in first
    ]


def test_an_unnamed_scenario_is_named_for_what_it_does_and_a_typed_name_stays_text():
    add = (["scenarios", "add", 1],)
    workspace = after(
        *[add] * 4,
        (["scenarios", 0, 0, "amount"], "12,5"),
        (["scenarios", 1, 0, "direction"], scenarios.RAISE),
        (["scenarios", 2, "name"], HOSTILE),
        add,
    )
    policies = read_policies(workspace.scenario_file)
    assert [(one.title, one.changes[0].percent) for one in policies] == [
        ("Cut wetness by 12.5%", -12.5),
        ("My scenario", 40),
        (HOSTILE, -40),
        ("Cut wetness by 40%", -40),
        ("Cut wetness by 40% (2)", -40),
    ]


def test_corrections_belong_to_their_sheet_and_come_back_with_it():
    chosen = (["correction", "columns", "days"], "Q4"), (["cell", 3, 1], "40")
    elsewhere = after(*chosen, (["setting", "sheet"], "Other")).reading
    assert (elsewhere.corrections.columns, elsewhere.cells) == ({}, {})
    back = after(*chosen, (["setting", "sheet"], "Other"), (["setting", "sheet"],)).reading
    assert (back.corrections.columns, back.cells) == ({"days": ("Q4",)}, {(3, 1): "40"})


def test_a_message_names_the_controls_and_offers_their_values():
    error = InputError('"`n=`" is unclear.', 'Give `date_order="dmy"` or `date_order="mdy"`.')
    assert settings.remedies(error) == [("date_order", ["dmy", "mdy"])]
    assert settings.with_labels(str(error)) == (
        '"`n=`" is unclear. Give the setting "Dates: Day first" or the setting '
        '"Dates: Month first".'
    )


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        ([("at", "12")], 'Start it earlier, or raise "Years to run".'),
        ([("amount",)], '"Per cent": "" is not a number. Type one.'),
        (
            [("what", "leaving"), ("groups",)],
            '"For these groups": none is ticked. Tick at least one.',
        ),
    ],
)
def test_an_error_in_a_scenario_names_its_field_and_no_file(edits, said):
    changed = ((["scenarios", 0, 0, key], *values) for key, *values in edits)
    with pytest.raises(InputError) as caught:
        read_policies(after((["scenarios", "add"],), *changed).scenario_file)
    message = str(scenarios.about_the_form(caught.value))
    assert message.startswith("scenario ")
    assert message.endswith(said)


def test_a_goal_can_be_only_for_groups_that_the_survey_tells_apart():
    preview = OpenSurvey(MemoryFile("a.txt", b"36% binge, n = 800")).preview(ReadingChoices())
    options = after((["setting", "goal"], "30")).form_options("plan", preview)
    assert options == {"goal": "problem+binge=30%"}
    assert "binge" not in settings.CONTROLS["goal_group"].choices(preview)


def test_a_command_survives_the_shell():
    options = {"keep": HOSTILE, "skip_bad_campuses": True, "show_small_counts": False}
    assert shlex.split(flags.command_line("what_if", "-it's.csv", options)) == [
        *("campusfit", "whatif", "./-it's.csv", "--keep", HOSTILE, "--skip-bad-campuses")
    ]


@pytest.mark.parametrize(
    ("given", "safe"),
    [("../../a.csv", "__.._a.csv"), ("C:\\b\n.csv", "__b_.csv"), ("Fall  2025?", "Fall  2025?")],
)
def test_a_files_name_cannot_lead_out_of_the_folder_it_is_saved_in(given, safe):
    assert file_name(given) == safe
