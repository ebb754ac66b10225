"""What recomputing the papers says: how many claims hold, and each claim beside our figure."""

from collections.abc import Collection
from functools import partial

from fitting.reporting.charts.papers import draw_verdicts
from fitting.reporting.document import Chart, Charts, Document, Section, Table
from fitting.reporting.records.papers import VERDICTS, Claim, Paper
from fitting.reporting.views.text import significant


def document(papers: Collection[Paper]) -> Document:
    counts = {paper.title: paper.verdict_counts for paper in papers}
    verdicts = [verdict.capitalize() for verdict in VERDICTS]
    rows = [[title, *map(str, numbers)] for title, numbers in counts.items()]
    table = Table("", ["Paper", *verdicts], rows, wide=True)
    draw = partial(draw_verdicts, counts=counts, verdicts=verdicts)
    bars = Charts([Chart(draw, "The table of verdicts, as bars.", wide=True)])
    blocks = [Section("Verdicts", [table, bars]), *map(_claims, papers)]
    return Document("The papers", "their claims, recomputed", blocks)


def our_figure(claim: Claim) -> str:
    """Rounded first, so that what is zero within the solver's tolerance is shown as 0."""
    return significant(round(claim.ours, 9), 5)


def _claims(paper: Paper) -> Section:
    rows = [
        (f"{one.where}: {one.statement}", one.published, our_figure(one), one.tolerance,
         f"{one.verdict.capitalize()}. {one.remark}")
        for one in paper.claims
    ]  # fmt: skip
    headings = ("Claim", "Published", "Ours", "Accepted", "Verdict")
    table = Table("", headings, rows, ends_in_words=True, wide=True)
    return Section(paper.title, [paper.citation, table], only="report")
