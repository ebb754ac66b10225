"""The report as Chromium prints it, and as axe judges it."""

import io

import pytest
from axe_playwright_python.sync_playwright import Axe
from pypdf import PdfReader

import fitting
from fitting.campus.wetness import cautions
from fitting.reporting.views.sections.layout import WETNESS
from fitting.reporting.views.sections.policies import CUT_CAVEAT, PROJECTION_CAVEAT, SPEED_CAVEAT
from fitting.tables.survey import SIMULATED_DATA
from tests.support import ROOT, SCHOOL_17, table

SHARED = {"own_rates": False}
A4_LESS_MARGINS = {"width": 680, "height": 1000}
MERGED = ["abstainer", "light+moderate", "problem+binge"]
POLICIES = ["Cut wetness by 60%", "Mild penalties", PROJECTION_CAVEAT, SPEED_CAVEAT]


def school():
    result = fitting.fit_wetness(SCHOOL_17)
    wetness = "95% interval {:.2f} to {:.2f}".format(*result.own.interval)
    return result, ["school17", "987 respondents", "years 1 to 4", wetness, *POLICIES, CUT_CAVEAT]


def many_warnings():
    rows = [[0, 300, 10, 0, 200], [1, 20, 200, 0, 90], [0, 100, 20, 0, 400]]
    survey = table(rows, years=[2021, 2022, 2023]).assign(campus="Simulated Elm")
    policies = {"cut": [0.5, 20, 60], "penalty": [1, 2], "to_wetness": 1, "to_percentile": 0.5}
    result = fitting.what_if(survey, leaving=1.5, **policies, **SHARED)
    assert len(result.warnings) >= 8
    unworded = [one for one in result.warnings if "`" not in one]
    return result, ["1,341 respondents", "2021 to 2023", SIMULATED_DATA, *unworded, *POLICIES]


def unusual():
    result = fitting.fit_wetness(table([[240, 360, 600]], MERGED, years=[2019]))
    return result, ["1,200 respondents", "year 2019", cautions.UNUSUAL, *POLICIES]


def subgroups():
    export = ROOT / "data" / "simulated_export.csv"
    result = fitting.fit_wetness(export, rules="quantity_frequency", by="Class standing", **SHARED)
    return result, ["280 respondents", "2023 to 2024", SIMULATED_DATA, *POLICIES]


def plan():
    result = fitting.plan(SCHOOL_17, goal="binge=0.25", **SHARED)
    return result, ["at most 25%", f"Cut wetness by {result.cut_percent:.0f}%", CUT_CAVEAT]


def evaluation():
    result = fitting.evaluate(SCHOOL_17, change_year=3, **SHARED)
    return result, ["987 respondents", "No clear change", "does not show cause", "How sure"]


def several():
    result = fitting.fit_wetness(fitting.synthesize(campuses=4), **SHARED)
    return result, ["Simulated 4 1,000 1 to 4", SIMULATED_DATA, *POLICIES]


def squeezed(text):
    """A PDF does not say where its spaces are."""
    return "".join(text.split()).replace("ﬁ", "fi").replace("ﬀ", "ff").replace("ﬂ", "fl")


def serious_findings(page):
    found = Axe().run(page).response["violations"]
    return [one["id"] for one in found if one["impact"] in ("serious", "critical")]


SLOW = (school, many_warnings, unusual, subgroups, plan, several)


@pytest.mark.parametrize(
    "case", [evaluation, *(pytest.param(one, marks=pytest.mark.slow) for one in SLOW)]
)
def test_the_first_page_stands_alone_and_axe_finds_nothing_serious(case, visit, tmp_path):
    result, wanted = case()
    result.write_report(tmp_path / "report.html")
    page = visit(tmp_path / "report.html", A4_LESS_MARGINS)
    assert serious_findings(page) == []

    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    headings = [
        squeezed(one) for one in page.locator(".heading, summary, caption").all_inner_texts()
    ]
    details = squeezed(page.locator(".brief + section .heading").first.inner_text())
    folded = page.locator("details tbody tr:last-child").all_text_contents()
    for paper in ("Letter", "A4"):
        sheets = PdfReader(io.BytesIO(page.pdf(format=paper))).pages
        texts = [
            squeezed(sheet.extract_text()).replace(f"Page{number}of{len(sheets)}", "")
            for number, sheet in enumerate(sheets, 1)
        ]
        assert [one for one in (WETNESS, *wanted) if squeezed(one) not in texts[0]] == []
        assert texts[0].count(squeezed(WETNESS)) == 1
        assert texts[1].startswith(details)
        assert all(squeezed(row) in "".join(texts) for row in folded)
        assert not any(text.endswith(tuple(headings)) for text in texts)


@pytest.mark.slow
def test_axe_finds_nothing_serious_in_a_calibration_with_its_subgroups_unfolded(visit, tmp_path):
    study = fitting.synthesize(campuses=6).to_frame().drop(columns="outlet_density")
    halves = study.loc[study.index.repeat(2)].assign(subgroup=["Women", "Men"] * len(study))
    fitting.calibrate(halves, folds=0).write_report(tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    page.get_by_text("Simulated 1", exact=True).and_(page.locator("summary")).click()
    assert page.get_by_role("rowheader", name="Men minus Women").first.is_visible()
    assert serious_findings(page) == []
