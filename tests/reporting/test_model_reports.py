"""The pages and figures of the jobs that take any model."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import fitting
from tests.support import HOSTILE, PHONE, ROOT, model


def doubtful_fit():
    decay = model(
        '[compartments];x = 100;[parameters];a = 1;b = 1;idle = 1;[flows];out = "x -> : a * b * x"'
    )
    times = np.tile(np.arange(1.0, 9), 2)
    data = pd.DataFrame({"time": times, "series": np.repeat([HOSTILE, "=1+1"], 8)})
    data[HOSTILE] = np.random.default_rng(0).normal(100 * np.exp(-0.3 * times))
    return fitting.estimate(
        replace(decay, title=HOSTILE), data, "a,b,idle", separate="x", observe={"x": HOSTILE}
    )


JOBS = {
    "estimate": (doubtful_fit, ["The fit", "Residuals", "Profile likelihoods"], 9),
    "analyze": (lambda: fitting.analyze("relapse", vary="beta=0.2:1.5"), ["Bifurcations"], 1),
    "simulate": (lambda: fitting.simulate("relapse", 9, sweep="rho=1,7"), ["Over time"], 4),
    "gillespie": (
        lambda: fitting.simulate("relapse", 9, engine="gillespie", runs=30),
        ["Extinction", "Over time", "Histograms"],
        7,
    ),
    "network": (
        lambda: fitting.simulate(
            "relapse_network", 9, engine="network", runs=3, sweep="rewire=0,1"
        ),
        ["Across the sweep"],
        10,
    ),
    "models": (lambda: fitting.models("college"), ["Flows", "Equations"], 1),
}


@pytest.mark.parametrize("job", JOBS)
def test_each_job_has_a_page_a_figure_and_a_table(job, visit, tmp_path):
    run, headings, charts = JOBS[job]
    result = run()
    result.write_report(tmp_path / "page.html")
    page = visit(tmp_path / "page.html", PHONE)
    assert set(headings) <= set(page.locator("h2").all_inner_texts())
    drawn = page.evaluate("[...document.images].map(one => one.naturalWidth > 0 && one.alt > '')")
    assert drawn == [True] * charts
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert page.locator("h1").inner_text() in repr(result).replace("\n", " ")
    assert result._repr_html_().count("<img") == charts
    figure = result.plot()
    figure.canvas.draw()
    assert (len(figure.axes), result.to_frame().empty) == (charts, False)
    pyplot.close(figure)


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    doubtful_fit().write_csv(tmp_path / "bands.csv")
    assert set(pd.read_csv(tmp_path / "bands.csv").series) == {HOSTILE, "'=1+1"}


def test_printed_text_mentions_no_chart_and_loads_no_matplotlib():
    script = (
        "import fitting, sys; print(fitting.models('relapse'), fitting.analyze('relapse'), "
        "fitting.simulate('relapse', 2, engine='gillespie', runs=2)); "
        "assert 'matplotlib' not in sys.modules"
    )
    printed = subprocess.check_output([sys.executable, "-X", "utf8", "-c", script], cwd=ROOT)
    assert b"Extinction" in printed
    assert b"Over time" not in printed
