"""The document model: what a result says, with no decision on how it looks.

Every job's view builds a `Document`. The renderers turn it into terminal text, an HTML report, a
notebook cell or a matplotlib figure. All text in it is plain text, never markup.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict

from fitting.support.notes import Routine

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# How much is shown: the summary without its charts, as in a terminal; the summary, as in a notebook
# or a figure; or the whole report.
Extent: TypeAlias = Literal["text", "summary", "report"]
# How a front words the options that a sentence mentions: see `fitting.errors`.
Wording: TypeAlias = Callable[[str], str]


class Alarm(str):
    """A figure, cell or warning that brings bad news. A page shows it in red."""


@dataclass(frozen=True)
class Gauge:
    """A value from 0 to 1 and its intervals, which a page draws as a bar. Text leaves it out."""

    description: str
    value: float | None
    interval: tuple[float, float]
    outer_interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Answer:
    """The answer to one question.

    A terminal shows the `label` and the `text`. A page shows a card with the `question`, the
    `figure` in large type, and the `text`, or the `caption` where the text would repeat the figure.
    """

    label: str
    question: str
    figure: str
    text: str
    caption: str = ""
    gauge: Gauge | None = None


@dataclass(frozen=True)
class Answers:
    """The answers that open a document, side by side."""

    items: Sequence[Answer]


@dataclass(frozen=True)
class Bullets:
    """A list of short statements, such as caveats."""

    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """A list of labelled statements. Those with no text are left out."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Code:
    """Lines that keep their spacing, such as equations."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Table:
    """Rows of figures, each named by its first cell. An interval follows its figure in brackets.

    The `notes` go underneath. With `ends_in_words` the last column holds words and not figures. On
    a phone, each row of a `wide` table becomes a short list. `links` gives the anchor of each of
    the first rows' sections, and `name` lets the style sheet pick the table out.
    """

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str | Gauge]]
    notes: Sequence[str] = ()
    _: KW_ONLY
    ends_in_words: bool = False
    wide: bool = False
    links: Sequence[str] = ()
    name: str = ""

    def with_columns(self, shows: Callable[[str | Gauge], object]) -> "Table":
        """The same table, without the columns in which a renderer `shows` no cell."""
        last = len(self.headings) - 1
        kept = [0, *(i for i in range(1, last + 1) if any(shows(row[i]) for row in self.rows))]
        return replace(
            self,
            headings=[self.headings[i] for i in kept],
            rows=[[row[i] for i in kept] for row in self.rows],
            ends_in_words=self.ends_in_words and last in kept,
        )


@dataclass(frozen=True, eq=False)
class Chart:
    """One panel: a function that draws numbers already computed, and its text alternative."""

    draw: Callable[["Axes"], None]
    alt: str
    wide: bool = False
    is_key: bool = False


@dataclass(frozen=True)
class Charts:
    """Panels that belong together. Each is an image of its own, so that a phone can stack them."""

    items: Sequence[Chart]
    caption: str = ""
    small: bool = False


class ExplorerState(TypedDict):
    """What the explorer shows for one choice of cut and penalty.

    `line` and `band` are points in a square of side 100. `ticks` holds each label of the y axis,
    after its percentage of the way down. `rows` has one row for each year.
    """

    sentence: str
    line: str
    band: str
    ticks: list[tuple[float, str]]
    rows: list[list[str]]


@dataclass(frozen=True)
class Explorer:
    """A page's controls for trying policies. Its script only swaps one of `states` for another.

    `states` is indexed by penalty and then by cut, in steps of `cut_step` per cent.
    """

    caption: str
    headings: Sequence[str]
    penalties: Sequence[str]
    states: Sequence[Sequence[ExplorerState]]
    first_cut: int
    cut_step: int


@dataclass(frozen=True)
class Section:
    """Blocks under a heading, which may be empty. A plain string is a paragraph.

    Empty strings and None are skipped, and so is a section with nothing to show. `only` keeps the
    section out of summaries or out of reports. A page starts with a `folded` section closed.
    `anchor` is the target of links, and `name` lets the style sheet pick the section out. A
    section that `ends_brief` is the last on a printed report's first page.
    """

    heading: str
    blocks: Sequence["Block"]
    _: KW_ONLY
    only: Literal["summary", "report"] | None = None
    folded: bool = False
    ends_brief: bool = False
    anchor: str = ""
    name: str = ""


Block: TypeAlias = (
    str | Answers | Bullets | Facts | Code | Table | Charts | Explorer | Section | None
)


@dataclass(frozen=True)
class Notices:
    """What a reader is told beside a result: `notes` on how the input was read, and `warnings`.

    Each warning maps to the campuses that it concerns, or to "" if it concerns the whole result.
    """

    notes: Sequence[str] = ()
    warnings: Mapping[str, str] = field(default_factory=dict)

    def for_page(self) -> "Notices":
        """With the routine warnings among the notes, so that those which matter stand out."""
        routine = {text: who for text, who in self.warnings.items() if isinstance(text, Routine)}
        return Notices(
            [
                *self.notes,
                *(f"For {who}: {text}" if who else text for text, who in routine.items()),
            ],
            {text: who for text, who in self.warnings.items() if text not in routine},
        )


@dataclass(frozen=True)
class Document:
    """A whole result. A view gives the first three fields, and the result adds the other two.

    `sources` has the name and SHA-256 checksum of each file that was read.
    """

    title: str
    subtitle: str
    blocks: Sequence[Block]
    notices: Notices = Notices()
    sources: Sequence[tuple[str, str]] = ()

    @property
    def heading(self) -> str:
        return f"{self.title}: {self.subtitle}" if self.subtitle else self.title


def select(blocks: Sequence[Block], extent: Extent) -> Iterator[Block]:
    """The blocks that have something to show at this extent."""
    for block in blocks:
        if isinstance(block, Section):
            wanted = block.only in (None, "report" if extent == "report" else "summary")
            if wanted and (inside := list(select(block.blocks, extent))):
                yield replace(block, blocks=inside)
        elif isinstance(block, Charts):
            yield from [block] if block.items and extent != "text" else []
        elif block and getattr(block, "items", True):
            yield block
