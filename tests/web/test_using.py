"""The other ways in, the remedies, and what back, reload, two tabs and Cancel do."""

import re
import shlex

import pandas as pd
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support import HEADER, PHONE, ROOT, SCHOOL_17, strict_json
from tests.tables import simulated_instruments as coders
from tests.web.running import eventually
from tests.web.users import PATIENCE, KeyboardUser

pytestmark = pytest.mark.slow

EXPORT = ROOT / "data" / "simulated_export.csv"


def years(user):
    return [row[0] for row in user.counts()[1:]]


def test_a_table_can_be_pasted_and_a_percentage_typed(arrive, run, tmp_path, monkeypatch):
    user = arrive(KeyboardUser)
    user.fill("Binge drinkers (%)", "42")
    user.fill("Students surveyed", "800")
    user.go("Use these figures", "button")
    assert user.counts()[1] == ["1", "464", "336"]
    user.go("Survey")
    user.control("The table, with its headings").fill(SCHOOL_17.read_text().replace(",", "\t"))
    user.fill("Campus name (optional)", "St. Olaf's")
    user.go("Read the table", "button")
    assert "987 respondents" in user.text()
    user.go("Download")
    user.download_all(tmp_path)
    monkeypatch.chdir(tmp_path)
    code, output, _ = run(*shlex.split(user.text("#commands pre"))[1:])
    assert (code, output.partition(":")[0]) == (0, "St. Olaf's")


def test_a_file_can_be_dropped_and_an_example_is_labelled_as_simulated(user):
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "dropped.csv"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    with user.page.expect_navigation():
        user.page.evaluate(drop, SCHOOL_17.read_text())
    user.wait()
    assert years(user) == ["1", "2", "3", "4"]
    user.go("Survey")
    user.go("A simulated export", "button")
    assert "These data are simulated" in user.text()


def test_a_bad_cell_is_marked_and_can_be_corrected(arrive, write, run, tmp_path, monkeypatch):
    user = arrive(KeyboardUser)
    user.open_files(write(SCHOOL_17.read_text().replace("99", "9g")))
    assert user.text("#fault mark") == "9g"
    user.fill("Read the marked cell as", "99")
    user.press("Correct it")
    assert "987 respondents" in user.text()
    user.fill("Campus name", "Elm College")
    user.go("Download")
    user.download_all(tmp_path)
    assert "corrected" in (tmp_path / "survey-report.html").read_text()
    monkeypatch.chdir(tmp_path)
    output = run(*shlex.split(user.text("#commands pre"))[1:])[1]
    assert output.startswith("Elm College")
    assert "0.55 (95% interval 0.40" in output


def test_with_a_corrected_cell_the_commands_still_have_every_campus(app, run, tmp_path):
    lines = SCHOOL_17.read_text().splitlines(keepends=True)
    rows = [f"{campus},{line}" for campus in "AB" for line in lines[1:]]
    page = app.upload("".join(["campus,", lines[0], *rows]).replace("18", "l8", 1))
    page = app.edit(page, ["cell", 2, 2], "18").text.replace("reading", "past-change")
    for option, value in {"campus": "A", "compare": "B", "change_year": "3"}.items():
        page = app.edit(page, ["setting", option], value).text
    app.finished(page)
    page = app.edit(page, ["submit"]).text.replace("past-change", "download")
    line = re.search(r"campusfit (evaluate .*) --report", app.finished(page))[1]
    table = tmp_path / "survey-counts.csv"
    table.write_text(app.ask(page.replace("download", f"files/{table.name}")).text)
    code, output, _ = run(*shlex.split(line.replace(table.name, str(table))), "--json")
    (campus,) = strict_json(output)["campuses"]
    assert (code, campus["campus"]) == (0, "A")


def test_an_error_offers_the_option_that_mends_it(arrive, write):
    user = arrive(viewport=PHONE)
    user.open_files(write(HEADER + "2023,10%,20%,30%,15%,25%\n"))
    user.check_page()
    assert "`" not in user.text("#fault")
    assert user.page.locator("#fault").get_by_label("Students surveyed").is_visible()
    user.fill("Students surveyed", "400")
    assert user.counts()[1] == ["2023", "40", "80", "120", "60", "100"]

    user.go("Survey")
    user.open_files(write(coders.audit_c(coders.Students())[0].to_csv(index=False)))
    user.press("Questionnaire: the UK AUDIT-C")
    assert "the UK AUDIT-C" in user.text("#kind")
    assert "150 respondents" in user.text()


def test_a_new_answer_in_next_years_export_can_be_given_a_meaning(user, write, run):
    rules = write(run("tabulate", EXPORT, "--suggest-rules")[1], "saved.rules.toml")
    user.open_files(EXPORT, rules)
    before = user.counts()
    user.go("Survey")
    user.open_files(write(EXPORT.read_text().replace("Prefer not to say", "Skip it")), rules)
    assert user.text("#fault mark") == "Skip it"
    user.check_page()
    while (unknown := user.page.locator("select:has(option[disabled])")).count():
        unknown.first.select_option(label="No answer")
        user.wait()
    assert user.counts() == before


def test_a_bad_scenario_is_named_and_saved_ones_load(user, write):
    user.open_files(SCHOOL_17)
    user.go("Policies")
    user.page.set_input_files("[data-load=scenarios]", write("years = [", "broken.toml"))
    expect(user.page.locator("#refusal")).to_contain_text("broken.toml")
    user.page.set_input_files("[data-load=scenarios]", ROOT / "data" / "example.scenarios.toml")
    expect(user.page.locator(".scenario")).to_have_count(3)
    user.fill("Starts in year", "2027")
    user.press("Compare the scenarios")
    assert "not a calendar year" in user.text("#fault")
    user.fill("Starts in year", "4")
    user.press("Compare the scenarios")
    assert "A three-year campaign" in user.text(".policies")


def test_a_report_that_cannot_be_made_spoils_no_other_download(user, tmp_path):
    user.open_files(SCHOOL_17)
    user.go("Policies")
    user.press("+ Another")
    user.fill("Per cent", "")
    user.go("Download")
    assert 'Scenario "My scenario", change 1, "Per cent"' in user.text(".warning:visible")
    assert "school17-report.html" in user.download_all(tmp_path)
    assert user.text("#commands pre").startswith("campusfit fit school17.csv")


def test_the_lists_of_a_wide_export_can_be_searched(user, write):
    frame = pd.read_csv(EXPORT, skiprows=1)
    wide = frame.assign(**{f"Do you play sport {n}?": frame["Age"] % 2 for n in range(40)})
    user.open_files(write(wide.to_csv(index=False)))
    before, listed = user.counts(), user.control("Binges").locator("optgroup option")
    assert listed.count() == len(wide.columns)
    user.fill("Shorten the lists", "SPORT 17")
    assert [text[:14] for text in listed.all_text_contents()] == [
        "On how many of",
        "Do you play sp",
    ]
    user.choose_column("Binges", "Do you play sport 17?")
    assert user.counts() != before


def test_back_and_reload_lose_nothing(user):
    user.open_files(SCHOOL_17)
    user.tick("1")
    user.go("see the result")
    user.go("Try policies")
    user.press("+ Mild penalties")
    user.fill("Name", "Ours")
    user.page.reload()
    user.wait()
    assert user.control("Name").input_value() == "Ours"
    for _ in range(2):
        user.page.go_back()
        user.wait()
    assert years(user) == ["2", "3", "4"]
    user.tick("2")
    user.page.go_back()
    user.wait()
    user.go("Go back to the survey")
    assert years(user) == ["3", "4"]
    user.go("Policies")
    assert user.control("Name").input_value() == "Ours"


def test_clicks_during_a_slow_reading_all_count_and_a_cancelled_one_shows_no_counts(user, app):
    user.open_files(SCHOOL_17)
    with app.paused():
        for year in ("1", "2"):
            user.control(year).click()
            expect(user.page.locator("[data-pending]")).to_be_visible(timeout=PATIENCE)
            expect(user.page.locator("[aria-busy]")).to_have_count(0)
            assert not user.control(year).is_checked()
        user.press("Cancel")
        assert not user.page.locator("#counts").is_visible()
    user.press("Start again")
    assert years(user) == ["3", "4"]
    for year in ("3", "4"):
        user.tick(year)
    assert years(user) == ["4"]  # the last cannot be unticked


def test_a_double_click_removes_one_scenario_and_downloads_follow_the_forms(user):
    user.open_files(SCHOOL_17)
    user.go("Policies")
    user.press("+ Mild penalties")
    user.press("+ Strict penalties")
    user.page.get_by_role("button", name="Remove scenario").first.dblclick()
    user.wait()
    assert user.control("Name").input_value() == "Strict penalties"
    user.go("Set a goal")
    user.fill("Goal, as a percentage of students", "22")
    user.press("Find what it takes")
    user.fill("Goal, as a percentage of students", "15")
    assert "from before your last change" in user.text()
    user.go("Download")
    assert "binge=15%" in user.text("#commands")


def test_two_tabs_do_not_mix_even_on_one_survey(arrive):
    first, second, third = arrive(), arrive(), arrive()
    first.open_files(SCHOOL_17)
    second.page.goto(first.page.url)
    second.wait()
    third.open_files(EXPORT)
    first.tick("1")
    second.tick("4")
    for user in (first, second, third):
        user.page.reload()
        user.wait()
    assert (years(first), years(second)) == (["2", "3", "4"], ["1", "2", "3"])
    assert years(third) == ["2023", "2024"]


def test_long_work_shows_progress_and_can_be_cancelled(user, app, write):
    rows = (f"Campus {n},1,{20 + n},40,60,30,{150 - n}\n" for n in range(100))
    user.open_files(write("campus," + HEADER + "".join(rows)))
    user.page.click("#next")
    expect(user.page.locator("#stage")).to_contain_text("own rates: ", timeout=PATIENCE)
    assert user.page.locator("progress").get_attribute("max") == "100"
    user.check_page()
    before = app.workers()
    user.press("Cancel")
    assert "Cancelled" in user.text()
    eventually(lambda: not all(worker.is_running() for worker in before))
    user.go("Check")
    user.choose("Which campus", "Campus 7")
    user.go("see the result")
    assert "How wet is the campus?" in user.text()


def test_a_result_prints_as_the_report_does_without_the_apps_controls(user, tmp_path):
    user.open_files(SCHOOL_17)
    user.go("see the result")
    user.page.pdf(path=tmp_path / "app.pdf")
    first = PdfReader(tmp_path / "app.pdf").pages[0].extract_text()
    assert "0.40 to 0.73" in " ".join(first.split())
    assert "Cut wetness by 60%" in first
    assert not any(words in first for words in ("Try policies", "Forget", "Try a policy"))
