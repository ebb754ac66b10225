import csv
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import fitting
from fitting.campus.wetness import cautions
from tests.support import GROUPS, HEADER, ROOT, SCHOOL_17, strict_json


def test_fit_prints_the_answer_and_its_assumptions(run):
    code, output, errors = run("fit", SCHOOL_17)
    assert (code, errors) == (0, "")
    first, rest = output.split("Comparison of methods")
    own = fitting.fit_wetness(SCHOOL_17).own
    assert f"{own.wetness:.2f} (95% interval {own.interval[0]:.2f} to" in first
    for text in ("30% binge", "31 other published", "Cut wetness by 60%", "not measured effects"):
        assert text in " ".join(first.split())
    assert sum(line.startswith("- ") for line in first.splitlines()) == 3
    for text in ("0.47 to 0.65", "0.45 to 0.70", "least squares", "assumed"):
        assert (text in first, text in rest) == (False, True)


def test_fit_json_and_a_report_together(run, tmp_path):
    code, output, errors = run("fit", SCHOOL_17, "--json", "--report", tmp_path / "r.html")
    record = strict_json(output)
    (campus,) = record["campuses"]
    assert (code, record["version"], record["format_version"]) == (0, fitting.__version__, 1)
    assert campus["interval"] == pytest.approx([0.4665, 0.6471], abs=5e-4)
    assert (campus["at_bound"], campus["fits"], campus["warnings"]) == (False, True, [])
    assert {"campus", "wetness", "cautious_interval"} <= set(campus)
    assert {"wetness", "stderr", "sse"} <= set(campus["least_squares"])
    assert [path.name for path in tmp_path.iterdir()] == ["r.html"]
    assert "Wrote" in errors


def test_whatif(run):
    _, output, _ = run("whatif", SCHOOL_17, "--cut", "20,60", "--penalty", "2", "--cut=5", "--json")
    scenarios = strict_json(output)["campuses"][0]["scenarios"]
    assert [one["name"] for one in scenarios] == ["cut 20", "cut 60", "cut 5", "penalty 2"]
    assert all(list(scenarios[0][key]) == GROUPS for key in ("ratio", "ratio_interval", "share"))
    code, output, _ = run("whatif", "--wetness", "0.53")
    assert code == 0
    assert "Mild penalties" in output
    assert "not measured effects" in output


def test_plan_and_evaluate(run):
    keys = {
        ("plan", "--goal=binge=0.25"): "reachable target_wetness cut_percent respondents_per_year",
        ("evaluate", "--change-year=3"): "before after change change_interval p_value",
    }
    for arguments, names in keys.items():
        (campus,) = strict_json(run(*arguments, SCHOOL_17, "--json")[1])["campuses"]
        assert None not in [campus[name] for name in ("campus", *names.split())]
    assert "does not show cause" in run("evaluate", SCHOOL_17, "--change-year=3")[1]
    assert run("plan", SCHOOL_17, "--goal=binge=0.2", "--goal=problem=0.1")[:2] == (2, "")


@pytest.mark.parametrize("own_rates", ["--own-rates", "--no-own-rates"])
@pytest.mark.parametrize("campuses", [["Elm"], ["Elm", "Oak"]])
@pytest.mark.parametrize(
    "command",
    ["fit", "whatif --cut=20", "plan --goal=problem+binge=0.4", "evaluate --change-year=2"],
)
def test_an_unusual_campus_gets_its_answer_and_one_caution(
    run, write, command, campuses, own_rates
):
    rows = [f"{name},{year},120,180,300\n" for name in campuses for year in (1, 2)]
    survey = write("campus,year,abstainer,light+moderate,problem+binge\n" + "".join(rows))
    code, output, errors = run(*command.split(), survey, own_rates)
    warnings = errors.splitlines()
    assert (code, len(set(warnings))) == (0, len(warnings))
    assert not any(line.removeprefix("Warning: ") in " ".join(output.split()) for line in warnings)
    assert not re.search(r"(?im) $|do not rely|sorted into", output + errors)
    if own_rates == "--own-rates":
        assert warnings == [f"Warning: {cautions.UNUSUAL}"]
        assert "unknown" not in output.split("by each method")[0].split("Comparison of")[0]
    else:
        assert "shared scale does not fit" in warnings[0]
        assert "Own rates were not computed" in output


def test_the_yearly_table_keeps_names_as_text(run, write, tmp_path):
    plans = write('[[scenarios]]\nname = "=1+1"\nchanges = []', "plans.toml")
    run("whatif", SCHOOL_17, "--scenario", plans, "--out", tmp_path / "yearly.csv")
    lines = (tmp_path / "yearly.csv").read_text().splitlines()
    assert len(lines) == 1 + 10 * 5
    assert ",'=1+1," in lines[1]


@pytest.mark.parametrize("command", ["fit", "whatif"])
def test_a_bad_fit_warns_and_exits_0_and_names_stay_text(run, write, command):
    misfit = (f"[red]A[/b] :dog:\x1b[2J,{year},400,150,90,10,350\n" for year in (1, 2, 3, 4))
    rows = "".join(misfit) + "B,1,40,0,0,0,0"
    path = write(f"campus,{HEADER}{rows}")
    code, output, errors = run(command, path, "--no-own-rates")
    assert code == 0
    assert "does not fit" in errors
    assert "[red]A[/b] :dog:" in output
    assert "\x1b" not in output + errors
    campuses = strict_json(run(command, path, "--json", "--no-own-rates")[1])["campuses"]
    assert [(one["fits"], one["determined"]) for one in campuses] == [(False, True), (True, False)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "1,5,-3,5,5,5", "negative"),
        (HEADER + "1,5,many,5,5,5", "not a count"),
        (HEADER + "1,0,0,0,0,0", "every count is zero"),
        (HEADER + "1,5,5,5,5,5\n1,5,5,5,5,5", "repeated"),
        ("year,abstainer,moderate,problem,binge\n1,5,5,5,5", 'nothing counts "light"'),
    ],
)
def test_a_bad_table_exits_2_with_one_message(run, write, content, message):
    code, output, errors = run("fit", write(content), "--json")
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert errors.startswith("Error: survey.csv, line ")
    assert message in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", SCHOOL_17, "--intake", "0.5,0.3,0.1,0.1,0.1"], "sum to 1.1, not 1"),
        (["fit", SCHOOL_17, "--intake", "0.5,0.5"], "Give five shares"),
        (["fit", SCHOOL_17, "--intake", "1.2,-0.2,0,0,0"], "negative"),
        (["fit", SCHOOL_17, "--intake", "nan,0,0,0,1"], "not 1"),
        (["fit", SCHOOL_17, "--leaving", "-0.1"], "not a leaving rate"),
        (["fit", SCHOOL_17, "--leaving", "0,25"], "a point for decimals"),
        (["fit", SCHOOL_17, "--level", "95"], "such as 0.95"),
        (["fit", SCHOOL_17, "--ranges", "publised"], 'Did you mean "published"'),
        (["fit", ROOT / "data"], "cannot be read"),
        (["fit", SCHOOL_17, "--report", ROOT / "absent" / "r.html"], "does not exist"),
        (["fit", SCHOOL_17, "--report", "--json"], "ends in .html"),
        (["whatif", "--wetness", "0,4"], "a point for decimals"),
        *((["whatif", "--wetness", w], "from 0 to 1") for w in ("1.2", "-0.1", "nan")),
        (["whatif", "--wetness", "0.5", "--cut", "120"], "from 0 to 100"),
        (["whatif", "--wetness", "0.5", "--cut", "a lot"], "not a number"),
        (["whatif", "--wetness", "0.5", "--penalty", "3"], "Give 1 or 2"),
        (["whatif", "--wetness", "0.5", SCHOOL_17], "--wetness: a survey is given too"),
        (["whatif"], "Give a survey, or --wetness 0.5"),
    ],
)
def test_a_bad_option_exits_2(run, arguments, message):
    code, output, errors = run(*arguments)
    assert (code, output) == (2, "")
    assert message in errors


def test_a_failed_computation_exits_1_and_names_the_campus(run, monkeypatch):
    from fitting.campus.model import dynamics

    def hurried(model, years, changes):
        return fitting.OdeSolver(fitting.load_model("college"), range(1, years + 1), max_steps=5)

    monkeypatch.setattr(dynamics, "_solver", hurried)
    code, output, errors = run("fit", SCHOOL_17)
    assert (code, output) == (1, "")
    assert 'college.toml, campus "school17": too many steps' in errors


def test_a_report_never_replaces_its_input(run, write):
    path = write(SCHOOL_17.read_text())
    link = path.with_name("link.html")
    link.symlink_to(path)
    assert [run("fit", path, "--report", target)[0] for target in (path, link)] == [2, 2]
    with pytest.raises(fitting.InputError, match="this is the input file"):
        fitting.fit_wetness(path).write_report(path)
    assert path.read_text() == SCHOOL_17.read_text()


def test_a_report_never_replaces_another_table(run, write):
    other = write("kept", "other.csv")
    assert (run("fit", SCHOOL_17, "--report", other)[0], other.read_text()) == (2, "kept")


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        (["fit", SCHOOL_17, "--leaving", "4"], "for four years, give 0.25"),
        (["whatif", "--wetness", "0.5", "--leaving", "4"], "for four years, give 0.25"),
        (["whatif", "--wetness", "0.5", "--cut", "0.2%"], "For a fifth, give 20"),
    ],
)
def test_a_likely_slip_is_pointed_out(run, arguments, warning):
    code, _, errors = run(*arguments)
    assert (code, errors.count(warning)) == (0, 1)


def test_an_unknown_wetness_gives_no_point_projection(run, write):
    survey = write(HEADER + "1,40,0,0,0,0")
    _, output, errors = run("whatif", survey, "--cut", "20", "--no-own-rates")
    assert "Give an intake with some drinkers" in errors
    assert "Unknown (95% interval 0.00 to 1.00)" in output
    assert output.count("unknown") == 2 + len(GROUPS)


def test_a_failed_write_leaves_the_old_report(run, write, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    old = write("old", "r.html")
    monkeypatch.setattr("os.fsync", disk_full)
    code, _, errors = run("whatif", "--wetness", "0.5", "--report", old)
    assert (code, old.read_text(), list(old.parent.iterdir())) == (2, "old", [old])
    assert "No space left" in errors


def imported_by(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "fitting", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    return imported


@pytest.mark.parametrize("arguments", [["--help"], ["fit", "--help"], ["--version"]])
def test_help_imports_nothing_heavy(arguments):
    heavy = {"lmfit", "numba", "pandas", "numpy", "sympy", "matplotlib"}
    assert imported_by(arguments).isdisjoint(heavy)


def test_tabulating_loads_no_solver():
    arguments = ["tabulate", "simulated_export", "--rules", "quantity_frequency", "--by", "Age"]
    assert imported_by(arguments).isdisjoint({"numba", "scipy", "sympy", "matplotlib"})


@pytest.mark.parametrize("arguments", [["fit"], ["plan", SCHOOL_17], ["simulate", "relapse"]])
def test_a_required_argument_is_asked_for(run, arguments):
    code, _, errors = run(*arguments)
    assert (code, "Missing" in errors) == (2, True)


EXPORT = ROOT / "data" / "simulated_export.csv"


def test_tabulate_prints_the_clean_table_from_standard_input(run, monkeypatch):
    sideways = pd.read_csv(SCHOOL_17).set_index("year").T.to_csv(sep="\t")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(sideways.encode("utf-16"))))
    assert run("tabulate", "-") == (0, SCHOOL_17.read_text(), "")


def test_rules_on_a_campus_command_equal_tabulating_first(run, tmp_path):
    rules, clean = ("--rules", "quantity_frequency"), tmp_path / "clean.csv"
    code, output, errors = run("tabulate", EXPORT, *rules, "--out", clean)
    assert (code, output) == (0, "")
    assert "Rows: 300 read, 15 filtered out, 5 set aside and 280 classified." in errors
    assert '2 with no answer to "cut_down"' in errors
    for command in ("fit", "whatif"):
        direct = strict_json(run(command, EXPORT, *rules, "--json")[1])
        by_steps = strict_json(run(command, clean, "--json")[1])
        assert direct["campuses"][0]["interval"] == pytest.approx(
            by_steps["campuses"][0]["interval"]
        )
        assert direct["input"]["rows"]["classified"] == 280
        assert len(direct["input"]["rules"]["sha256"]) == 64


def test_no_respondent_reaches_a_result_a_report_or_the_cache(run, write, tmp_path):
    rows = (f"private{i}@example.org,2021-10-07 09:{i:02},{i % 7},1.{i:02}731" for i in range(60))
    export = write("email,when,drinks,w\n" + "\n".join(rows))
    rules = '[columns]\nyear = "when"\nweight = "w"\n[groups]\nbinge = "drinks > 4"\nother = true'
    rules, report = write(rules, "rules.toml"), tmp_path / "report.html"
    for command in ("tabulate", "fit", "whatif"):
        code, *texts = run(command, export, "--rules", rules, "--json", "--report", report)
        cached = [path for path in Path(os.environ["CAMPUSFIT_CACHE"]).rglob("*") if path.is_file()]
        written = b"".join([*map(str.encode, texts), *map(Path.read_bytes, [report, *cached])])
        assert code == 0
        assert not any(part in written for part in (b"@example.org", b"2021-10-07", b"1.07731"))


def test_no_text_is_written_as_a_formula(run, write):
    names = ["=1+1", "+44 Hall", "-3", "@home", "'=x", "Elm"]
    rows = "".join(f"{name},5,6,=A1,-2.5\n" for name in names)
    output = run("tabulate", write("campus,binge,other,@note,trend\n" + rows))[1]
    cells = {cell for row in csv.reader(io.StringIO(output)) for cell in row}
    assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} == {"-2.5"}
    again = fitting.tabulate(io.StringIO(output))
    assert [survey.campus for survey in again] == [*names[:4], "=x", "Elm"]
    assert again.to_csv() == output


def test_a_draft_of_rules_never_replaces_a_file(run, tmp_path):
    draft = tmp_path / "draft.toml"
    assert run("tabulate", EXPORT, "--suggest-rules", "--out", draft)[0] == 0
    assert run("tabulate", EXPORT, "--suggest-rules")[1] == draft.read_text()
    assert run("tabulate", EXPORT, "--rules", draft)[0] == 0
    assert "may hold your edits" in run("tabulate", EXPORT, "--suggest-rules", "--out", draft)[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", EXPORT], "--suggest-rules or --rules"),
        (["tabulate", SCHOOL_17, "--out", SCHOOL_17], "this is the input file"),
        (["tabulate", SCHOOL_17, "--out", "clean.xlsx"], "ends in .csv"),
        (["tabulate", SCHOOL_17, "--n", "1,200"], "no thousands mark"),
        (["tabulate", SCHOOL_17, "--n", "200,300"], "2 sample sizes given"),
        (["tabulate", SCHOOL_17, "--n", "800"], "the counts sum to 196, not 800"),
        (["tabulate", SCHOOL_17, "--year-starts", "13"], "not a month"),
        (["tabulate", SCHOOL_17, "--date-order", "ymd"], 'Give "dmy" or "mdy"'),
        (["tabulate", SCHOOL_17, "--encoding", "zlib"], '--encoding: unknown encoding "zlib"'),
        (["tabulate", EXPORT, "--rules", "audit", "--n", "80"], "the respondents are counted"),
        (["tabulate", EXPORT, "--rules", "audit", "--suggest-rules"], "Drop --rules"),
        (["whatif", "--wetness", "0.5", "--rules", "audit"], "no survey for it to apply to"),
    ],
)
def test_faults_in_reading_options(run, arguments, message):
    code, output, errors = run(*arguments)
    assert (code, output) == (2, "")
    assert message in errors


def test_synthesize_calibrate_and_fit(run, tmp_path):
    study, scale = tmp_path / "study.csv", tmp_path / "scale.json"
    code, printed, errors = run("synthesize", "--campuses", 10, "--seed", 3)
    assert (code, "simulated" in errors) == (0, True)
    assert run("synthesize", "--campuses", 10, "--seed", 3, "--out", study)[:2] == (0, "")
    assert study.read_text() == printed
    assert len(strict_json((tmp_path / "study.truth.json").read_text())["wetness"]) == 10

    code, output, errors = run("calibrate", study, "--out", scale, "--explain", "outlet_density")
    assert code == 0
    assert all(
        text in output
        for text in ("10 simulated campuses", "Converged", "R²", "The scale is 28 numbers")
    )
    assert "Round 1: SSE" in errors
    assert errors.count("comes from simulated data") == 1
    record = strict_json(run("calibrate", study, "--json", "--folds", 0, "--bootstrap", 2)[1])
    assert (record["converged"], record["seed"], set(record["ranges"]["r25"])) == (
        True,
        1,
        {"dry", "wet"},
    )
    assert {"wetness", "interval", "cautious_interval", "least_squares"} <= set(
        record["campuses"][0]
    )
    assert "10 campuses of the scale's study" in " ".join(
        run("fit", SCHOOL_17, "--ranges", scale)[1].split()
    )
    assert (
        len(strict_json(run("whatif", SCHOOL_17, "--ranges", scale, "--json")[1])["ranges_sha256"])
        == 64
    )
    assert "this is the input file" in run("calibrate", study, "--ranges", scale, "--out", scale)[2]


@pytest.mark.parametrize("command", ["fit --scale=initial", "tabulate", "whatif --enrollment=900"])
def test_a_plot_is_written_and_a_bad_name_refused_first(run, tmp_path, command):
    code, _, _ = run(*command.split(), SCHOOL_17, "--plot", tmp_path / "a.png")
    assert (code, (tmp_path / "a.png").read_bytes()[:4]) == (0, b"\x89PNG")
    assert run(*command.split(), SCHOOL_17, "--plot", tmp_path / "a.csv")[:2] == (2, "")


def test_a_thin_survey_claims_neither_a_standing_nor_usual_rates(run, write):
    output = " ".join(run("fit", write(HEADER + "1,1,2,1,1,2"))[1].split())
    assert "So few respondents cannot show whether its rates are unusual" in output
    assert "nearly any wetness fits" in output
    assert "published campuses" not in output


def test_the_shared_scale_also_speaks_of_the_sum_that_a_survey_counts(run):
    output = run("whatif", "42% binge, n = 800", "--cut=20", "--no-own-rates")[1]
    assert re.search(r"Problem\+binge share.*\n.*\nCut wetness by 20% +42\.0% ->", output)


@pytest.mark.parametrize(
    "command", ["fit", "whatif", "plan --goal binge=0.2", "evaluate --change-year 2", "tabulate"]
)
def test_a_plot_of_several_campuses_is_refused_before_any_work(run, write, monkeypatch, command):
    monkeypatch.setattr(fitting.OdeSolver, "solve", lambda *_, **__: pytest.fail("solved"))
    study = write(pd.concat(pd.read_csv(SCHOOL_17).assign(campus=name) for name in "AB").to_csv())
    plot, report = study.with_suffix(".png"), study.with_suffix(".html")
    code, output, errors = run(*command.split(), study, "--plot", plot, "--report", report)
    assert (code, output, report.exists()) == (2, "", False)
    assert "a plot shows one campus, but there are 2. Name one, as in --campus A" in errors
