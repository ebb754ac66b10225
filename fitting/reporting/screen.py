"""The terminal and its tables. Users' text is printed as it is, never read as markup."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table

_PIPED_WIDTH = 100


def console(stderr: bool = False) -> Console:
    screen = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not screen.is_terminal:
        screen.width = _PIPED_WIDTH
    return screen


def table(first: str, *others: str) -> Table:
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    grid.add_column(first, overflow="fold")
    for heading in others:
        grid.add_column(heading, justify="right", overflow="fold")
    grid.caption = " "
    return grid


def facts(lines: Iterable[tuple[str, str]]) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in lines:
        if text:
            grid.add_row(label, text)
    return grid
