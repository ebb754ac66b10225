"""One document for each result, which every renderer shows without computing anything."""

import gc
import importlib
import re
import weakref

import pandas as pd
import pytest
from matplotlib import pyplot

import fitting
from fitting.reporting.document import (
    Alarm,
    Chart,
    Charts,
    Document,
    Facts,
    Gauge,
    Notices,
    Section,
    Table,
)
from fitting.reporting.renderers import figure, html, terminal
from tests.support import HOSTILE, RELAPSE_COUNTS, SCHOOL_17, table

SHARED = {"own_rates": False}
JOBS = {
    "wetness": lambda: fitting.fit_wetness(SCHOOL_17),
    "whatif": lambda: fitting.what_if("42% binge, n = 800", cut=20, **SHARED),
    "planning": lambda: fitting.plan(SCHOOL_17, goal="binge=0.25", **SHARED),
    "evaluation": lambda: fitting.evaluate(SCHOOL_17, change_year=3, **SHARED),
    "calibration": lambda: fitting.calibrate(fitting.synthesize(campuses=6), folds=0),
    "estimation": lambda: fitting.estimate("relapse", RELAPSE_COUNTS, "beta"),
}
DOCUMENT = Document(
    HOSTILE,
    "a test",
    [
        "Shown everywhere.",
        Section("Appendix", ["Only on the page."], only="report"),
        Section("Digest", ["Only in a summary."], only="summary"),
        Section("Empty", ["", None, Facts([])]),
        Table(
            "Figures",
            ["Name", "Unused", "Bar", "Value"],
            [["a", "", Gauge("About half", 0.5, (0.4, 0.6)), Alarm("1 (0 to 2)")]],
        ),
    ],
    Notices(["Read as text."], {"Take care.": '"Elm"'}),
)


def test_a_terminal_shows_the_summary():
    assert terminal.as_text(DOCUMENT).splitlines() == [
        f"{HOSTILE}: a test",
        "",
        "Shown everywhere.",
        "",
        "Digest",
        "Only in a summary.",
        "",
        "Figures",
        "Name       Value",
        "─" * 16,
        "a     1 (0 to 2)",
        "",
        'Warning for "Elm": Take care.',
    ]


def test_a_page_shows_the_report(visit, tmp_path):
    (tmp_path / "page.html").write_text(html.as_page(DOCUMENT, str), encoding="utf-8")
    page = visit(tmp_path / "page.html")
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("h2").all_inner_texts() == ["Appendix", "How the input was read"]
    assert page.locator("thead th").all_inner_texts() == ["Name", "Bar", "Value"]
    assert page.inner_text(".alarm .range") == "(0 to 2)"


def test_a_fragment_nests_under_its_pages_heading_and_has_no_inline_style():
    fragment = html.as_fragment(DOCUMENT, "report", str, level=3)
    assert re.findall(r"<h(\d)", fragment) == ["3", "4", "4"]
    assert "style=" not in fragment


def test_a_document_rendered_in_two_wordings_draws_once_and_is_then_forgotten():
    drawn = []
    chart = Chart(drawn.append, "Nothing.")
    words = Table("By `by=`", ["Name", "Why"], [["a", "Use `by=`."]], ends_in_words=True)
    document = Document("Title", "", [Charts([chart]), words])
    assert html.as_fragment(document, "report", str.upper).count("`BY=`") == 2
    assert html.as_page(document, str).count("<code>by=</code>") == 2
    assert len(drawn) == 1
    remembered = weakref.ref(chart)
    del chart, document
    gc.collect()
    assert remembered() is None


def test_a_notebook_cell_leaves_the_rest_of_the_notebook_alone(visit, tmp_path):
    cell = fitting.tabulate(SCHOOL_17)._repr_html_()
    notebook = f"<!doctype html><meta charset=utf-8><table><td id=other>x</table>{cell}"
    (tmp_path / "notebook.html").write_text(notebook, encoding="utf-8")
    page = visit(tmp_path / "notebook.html")
    alignment = "cell => getComputedStyle(cell).textAlign"
    assert page.locator(".counts td").last.inner_text() == "82"
    assert page.locator(".counts td").last.evaluate(alignment) == "right"
    assert page.locator("#other").evaluate(alignment) != "right"


def test_a_notebook_hides_small_counts_and_sets_options_as_code():
    cell = fitting.fit_wetness(table([[3, 25, 30, 12, 30]]), **SHARED)._repr_html_()
    assert "3% abstainer" not in cell
    assert "25% light" in cell
    assert "Add <code>own_rates=True</code>" in cell


def test_routine_notes_go_to_the_foot_of_a_page_and_stay_among_the_warnings(write):
    rows = {"class": ["first"] * 12 + ["last"] * 30 + [""], "drinks": [0, 6] * 21 + [0]}
    export = pd.DataFrame(rows).assign(new=lambda rows: (rows["class"] == "first") * 1)
    rules = write('new_students = "new"\n[groups]\nbinge = "drinks > 4"\nother = true', "r.toml")
    result = fitting.fit_wetness(export, rules=rules, by="class", **SHARED)
    top, foot = result._repr_html_().split("How the input was read")
    places = {"but in no subgroup": foot, "the whole campus": foot, "The intake rests on": top}
    for words, place in places.items():
        assert any(words in warning for warning in result.warnings)
        assert (words in top, words in foot) == (place is top, place is foot)


def test_to_html_is_the_report(tmp_path):
    for result in (fitting.tabulate(SCHOOL_17), fitting.analyze("relapse")):
        result.write_report(tmp_path / "page.html")
        assert result.to_html() == (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_large_result_shows_its_first_campuses():
    shown = repr(fitting.fit_wetness(fitting.synthesize(campuses=16), **SHARED))
    assert shown.startswith("The first 15 of 16 campuses")
    assert "Simulated 15" in shown
    assert "Simulated 16" not in shown
    assert len(shown.splitlines()) < 60


@pytest.mark.parametrize("job", JOBS)
def test_views_and_charts_solve_nothing(job, monkeypatch):
    result, view = JOBS[job](), importlib.import_module(f"fitting.reporting.views.{job}")
    build = view.document

    def build_with_no_solver(*arguments):
        for name in ("__init__", "solve", "solve_many"):
            monkeypatch.setattr(fitting.OdeSolver, name, lambda *_, **__: pytest.fail("solved"))
        return build(*arguments)

    monkeypatch.setattr(view, "document", build_with_no_solver)
    drawn = figure.as_figure(result._document("report"))
    assert drawn.axes
    pyplot.close(drawn)
    with pytest.raises(pytest.fail.Exception, match="solved"):
        fitting.OdeSolver(fitting.load_model("relapse"), times=[1])
