"""A document's summary as terminal text. Users' text is printed as it is, never read as markup."""

from collections.abc import Iterable, Iterator, Sequence

import rich.table
from rich import box
from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.text import Text

from fitting.reporting.document import (
    Answers,
    Block,
    Bullets,
    Code,
    Document,
    Facts,
    Notices,
    Section,
    Table,
    Wording,
    select,
)

_PIPED_WIDTH = 100


def print_document(document: Document, wording: Wording) -> None:
    console = _console()
    for line in _lines(document, console, wording):
        console.print(Segments([*line, Segment.line()]), end="", crop=False)


def print_notices(notices: Notices, wording: Wording) -> None:
    """They go to standard error, so that what is piped onwards holds only the result."""
    console = _console(stderr=True)
    for note in notices.notes:
        console.print(wording(note), soft_wrap=True)
    for warning in _warnings(notices):
        console.print(wording(warning), style="yellow", soft_wrap=True)


def as_text(document: Document) -> str:
    """What the command prints, as plain text, with the warnings last."""
    lines = ["".join(part.text for part in line) for line in _lines(document, _console(), str)]
    warnings = _warnings(document.notices)
    return "\n".join([*lines, "", *warnings] if warnings else lines)


def _warnings(notices: Notices) -> list[str]:
    return [
        f"Warning for {campuses}: {text}" if campuses else f"Warning: {text}"
        for text, campuses in notices.warnings.items()
    ]


def _console(stderr: bool = False) -> Console:
    console = Console(
        stderr=stderr, markup=False, emoji=False, highlight=False, force_jupyter=False
    )
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


def _lines(document: Document, console: Console, wording: Wording) -> Iterator[list[Segment]]:
    """Each line, without the spaces that rich leaves at its end."""
    blocks = list(select(document.blocks, "text"))
    for part in (_bold(document.heading), "", *_parts(blocks, console.width, wording)):
        for line in Segment.split_lines(console.render(part) if part else [Segment.line()]):
            while line and not line[-1].text.strip(" "):
                line.pop()
            yield [*line[:-1], line[-1]._replace(text=line[-1].text.rstrip(" "))] if line else []


def _parts(blocks: Sequence[Block], width: int, wording: Wording) -> Iterator[RenderableType]:
    for index, block in enumerate(blocks):
        if index:
            yield ""
        match block:
            case str():
                yield wording(block)
            case Section():
                yield from [_bold(block.heading)] if block.heading else []
                yield from _parts(block.blocks, width, wording)
            case Answers():
                yield _labelled(((one.label, one.text) for one in block.items), wording)
            case Bullets():
                yield _labelled((("-", text) for text in block.items), wording)
            case Facts():
                yield _labelled(block.items, wording)
            case Code():
                for line in block.lines:  # not wrapped, so that it can be copied
                    yield Segments([Segment(_printable(line)), Segment.line()])
            case Table():
                yield from [_bold(block.title)] if block.title else []
                yield _table(block.with_columns(lambda cell: isinstance(cell, str) and cell), width)
                yield from map(wording, filter(None, block.notes))


def _printable(text: str) -> str:
    """Without anything that a terminal would obey, or the arrow that some consoles lack."""
    shown = text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
    return shown.replace("→", "->")


def _bold(text: str) -> Text:
    return Text(_printable(text), style="bold")


def _labelled(items: Iterable[tuple[str, str]], wording: Wording) -> rich.table.Table:
    items = [(_printable(label), wording(text)) for label, text in items if text]
    grid = rich.table.Table.grid(padding=(0, 2))
    grid.add_column(style="bold", max_width=30, overflow="fold")
    grid.add_column(overflow="fold", ratio=1)
    grid.expand = True
    for item in items:
        grid.add_row(*item)
    return grid


def _table(table: Table, width: int) -> rich.table.Table:
    headings, *rows = ([_printable(str(x)) for x in row] for row in (table.headings, *table.rows))
    grid = rich.table.Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    for index, heading in enumerate(headings):
        words = index == 0 or (table.ends_in_words and index == len(headings) - 1)
        grid.add_column(heading, justify="left" if words else "right", overflow="fold")
    needed = sum(max(map(len, column)) + 2 for column in zip(headings, *rows, strict=True)) - 2
    for name, *cells in rows:
        if needed > width and not table.ends_in_words:  # better than a break inside an interval
            cells = [cell.replace(" (", "\n(") for cell in cells]
        grid.add_row(name, *cells)
    return grid
