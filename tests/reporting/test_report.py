"""The report, as headless Chromium shows it."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import fitting
from fitting.campus.wetness import cautions
from fitting.cli.commands import app
from fitting.reporting.renderers import html
from fitting.reporting.views.sections import layout
from tests.support import HOSTILE, LAPTOP, PHONE, SCHOOL_17, table


@pytest.fixture(scope="module")
def school(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "school17.html"
    fitting.fit_wetness(SCHOOL_17).write_report(path)
    return path


@pytest.fixture
def show(visit, tmp_path):
    def show_result(result, viewport=LAPTOP, **options):
        result.write_report(tmp_path / "report.html", **options)
        return visit(tmp_path / "report.html", viewport)

    return show_result


def bottom(locator):
    box = locator.bounding_box()
    return box["y"] + box["height"]


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def test_the_first_screen_has_the_survey_one_wetness_and_each_policy(visit, school):
    page, projected = visit(school), fitting.what_if(SCHOOL_17)
    assert bottom(page.locator(".answers")) <= LAPTOP["height"]
    wetness, (low, high) = projected.own.wetness, projected.own.interval
    assert page.locator(".answer").all_inner_texts() == ["30% binge", f"{wetness:.2f}", "Usual"]
    text = page.locator(".answers").inner_text()
    assert re.findall(r"0\.\d\d to 0\.\d\d", text) == [f"{low:.2f} to {high:.2f}"]
    assert re.search(r"wetter than 2\d or more of the 31 other published", text)
    assert page.locator(".answers li").count() == 3
    assert "not measured effects" in text
    shown = page.locator(".policies [data-label$=share]").all_inner_texts()
    shares = sorted(scenario.own.share["binge"] for scenario in projected.scenarios)
    assert sorted(numbers_in(cell.split()[-1] for cell in shown)) == pytest.approx(shares, abs=5e-4)
    assert all(one in page.inner_text(".methods") for one in ("0.47 to 0.65", "0.45 to 0.70"))


def test_every_chart_draws_and_has_a_text_alternative(visit, school):
    page = visit(school)
    images = page.evaluate("[...document.images].map(image => [image.naturalWidth, image.alt])")
    assert len(images) == 16
    assert all(width > 0 and len(alt) > 30 for width, alt in images)


def test_it_reads_on_a_phone(visit, school):
    page = visit(school, PHONE)
    assert not overflows(page)
    assert bottom(page.locator(".in-short")) <= PHONE["height"]
    assert min(page.locator("img:visible").evaluate_all("all => all.map(one => one.width)")) >= 300


@pytest.mark.slow
def test_the_same_input_gives_the_same_file(school, tmp_path):
    fitting.fit_wetness(SCHOOL_17).write_report(tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == school.read_bytes()


def test_users_text_stays_text(show):
    frame = pd.read_csv(SCHOOL_17).assign(campus=HOSTILE, **{"<i>note</i>": 1})
    page = show(fitting.fit_wetness(frame, own_rates=False), PHONE)
    assert page.locator("h1").inner_text() == HOSTILE
    assert page.title().startswith(HOSTILE)
    assert "<i>note</i>" in page.locator("section").last.inner_text()
    assert page.locator("h1 script, i, h1 img").count() == 0
    assert not overflows(page)


def test_an_unusual_campus_has_one_caution_and_merged_groups_are_summed(show):
    merged = table([[120, 180, 300]] * 2, ["abstainer", "light+moderate", "problem+binge"])
    result = fitting.what_if(merged, cut=40, enrolment=9000)
    page, effect = show(result), result.scenarios[0].own
    assert page.locator(".warning").all_inner_texts() == [cautions.UNUSUAL]
    assert page.locator(".answer").all_inner_texts()[::2] == ["50% binge", "Unusual"]
    text = page.locator(".answers").inner_text()
    assert f"→ {effect.share['problem+binge']:.1%}" in text
    assert f"{effect.students_change['problem+binge']:,.0f}" in text
    assert "published campuses" not in text
    assert "problem and binge drinkers" in page.inner_text(".sentence")
    assert not re.search("(?i)do not rely|sorted into", page.inner_text("main"))


def test_small_counts_are_hidden_unless_asked_for(show):
    result = fitting.fit_wetness(table([[3, 25, 30, 12, 30]]))
    page = show(result)
    assert "3%" not in page.locator(".card").first.inner_text()
    cells = [text.split()[0] for text in page.locator(".counts td").all_inner_texts()]
    assert cells == ["hidden", "25", "30", "hidden", "30"]
    assert "hidden in the survey" in page.locator("img:visible").first.get_attribute("alt")
    assert "3 counted" not in page.content()
    assert "3%, 25%" not in page.content()
    unhidden = fitting.fit_wetness(table([[3, 25, 30, 12, 30]]), own_rates=False)
    shown = show(unhidden, show_small_counts=True)
    assert shown.locator(".counts td").first.inner_text().startswith("3 ")
    assert "3%, 25%" in shown.content()


def test_many_campuses_are_all_listed(show, monkeypatch):
    monkeypatch.setattr(layout, "MOST_DETAILED", 2)
    rows = [[200, 100, 60, 20, 170], [9, 20, 40, 25, 60], [30, 40, 40, 20, 50]]
    names = ["Dry", HOSTILE, "Elm"]
    page = show(fitting.fit_wetness(table(rows).assign(campus=names)), PHONE)
    assert page.locator(".overview table").first.locator("bdi").all_inner_texts() == names
    assert page.locator(".campus").count() == 2
    cells = page.locator(".overview [data-label=Wetness]").all()
    assert max(cell.bounding_box()["x"] + cell.bounding_box()["width"] for cell in cells) <= 360
    assert page.locator(".warning").all_inner_texts() == [f'For "Dry": {cautions.UNUSUAL}']
    assert 'campus="NAME"' in page.locator(".overview").inner_text()
    assert not overflows(page)


def test_a_given_wetness_has_policies_but_claims_no_fit(show):
    page = show(fitting.what_if(wetness=0.4, cut=25, own_rates=False))
    assert page.locator(".policies tbody th").all_inner_texts() == ["Cut wetness by 25%"]
    assert page.locator(".answer").count() == 0


def test_a_report_of_counts_hides_small_ones_and_says_how_rows_were_counted(show, write):
    export = pd.DataFrame({"school": HOSTILE, "drinks": [0] * 3 + [2] * 40 + [6] * 30 + [None] * 2})
    groups = 'abstainer = "drinks == 0"\nbinge = "drinks > 4"\nother = true'
    rules = write(f'[columns]\ncampus = "school"\n[groups]\n{groups}', "<b>.toml")
    result = fitting.tabulate(export, rules=rules)
    page = show(result, PHONE)
    assert page.locator("h1").inner_text() == HOSTILE
    assert page.locator(".counts td").all_inner_texts() == ["hidden", "40", "hidden"]
    assert "Rows: 0 filtered out, under 5 set aside and 73" in page.inner_text("main")
    assert "rules in <b>.toml" in page.inner_text("main")
    assert not overflows(page)
    page = show(result, show_small_counts=True)
    assert page.locator(".counts td").all_inner_texts() == ["3", "40", "30"]


@pytest.mark.slow
def test_the_intake_gives_no_small_count_away(show, write):
    export = pd.DataFrame({"new": [1] + [0] * 59, "drinks": [6] * 30 + [1] * 30})
    rules = write('new_students = "new"\n[groups]\nbinge = "drinks > 4"\nother = true', "r.toml")
    result = fitting.fit_wetness(export, rules=rules, own_rates=False)
    assert "0%, 0%, 0%, 50%, 50%" not in show(result).inner_text("main")
    assert "0%, 0%, 0%, 50%, 50%" in show(result, show_small_counts=True).inner_text("main")
    in_two_steps = fitting.fit_wetness(fitting.tabulate(export, rules=rules), own_rates=False)
    assert "0%, 0%, 0%, 50%, 50%" not in show(in_two_steps).inner_text("main")
    assert "The intake rests on fewer" in in_two_steps.warnings[-1]
    assert in_two_steps.warnings == result.warnings


@pytest.mark.slow
@pytest.mark.parametrize("method", ["joint", "per-campus"])
def test_the_study_report(show, method):
    study = fitting.synthesize(campuses=8).to_frame().replace("Simulated 8", HOSTILE)
    study = study.rename(columns={"outlet_density": "$\\bad$ <i>"})
    result = fitting.calibrate(study, method=method, folds=2, explain="$\\bad$ <i>")
    page = show(result, PHONE)
    assert page.inner_text("h1") == "8 campuses, some simulated"
    ranked = result.to_frame().sort_values("wetness", ascending=False).campus.tolist()
    assert page.locator(".ranking tbody th").all_inner_texts() == ranked
    assert page.locator(".ranges tbody tr").count() == 28
    images = page.evaluate("[...document.images].map(i => [i.alt.length > 20, i.naturalWidth > 0])")
    assert images == [[True, True]] * (1 + 15 + 4 + 2 * 6)
    assert not overflows(page)
    assert len(result.plot().axes) == 16


def numbers_in(texts):
    return [float(word.rstrip("%")) / 100 for text in texts for word in text.split(" to ")]


def test_the_explorer_works_from_the_keyboard_and_agrees_with_the_command(visit, school, write):
    both = """[[scenarios]]
    name = "both"
    years = 12
    changes = [
      { at = 4, what = "wetness", percent = -35 },
      { at = 4, what = "leaving", groups = ["moderate"], percent = 15 },
      { at = 4, what = "leaving", groups = ["problem", "binge"], percent = 25 },
      { at = 8, what = "intake", groups = ["moderate"], percent = -15 },
      { at = 8, what = "intake", groups = ["problem", "binge"], percent = -25 },
    ]"""
    journeys = [
        (["Tab", "Tab"], ["--cut", "20"]),
        (["End"], ["--cut", "100"]),
        (["Home", *["ArrowRight"] * 7, "Enter"], ["--cut", "35"]),
        (["Tab", "ArrowRight"], ["--scenario", str(write(both, "both.toml"))]),
        (["ArrowRight", "Shift+Tab", "Home"], ["--penalty", "2"]),
    ]
    page = visit(school)
    explorer = page.locator(".explorer")
    for keys, options in journeys:
        for key in keys:
            page.keyboard.press(key)
        printed = CliRunner().invoke(app, ["whatif", str(SCHOOL_17), *options, "--json"]).stdout
        years = json.loads(printed)["campuses"][0]["scenarios"][0]["own"]["yearly"][4:]
        ratios = np.array([[y["ratio"]["binge"], *y["ratio_interval"]["binge"]] for y in years])
        expected = np.column_stack([ratios - 1, [year["share"]["binge"] for year in years]])
        shown = numbers_in(explorer.locator("tbody td").all_inner_texts())
        assert shown == pytest.approx(expected.ravel(), abs=5.001e-4)
        sentence = explorer.get_by_role("status").inner_text()
        assert f"{1 - ratios[-1, 0]:.1%} fewer binge drinkers after {len(years)} years" in sentence

        ticks = explorer.locator(".ticks text").all_text_contents()
        top, foot = numbers_in([ticks[-1], ticks[0]])
        assert np.ptp(np.r_[0, expected[:, :3].ravel()]) > 0.6 * (top - foot)
        line, band = (
            [
                top + (foot - top) * float(point.split(",")[1]) / 100
                for point in explorer.locator(part).get_attribute("points").split()
            ]
            for part in (".line", ".band")
        )
        assert line == pytest.approx([0, *expected[:, 0]], abs=1e-4)
        assert band == pytest.approx([0, *expected[:, 1], *expected[::-1, 2], 0], abs=1e-4)
        assert explorer.locator("[data-years]:visible text").count() == len(years) + 1


def test_an_explorer_that_is_inserted_later_can_be_started_twice(visit, school):
    page, document = visit(school), fitting.fit_wetness(SCHOOL_17)._document("report")
    explorer = [one for one in document.blocks if getattr(one, "heading", "") == "Try a policy"]
    fragment = html.as_fragment(replace(document, blocks=explorer), "report", str)
    assert "style=" not in fragment
    insert = "(main, text) => { main.innerHTML = text; startExplorers(main); startExplorers(main) }"
    page.locator("main").evaluate(insert, fragment)
    page.get_by_label("Cut in wetness").fill("45")
    assert "cut by 45%" in page.inner_text(".sentence")


def test_the_report_reads_without_scripts(browser, school):
    page = browser.new_context(offline=True, java_script_enabled=False).new_page()
    page.goto(school.as_uri())
    assert not page.locator(".controls").is_visible()
    assert re.search(r"cut by 20%.* [67]\.\d% fewer binge drinkers", page.inner_text(".sentence"))
    assert page.locator(".explorer .line").bounding_box()["width"] > 200
    assert page.locator(".explorer tbody tr").count() == 6
    assert school.stat().st_size < 2e6


@pytest.mark.slow
def test_scenarios_names_stay_text_and_the_shared_scale_can_lead(show):
    changes = [{"at": 0.5, "what": "r25", "percent": 20, "over": 3, "until": 30}]
    scenario = {"years": 60, "scenarios": [{"name": f"_{HOSTILE} 酒", "changes": changes}]}
    survey = table([[40, 15, 9, 5, 55]] * 4)
    result = fitting.what_if(survey, scenario=scenario, enrolment=9000, own_rates=False)
    page = show(result, PHONE)
    assert page.locator(".policies tbody th").all_inner_texts() == [f"_{HOSTILE} 酒"]
    assert page.title() != "ran"
    assert page.locator(".warning").first.inner_text() == cautions.DOES_NOT_FIT
    assert "Own rates were not computed" in page.inner_text(".answers ul")
    assert not overflows(page)


@pytest.mark.slow
def test_the_reports_of_a_plan_and_an_evaluation(show):
    plan = fitting.plan(SCHOOL_17, goal="binge=0.25")
    page = show(plan, PHONE)
    answers = [
        "Very likely",
        f"Cut {plan.own.cut_percent:.0f}%",
        f"{plan.own.respondents_per_year} a year",
    ]
    assert page.locator(".answer").all_inner_texts()[1:] == answers
    assert not overflows(page)

    rows = [[3, 25, 30, 12, 30], [9, 20, 26, 14, 31], [25, 35, 10, 10, 20], [8, 20, 25, 15, 32]]
    study = table(rows, years=[1, 1, 2, 2]).assign(campus=["Elm", HOSTILE] * 2)
    page = show(fitting.evaluate(study, change_year=2, compare=HOSTILE), PHONE)
    assert "Relatively drier" in page.locator(".answer").all_inner_texts()
    assert "does not show cause" in page.inner_text(".answers")
    assert page.locator(".counts td").first.inner_text() == "hidden"
    assert not overflows(page)
