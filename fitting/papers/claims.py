"""A paper's claim beside our figure, with a verdict that follows from a stated tolerance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypedDict

from fitting.reporting.models.view import figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPRODUCED, DIFFERS, NEEDS_DATA = VERDICTS = ("reproduced", "differs", "needs unpublished data")


class Sharing(TypedDict):
    workers: int
    cluster: str | None


@dataclass(frozen=True)
class Claim:
    """Ours must lie in `accepted`. With none, it comes from a simulated study and tests nothing.

    `why` explains a difference, should there be one.
    """

    where: str
    statement: str
    published: str
    ours: float
    accepted: tuple[float, float] | None
    why: str = ""

    @property
    def verdict(self) -> str:
        if self.accepted is None:
            return NEEDS_DATA
        return REPRODUCED if self.accepted[0] <= self.ours <= self.accepted[1] else DIFFERS

    @property
    def remark(self) -> str:
        return "" if self.verdict == REPRODUCED else self.why

    @property
    def tolerance(self) -> str:
        if self.accepted is None:
            return ""
        low, high = self.accepted
        if math.isinf(high - low):
            return f"up to {figure(high)}" if math.isinf(low) else f"{figure(low)} or more"
        return (
            f"{figure((low + high) / 2, 5)} ± {figure((high - low) / 2, 2)}"
            if high > low
            else "exactly"
        )

    @property
    def shown(self) -> str:
        """Ours, without the solver's last dust."""
        return figure(round(self.ours, 9), 5)


def near(
    where: str, statement: str, published: float, ours: float, within: float, why: str = ""
) -> Claim:
    accepted = (published - within, published + within)
    return Claim(where, statement, figure(published, 5), float(ours), accepted, why)


def above(where: str, statement: str, said: str, ours: float, least: float, why: str = "") -> Claim:
    return Claim(where, statement, said, float(ours), (least, math.inf), why)


def below(where: str, statement: str, said: str, ours: float, most: float, why: str = "") -> Claim:
    return Claim(where, statement, said, float(ours), (-math.inf, most), why)


class Drawing(NamedTuple):
    name: str
    caption: str
    plot: Callable[[], "Figure"]


class Paper(NamedTuple):
    """`basis` says what was assumed, and how the tolerances were set."""

    title: str
    credit: str
    basis: str
    claims: Sequence[Claim]
    drawings: Sequence[Drawing]
