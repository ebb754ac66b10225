"""Recomputing the papers, and writing the folder of reports."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fitting.api.common import validation
from fitting.api.common.validation import Names
from fitting.api.models.base import ModelResult
from fitting.api.wetness import fit_wetness
from fitting.errors import InputError, quoted, suggestion
from fitting.papers import awareness, college, media, pages, relapse
from fitting.papers.claims import VERDICTS, Paper, Sharing
from fitting.reporting.models.view import Grid, Section, View
from fitting.support import files
from fitting.support.progress import Progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fitting.reporting.models.panels import Panels

_PAPERS = {
    "college": college.recompute,
    "media": media.recompute,
    "awareness": awareness.recompute,
    "relapse": relapse.recompute,
}
_DOTS_PER_INCH, _OVERVIEW = 90, "Verdicts"


@dataclass(frozen=True, eq=False, repr=False)
class ReproductionResult(ModelResult):
    """Each paper's claims, with our figures and the verdicts."""

    _papers: dict[str, Paper]
    _command = "reproduce"

    def to_frame(self) -> pd.DataFrame:
        """One row for each claim."""
        return pd.DataFrame(self._record()["claims"])

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write a Markdown page for each paper, its figures, and School 17's report."""
        from fitting.reporting.images import image_bytes

        place = Path(folder)
        files.make_folder(place)
        for name, paper in self._papers.items():
            for drawing in paper.drawings:
                image = image_bytes(drawing.plot, ".png", _DOTS_PER_INCH)
                files.save(place / pages.image_name(name, drawing.name), image)
            files.save(place / f"{name}.md", pages.page(name, paper))
        if "college" in self._papers:
            fit_wetness(college.SCHOOL_17).write_report(place / "school17.html")
        if len(self._papers) == len(_PAPERS):
            files.save(place / "index.md", pages.index(self._papers))

    def _record(self) -> dict[str, Any]:
        keys = ("where", "statement", "published", "ours", "tolerance", "verdict", "remark")
        claims = [
            {"paper": name, **{key: getattr(claim, key) for key in keys}}
            for name, paper in self._papers.items()
            for claim in paper.claims
        ]
        return {"claims": claims}

    def _view(self) -> View:
        counts = [(paper.title, *pages.tally(paper)) for paper in self._papers.values()]
        sections = [
            Section(_OVERVIEW, grid=Grid(("Paper", *map(str.capitalize, VERDICTS)), counts))
        ]
        for paper in self._papers.values():
            rows = [
                (f"{one.where}: {one.statement}", one.published, one.shown, one.tolerance,
                 f"{one.verdict.capitalize()}. {one.remark}")
                for one in paper.claims
            ]  # fmt: skip
            grid = Grid(("Claim", "Published", "Ours", "Accepted", "Verdict"), rows, worded=True)
            sections.append(Section(paper.title, paper.credit, grid=grid, detail=True))
        return View("The papers", "recomputed", sections)

    def _panels(self) -> "Panels":
        from fitting.reporting.models.panels import Panel

        return {_OVERVIEW: [Panel(self._draw, "The table of verdicts, as bars.", wide=True)]}

    def _draw(self, axes: "Axes") -> None:
        from fitting.reporting import style

        counts = {paper.title: [*map(int, pages.tally(paper))] for paper in self._papers.values()}
        table = pd.DataFrame(counts, list(VERDICTS)).T[::-1]
        table.plot.barh(stacked=True, ax=axes, color=[style.BLUE, style.VERMILION, style.GREY])
        style.finish(axes, "Verdicts", "Claims", "")


def reproduce(
    papers: Names | None = None,
    *,
    seed: int = 1,
    workers: int = 1,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> ReproductionResult:
    """Recompute the papers' tables and figures: "college", "media", "awareness" and "relapse".

    The result's `.save(folder)` writes the pages.
    """
    names, seed = validation.names(papers) or list(_PAPERS), validation.seed_from(seed)
    for name in set(names).difference(_PAPERS):
        raise InputError(f"papers: unknown {quoted(name)}. {suggestion(name, _PAPERS)}")
    executor, found = validation.make_executor(workers, cluster, progress), {}
    for done, name in enumerate(names):
        executor.report(f"Recomputing {name}", done, len(names))
        found[name] = _PAPERS[name](seed, Sharing(workers=workers, cluster=cluster))
    return ReproductionResult({}, {"papers": names, "seed": seed}, (), found)
