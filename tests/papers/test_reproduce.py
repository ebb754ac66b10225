import re

import pytest

import fitting
from fitting.papers.claims import above, below, near, untestable
from tests.support import ROOT


def test_a_verdict_follows_from_the_tolerance():
    claims = [near("", "", 1, ours, 0.1, "why") for ours in (1.09, 0.89, float("nan"))]
    claims += [above("", "", "", 2, 3), below("", "", "", 2, 3), untestable("", "", "", 1)]
    assert [claim.verdict[:4] for claim in claims] == [
        "repr",
        "diff",
        "diff",
        "diff",
        "repr",
        "need",
    ]
    assert [claim.remark for claim in claims[:2]] == ["", "why"]


def test_the_known_errors_of_the_media_paper_are_found(tmp_path):
    result = fitting.reproduce("media")
    differing = result.to_frame().query("verdict == 'differs'").set_index("where")
    assert list(differing.index) == ["Equation 3.3", "Figure 1(b)"]
    quadratic = differing.loc["Equation 3.3"]
    assert (quadratic.published, quadratic.ours) == ("10.3", pytest.approx(0.540121, abs=1e-6))
    result.save(tmp_path / "new")
    assert "root is 0.540121" in (tmp_path / "new" / "media.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_folder_of_reports_is_what_the_command_writes(tmp_path):
    result = fitting.reproduce()
    result.save(tmp_path)
    result.write_plot(tmp_path / "verdicts.svg")
    (tmp_path / "verdicts.svg").unlink()
    claims, kept = result.to_frame(), ROOT / "reports"
    assert all(claims.query("verdict != 'reproduced'").remark)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in kept.iterdir()}
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 5e6
    for paper, rows in claims.groupby("paper"):
        page = (kept / f"{paper}.md").read_text(encoding="utf-8")
        verdicts = re.findall(r"\| (reproduced|differs|needs unpublished data)", page)
        assert verdicts == rows.verdict.tolist()
        assert all((kept / name).exists() for name in re.findall(r"\]\(([^)]+)\)$", page, re.M))
