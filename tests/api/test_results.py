import hashlib
import json
import pickle
import re

import pandas as pd
import pytest
from matplotlib import pyplot

import fitting
from tests.support import SCHOOL_17

FRAME = pd.read_csv(SCHOOL_17)


def test_a_path_and_a_frame_give_the_same_fit():
    from_path, from_frame = fitting.fit_wetness(str(SCHOOL_17)), fitting.fit_wetness(FRAME)
    assert (from_path.wetness, from_path.interval) == (from_frame.wetness, from_frame.interval)
    low, high = from_path.own.interval
    assert f"{from_path.own.wetness:.2f} (95% interval {low:.2f} to {high:.2f})" in repr(from_path)
    assert from_path.to_frame().loc[0, "cautious_high"] == from_path.cautious_interval[1]
    assert pickle.loads(pickle.dumps(from_path)).to_dict() == from_path.to_dict()


def test_the_recorded_settings_repeat_the_run():
    record = fitting.what_if(SCHOOL_17, cut="20,60", leaving=0.3, level=0.9).to_dict()
    assert record["input"]["sha256"] == hashlib.sha256(SCHOOL_17.read_bytes()).hexdigest()
    stored = json.loads(json.dumps(record, allow_nan=False))
    assert fitting.what_if(SCHOOL_17, **stored["settings"]).to_dict() == stored


@pytest.mark.parametrize(
    ("job", "options"), [("plan", {"goal": "binge=27%"}), ("evaluate", {"change_year": 2})]
)
def test_decisions_can_be_repeated_stored_and_drawn(job, options):
    result = getattr(fitting, job)(FRAME.assign(campus=r"$\bad$"), **options)
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    again = getattr(fitting, job)(FRAME.assign(campus=r"$\bad$"), **stored["settings"])
    assert pickle.loads(pickle.dumps(again)).to_dict() == stored
    assert result.to_frame().campus.tolist() == [r"$\bad$"]
    assert repr(result).startswith(r"$\bad$")
    result.plot().canvas.draw()
    pyplot.close("all")


def test_many_campuses_are_picked_by_name():
    study = pd.concat([FRAME.assign(campus="Elm"), FRAME[:2].assign(campus="Oak")])
    steps = []
    result = fitting.fit_wetness(study, progress=lambda *step: steps.append(step))
    assert steps == [("Fitting", 1, 2), ("Fitting", 2, 2)]
    assert result["Oak"].wetness == fitting.fit_wetness(study, campus="Oak").wetness
    with pytest.raises(fitting.InputError, match="has 2 campuses"):
        _ = result.wetness
    with pytest.raises(fitting.InputError, match='Did you mean "Oak"'):
        result.plot("oak")
    with pytest.raises(fitting.InputError, match="has 2 campuses"):
        fitting.wetness_residuals(study)


def test_plots_draw_the_result():
    fit = fitting.fit_wetness(FRAME.assign(campus=r"$\bad$"))
    figure = fit.plot()
    figure.canvas.draw()
    points = figure.axes[4].containers[0].lines[0].get_ydata()
    assert list(points) == pytest.approx([61 / 196, 71 / 240, 84 / 297, 82 / 254])

    projected = fitting.what_if(wetness=0.5, cut=30)
    binge = projected.to_frame(own=True).set_index("group").own_rates_ratio["binge"]
    assert projected.plot().axes[4].lines[1].get_ydata()[-1] == pytest.approx(binge - 1)
    assert re.search(rf"Cut wetness by 30% .* {binge - 1:.1%} \(", repr(projected))
    pyplot.close("all")


def test_every_public_name_loads():
    assert all(hasattr(fitting, name) for name in fitting.__all__)
    assert not hasattr(fitting, "fit_wetnes")


def test_one_jobs_result_is_the_next_ones_input(tmp_path):
    assert repr(fitting.fit_wetness(fitting.tabulate(FRAME))) == repr(fitting.fit_wetness(FRAME))
    scale = fitting.calibrate(fitting.synthesize(campuses=6), folds=0)
    scale.save(tmp_path / "scale.json")
    direct, stored = (
        fitting.fit_wetness(FRAME, ranges=r) for r in (scale, tmp_path / "scale.json")
    )
    assert (direct.interval, direct.warnings) == (stored.interval, stored.warnings)
    assert "simulated data" in " ".join(direct.warnings)
    assert fitting.synthesize(campuses=1, ranges=scale).truth["ranges"] == scale.ranges


def test_the_warnings_of_several_campuses_name_them():
    result = fitting.what_if(fitting.synthesize(campuses=2), cut=0.2)
    assert [text[:12] for text in result.warnings] == ["Simulated 1:"] * 3 + ["Simulated 2:"] * 3
    assert '"cut 0.2"' in result.warnings[2]


def test_a_result_names_its_instrument_and_recall_windows():
    answers = {"IRALCRC": [9, 1, 1], "IRALCFM": [91, 4, 9], "IRALCBNG30D": [91, 0, 2]}
    export = pd.concat([pd.DataFrame(answers)] * 20)
    result = fitting.fit_wetness(export, own_rates=False)
    instrument = result.to_dict()["input"]["instrument"]
    assert list(instrument) == ["name", "title", "windows", "detected"]
    assert (instrument["name"], instrument["detected"]) == ("nsduh", True)
    assert instrument["windows"]["binge drinking"] == "the last 30 days"
    said = "(read|recognised) as NSDUH.* binge drinking in the last 30 days"
    assert re.search(said, " ".join(repr(result).split()))
    assert re.search(said, " ".join(fitting.tabulate(export)._notices().notes))


def test_progress_covers_the_policies_that_a_report_shows(monkeypatch):
    result, stages = fitting.fit_wetness(fitting.synthesize(campuses=3), own_rates=False), []
    result._compute(lambda *stage: stages.append(stage), for_report=False)
    assert stages == []
    result._compute(lambda *stage: stages.append(stage))
    assert stages == [("Running policies on the shared scale", done, 3) for done in (1, 2, 3)]
    monkeypatch.setattr("fitting.api.wetness.project", None)
    assert result._document("report").title == "3 campuses"
