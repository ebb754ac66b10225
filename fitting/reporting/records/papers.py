"""The papers' claims beside our figures, as plain data."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPRODUCED, DIFFERS, NEEDS_DATA = VERDICTS = ("reproduced", "differs", "needs unpublished data")


class Claim(NamedTuple):
    """A published statement, our figure for it, and the verdict. The fields are its JSON keys."""

    where: str
    statement: str
    published: str
    ours: float
    tolerance: str
    verdict: str
    remark: str


class PaperFigure(NamedTuple):
    """One of a paper's figures, recomputed. `name` goes into the name of its image file."""

    name: str
    caption: str
    plot: Callable[[], "Figure"]


class Paper(NamedTuple):
    """A paper, recomputed. `assumptions` also says how the tolerances were set."""

    title: str
    citation: str
    assumptions: str
    claims: Sequence[Claim]
    figures: Sequence[PaperFigure]

    @property
    def verdict_counts(self) -> list[int]:
        """How many claims have each of the `VERDICTS`."""
        return [sum(claim.verdict == verdict for claim in self.claims) for verdict in VERDICTS]


def claim_records(papers: Mapping[str, Paper]) -> list[dict[str, Any]]:
    return [{"paper": name, **one._asdict()} for name in papers for one in papers[name].claims]
