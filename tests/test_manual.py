"""The manual's examples run as written."""

import re
import shlex
import shutil

import pytest
from typer.testing import CliRunner

import fitting
from fitting.cli.commands import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW_PAGES = {"calibrate.md", "policies.md", "python.md", "reproduce.md", "scale-out.md"}


def examples(language):
    fence = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    found = {page.name: fence.findall(page.read_text(encoding="utf-8")) for page in PAGES}
    return [
        pytest.param(blocks, id=name, marks=[pytest.mark.slow] * (name in SLOW_PAGES))
        for name, blocks in found.items()
        if blocks
    ]


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("blocks", examples("console"))
def test_commands(blocks):
    for line in "".join(blocks).splitlines():
        result = CliRunner().invoke(app, shlex.split(line.removeprefix("$ campusfit ")))
        assert result.exit_code == 0, line


@pytest.mark.parametrize("blocks", examples("python"))
def test_python(blocks, capsys):
    exec("\n".join(blocks), {})
    assert not re.search(r"\bnan\b", capsys.readouterr().out, re.IGNORECASE)


@pytest.mark.parametrize("blocks", examples("csv"))
def test_tables(blocks, write):
    assert all(fitting.fit_wetness(write(block))[0].determined for block in blocks)


@pytest.mark.parametrize("blocks", examples("toml"))
def test_models_rules_and_scenarios(blocks, write):
    for block in blocks:
        path = write(block, "example.toml")
        if "[groups]" in block:
            assert fitting.tabulate("data/simulated_export.csv", rules=path).rows.classified
        elif "[[scenarios]]" in block:
            assert fitting.what_if(wetness=0.5, scenario=path).scenarios
        else:
            assert fitting.load_model(path).flows


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
