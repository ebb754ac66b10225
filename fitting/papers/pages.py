"""The papers as Markdown."""

from collections.abc import Iterable, Mapping, Sequence

from fitting.reporting.records.papers import VERDICTS, Paper
from fitting.reporting.views.papers import our_figure
from fitting.version import __version__

_MADE = f"Written by `campusfit reproduce`, version {__version__}."


def image_name(paper: str, figure: str) -> str:
    return f"{paper}-{figure}.png"


def index(papers: Mapping[str, Paper]) -> str:
    rows = [[f"[{p.title}]({name}.md)", *map(str, p.verdict_counts)] for name, p in papers.items()]
    return _joined(
        "# The papers, recomputed",
        "Each page sets a paper's claims beside our figures. A verdict follows from the tolerance "
        "stated beside it.",
        _table(["Paper", *(verdict.capitalize() for verdict in VERDICTS)], rows),
        _MADE,
    )


def page(name: str, paper: Paper) -> str:
    remarks = list(dict.fromkeys(filter(None, (claim.remark for claim in paper.claims))))
    rows = [
        [
            claim.where,
            claim.statement,
            claim.published,
            our_figure(claim),
            claim.tolerance,
            claim.verdict + (f" (note {remarks.index(claim.remark) + 1})" if claim.remark else ""),
        ]
        for claim in paper.claims
    ]
    return _joined(
        f"# {paper.title}",
        paper.citation,
        paper.assumptions,
        "## Claims",
        _table(["Where", "Claim", "Published", "Ours", "Accepted", "Verdict"], rows),
        "\n".join(f"{number}. {remark}" for number, remark in enumerate(remarks, 1)),
        "## Figures",
        *(
            f"{one.caption}\n\n![{one.caption}]({image_name(name, one.name)})"
            for one in paper.figures
        ),
        _MADE,
    )


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))


def _joined(*parts: str) -> str:
    return "\n\n".join(filter(None, parts)) + "\n"
