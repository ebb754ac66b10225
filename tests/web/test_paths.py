"""From a file to the downloads, by mouse, by keyboard and on a phone, against the command."""

import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import LAPTOP, PHONE, SCHOOL_17, strict_json
from tests.tables import simulated_instruments as coders
from tests.web.users import KeyboardUser, MouseUser

pytestmark = pytest.mark.slow

WAYS = {
    "mouse": (MouseUser, LAPTOP),
    "keyboard": (KeyboardUser, LAPTOP),
    "phone": (MouseUser, PHONE),
}


def taken_by(*ways):
    return pytest.mark.parametrize("user", ways, indirect=True)


@pytest.fixture
def user(request, arrive):
    return arrive(*WAYS[request.param])


@pytest.fixture
def command(run, tmp_path, monkeypatch):
    """Runs in the folder with the survey and the downloads, and gives the first campus's JSON."""
    monkeypatch.chdir(tmp_path)

    def first_campus(line):
        code, output, errors = run(*shlex.split(line.removeprefix("campusfit")), "--json")
        assert code == 0, errors
        return strict_json(output)["campuses"][0]

    return first_campus


def shown_counts(user):
    return [[float(cell.replace(",", "")) for cell in row[1:]] for row in user.counts()[1:]]


def read_the_result(user, campus):
    user.check_page()
    user.go("see the result")
    user.check_page()
    own = campus["own"]
    assert f"{own['wetness']:.2f}" in user.page.locator(".answer").all_inner_texts()
    assert "{:.2f} to {:.2f}".format(*own["interval"]) in user.text()


def compare_scenarios(user, command, survey):
    """Each finding on the page is that of a command which was written without the app's help."""
    user.go("Try policies")
    user.press("+ Cut wetness by 20%")
    user.fill("Per cent", "35")
    user.press("+ Strict penalties")
    user.press("Compare the scenarios")
    user.check_page()
    expected = command(f"whatif {survey} --cut 35 --penalty 2")["scenarios"]
    for title, scenario in zip(("Cut wetness by 35%", "Strict penalties"), expected, strict=True):
        row = user.page.locator(".policies tr", has_text=title).inner_text()
        shares = scenario["own"]["share"]
        assert any(f"{shares[group]:.1%}" in row for group in ("binge", "problem+binge"))


def set_a_goal_and_test_a_change(user, command, survey, year):
    user.go("Set a goal")
    user.choose("Group", "Problem and binge")
    user.fill("Goal, as a percentage of students", "22")
    user.press("Find what it takes")
    user.check_page()
    cut = command(f"plan {survey} --goal problem+binge=0.22")["own"]["cut_percent"]
    assert f"Cut {cut:.0f}%" in user.text()

    user.go("Test a past change")
    user.choose("First year of the policy", year)
    user.press("Test the change")
    user.check_page()
    change = command(f"evaluate {survey} --change-year {year}")["own"]
    assert f"{change['before']:.2f}" in user.text()
    assert f"{change['after']:.2f}" in user.text()


def repeat_from_the_downloads(user, command, folder, *jobs):
    """Each command that the page gives writes the very report that was downloaded."""
    user.go("Download")
    user.check_page()
    names = user.download_all(folder)
    lines = user.page.locator("#commands pre").all_inner_texts()
    assert (folder / "commands.txt").read_text().splitlines() == lines
    assert [line.split()[1] for line in lines] == list(jobs)
    for line in lines:
        report = folder / shlex.split(line)[-1]
        downloaded = report.read_bytes()
        report.unlink()
        command(line)
        assert report.read_bytes() == downloaded
    return names


@taken_by("mouse", "keyboard")
def test_a_table_of_counts(user, command, tmp_path):
    user.check_page()
    user.open_files(shutil.copy(SCHOOL_17, tmp_path / "Elm College.csv"))
    assert shown_counts(user) == pd.read_csv(SCHOOL_17).iloc[:, 1:].to_numpy().tolist()
    read_the_result(user, command("fit 'Elm College.csv'"))
    compare_scenarios(user, command, "'Elm College.csv'")
    repeat_from_the_downloads(user, command, tmp_path, "whatif")
    assert (tmp_path / "Elm College-counts.csv").read_text() == SCHOOL_17.read_text()


@taken_by("mouse", "keyboard")
def test_a_known_instrument(user, command, tmp_path):
    students = coders.Students(1500)
    frame, labels = coders.ncha3(students)
    year = students.random.choice([2021, 2022, 2023], len(frame))
    frame.astype(object).replace(labels).assign(Year=year).to_csv("ncha.csv", index=False)
    user.open_files(tmp_path / "ncha.csv")
    assert "NCHA III" in user.text("#kind")
    user.tick("2021")
    columns = ("abstainer", "light+moderate", "problem+binge")
    truth = [students.counts(columns, among=year == one) for one in (2022, 2023)]
    assert shown_counts(user) == truth
    subgroups = user.control("Subgroups").locator("option[value=N3Q77A]").inner_text()
    user.choose("Subgroups", subgroups)
    survey = "ncha.csv --years 2022:2023"
    read_the_result(user, command(f"fit {survey}"))
    assert "N3Q77A" in user.text()
    compare_scenarios(user, command, survey)
    assert "ncha.rules.toml" in repeat_from_the_downloads(user, command, tmp_path, "whatif")


def write_opaque_export(path, seed, years):
    """Headings and answers that tell a guesser nothing. Returns the true weighted counts."""
    students = coders.Students(900, seed)
    year = students.random.choice(years, 900)
    words = {0: "kuma", 1: "lesi", 2: "toro"}
    answers = {
        "V1": students.random.choice(["a", "b"], 900),
        "V2": students.answer([0], [1], [1, 2], [2], [1, 2]),
        "V3": students.answer([np.nan], [0], [1], [1, 2], [1, 2]),
        "V4": students.answer([np.nan], [0], [0], [1, 2], [1, 2]),
    }
    frame = pd.DataFrame(answers).astype(object).replace(words)
    frame.assign(V5=students.weight, V6=year).to_csv(path, index=False)
    columns = ("abstainer", "light", "moderate", "problem+binge")
    return [students.counts(columns, True, year == one) for one in years]


@taken_by("mouse", "keyboard", "phone")
def test_an_unknown_export_mapped_by_clicks_and_next_years_by_its_rules(user, command, tmp_path):
    truth = write_opaque_export(tmp_path / "ours.csv", 1, [2022, 2023])
    user.open_files(tmp_path / "ours.csv")
    user.check_page()
    assert user.page.locator("#next").count() == 0
    meanings = {
        ("How often they drink", "V2"): ["Does not drink", "Drinks", "Drinks"],
        ("Usual number of drinks", "V3"): ["1 drink", "3 drinks", "4 drinks"],
        ("Binges", "V4"): ["No binges", "Binges", "Binges"],
    }
    for (question, column), chosen in meanings.items():
        user.choose_column(question, column)
        for answer, meaning in zip(("kuma", "lesi", "toro"), chosen, strict=True):
            user.choose(f"{question}: meaning of {answer}", meaning)
    user.choose_column("Year of the survey", "V6")
    user.choose_column("Survey weight", "V5")
    user.check_page()
    user.confirm_guesses()
    assert_allclose(shown_counts(user), truth, atol=0.5)  # the page rounds them

    clean = pd.DataFrame(truth, columns=["abstainer", "light", "moderate", "problem+binge"])
    clean.assign(year=[2022, 2023]).to_csv("truth.csv", index=False)
    read_the_result(user, command("fit truth.csv"))
    compare_scenarios(user, command, "truth.csv")
    set_a_goal_and_test_a_change(user, command, "truth.csv", "2023")
    repeat_from_the_downloads(user, command, tmp_path, "whatif", "plan", "evaluate")

    later = write_opaque_export(tmp_path / "next year.csv", 2, [2024])
    user.go("Survey")
    user.open_files(*(tmp_path / one for one in ("ours.rules.toml", "next year.csv")))
    assert_allclose(shown_counts(user), later, atol=0.5)
