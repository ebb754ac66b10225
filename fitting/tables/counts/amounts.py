"""A survey's figures as numbers of students, whether they were counts, percentages or shares."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fitting.arrays import Floats
from fitting.errors import InputError, quoted
from fitting.tables import numbers
from fitting.tables.counts.layout import Cell, Entry, Layout, is_suppressed, read_figure
from fitting.tables.groups import unnamed_groups
from fitting.tables.labels import OTHER, STATED_SIZE, Label
from fitting.tables.options import MAX_COUNT, Reading

PERCENT, PROPORTION = 100, 1
# Five percentages, each rounded to a whole number, can miss 100 by this share of it.
ROUNDING = 0.025
REST = Label("group", (OTHER,), text="the rest")
_SAYS_SHARES = re.compile(r"percent|per cent|proportion|(?<![\d ]) ?%", re.IGNORECASE)
_NEEDS_SIZE = 'Give the number of students surveyed, in a column "n" or with --n.'
_FIGURE_KINDS = ("group", "size", "total", "unanswered")


class Amount(NamedTuple):
    value: float
    unit: str
    cell: Cell


@dataclass(frozen=True)
class Counted:
    """`scale` is None where the table gave counts. `confirmed` is whether it gave their sum too."""

    entry: Entry
    counts: dict[Label, float]
    scale: int | None
    confirmed: bool


def whole_of(total: float) -> int | None:
    """The scale, if this is a sum that percentages or proportions could have."""
    return next((one for one in (PERCENT, PROPORTION) if abs(total / one - 1) <= ROUNDING), None)


class Amounts:
    """Reads the figures of one table, each with the others as clues."""

    def __init__(self, layout: Layout, reading: Reading) -> None:
        self._layout = layout
        self._titled_shares = any(_SAYS_SHARES.search(remark) for remark in layout.remarks)
        self._decimal = reading.decimal or self._decimal_mark()
        surveys = [entry for entry in layout.entries if not entry.summed]
        sizes = reading.n or ()
        if len(sizes) not in (0, 1, len(surveys)):
            raise InputError(
                f"n: {len(sizes)} sample sizes are given, but {layout.sheet.source} has "
                f"{len(surveys)} survey(s). Give one, or one each, with no thousands marks."
            )
        self._given = {
            id(entry): size for entry, size in zip(surveys, sizes * len(surveys), strict=False)
        }
        # Over several surveys, a title's "n = 800" could be each one's size or the sum.
        stated = {size for text in layout.remarks for size in STATED_SIZE.findall(text)}
        self._remarked = stated.pop() if len(stated) == len(surveys) == 1 else None

    def read(self, label: Label, cell: Cell) -> Amount:
        figure = read_figure(cell.text)
        remedy = "Write the number of students, or 0 for none."
        if figure is None:
            raise cell.error(_why_no_figure(label, cell.text, remedy))
        unit = figure.unit or label.unit
        decimal = None if unit == "share" else self._decimal
        if numbers.is_ambiguous(figure.digits) and not decimal and unit != "share":
            if label.kind != "size" and not STATED_SIZE.search(cell.text):
                raise cell.error(numbers.ambiguity(figure.digits))
            decimal = "." if "," in figure.digits else ","  # nobody surveys 1.234 students
        value = numbers.read_number(figure.digits, decimal)
        assert value is not None
        if value < 0:
            raise cell.error(f"the count {cell.text} is negative. {remedy}")
        if value > MAX_COUNT:
            raise cell.error(f"the count {quoted(cell.text)} is over {MAX_COUNT:,.0f}. {remedy}")
        return Amount(value, unit, cell)

    def count(self, entry: Entry, groups: dict[Label, Cell]) -> Counted:
        unanswered = {k: cell for k, cell in entry.cells_of("unanswered").items() if cell.text}
        amounts = [self.read(label, cell) for label, cell in (groups | unanswered).items()]
        values = np.array([amount.value for amount in amounts])
        answered = values[: len(groups)].sum()
        if not values.any() and not unnamed_groups(list(groups)):
            raise entry.start.error("every count is zero. Remove a year that had no survey.")
        if whole_of(answered) and not whole_of(values.sum()):
            values = values[: len(groups)]  # shares of those who answered
        size, stated_in = self._size(entry, values.sum())
        if size is not None and abs(size - answered) <= 0.5:
            values = values[: len(groups)]
        complete = not unnamed_groups(list(groups))
        scale = self._scale(entry, amounts, values.sum(), complete, size, stated_in)

        whole = scale or size
        labels = list(groups)
        if not complete and whole:
            rest = whole - values.sum()
            if rest < -(ROUNDING * scale if scale else 0.5):
                raise (stated_in or entry.start).error(
                    f"the groups sum to {values.sum():g}, which is more than {whole:g}. Check that "
                    "no student is counted in two of them."
                )
            # With no students left over, the survey must have cut its groups differently.
            if len(groups) == 1 or rest > (ROUNDING * scale if scale else 0.5):
                values = np.insert(values, len(groups), max(rest, 0))
                labels.append(REST)
        if scale:
            if size is None:
                raise entry.start.error(f"these are shares, not counts. {_NEEDS_SIZE}")
            values = _apportion(values / values.sum(), size)
        return Counted(entry, dict(zip(labels, values.tolist(), strict=False)), scale, bool(size))

    def _size(self, entry: Entry, total: float) -> tuple[float | None, Cell | None]:
        """The number surveyed, and the cell that says so. A total of 100 says nothing."""
        sizes = []
        for label, cell in entry.cells_of("size", "total").items():
            amount = self.read(label, cell) if cell.text else None
            if amount is None or (label.kind == "total" and amount.unit == "share"):
                continue
            if label.kind == "size" or amount.value not in (PERCENT, PROPORTION):
                sizes.append((label.kind == "total" and bool(whole_of(amount.value)), amount))
            elif not whole_of(total) and not unnamed_groups(list(entry.cells_of("group"))):
                sizes.append((False, amount))
        if id(entry) in self._given:
            return self._given[id(entry)], None
        # A total just off 100 may be a sum of rounded percentages, so any other size comes first.
        sure = [amount for doubtful, amount in sizes if not doubtful]
        if sure:
            best = min(sure, key=lambda amount: abs(amount.value - total))
            if best.value < 1:
                raise best.cell.error(f"{best.cell.text} is not a sample size. {_NEEDS_SIZE}")
            return best.value, best.cell
        for _, amount in sizes:
            if abs(amount.value - total) > 0.5:
                return amount.value, amount.cell
        in_heading = STATED_SIZE.search(entry.year.text) if entry.year else None
        text = in_heading[1] if in_heading else self._remarked
        return (float(re.sub(r"\D", "", text)) or None if text else None), None

    def _scale(
        self,
        entry: Entry,
        amounts: Sequence[Amount],
        total: float,
        complete: bool,
        size: float | None,
        stated_in: Cell | None,
    ) -> int | None:
        units = {amount.unit for amount in amounts}
        fractional = any(amount.value % 1 for amount in amounts)
        signed = [amount.cell for amount in amounts if "%" in amount.cell.text.partition("(")[0]]
        if "share" in units:
            scale = whole_of(total) if complete else PERCENT if signed or total > 1 else PROPORTION
            if (complete or len(units) == 1) and scale and (scale == PERCENT or not signed):
                return scale
            raise (signed[0] if signed and len(units) > 1 else entry.start).error(
                f"the percentages sum to {total:g}, not 100. Give every group as a percentage, "
                "with no student in two groups, or every group as a count."
            )
        if size is not None and abs(size - total) <= 0.5 + 0.25 * fractional:
            return None
        counted = "count" in units
        hinted = fractional or self._titled_shares
        if complete:
            scale = None if counted else whole_of(total)
            if scale and (size is not None or hinted):
                return scale
            if stated_in or id(entry) in self._given:
                raise (stated_in or entry.start).error(
                    f"the counts sum to {total:g}, not {size:g}. Correct them, or remove "
                    f"{'this total' if stated_in else '--n'}. If they are percentages, they must "
                    "sum to 100."
                )
            return None
        if counted or total > PERCENT * (1 + ROUNDING) or not (size or hinted):
            return None
        if hinted or id(entry) in self._given:
            return PROPORTION if fractional and total <= 1 else PERCENT
        cell = amounts[0].cell
        raise cell.error(
            f"{quoted(cell.text)} may be a count or a percentage of the {size:g} surveyed. Write "
            f'"{cell.text}%" for the one, or count the rest under "other" for the other.'
        )

    def _decimal_mark(self) -> str | None:
        rows = [
            {
                label: f.digits
                for label, cell in entry.values.items()
                if (f := read_figure(cell.text))
            }
            for entry in self._layout.entries
        ]
        doubtful = [
            text
            for row in rows
            for label, text in row.items()
            if label.kind in _FIGURE_KINDS and numbers.is_ambiguous(text)
        ]
        if not doubtful:
            return None
        shown = numbers.decimal_mark(text for row in rows for text in row.values())
        if shown:
            return shown
        fitting = [mark for mark in ".," if all(_adds_up(row, mark) for row in rows)]
        return fitting[0] if len(fitting) == 1 else self._likely_mark(rows, doubtful)

    def _likely_mark(self, rows: Sequence[dict[Label, str]], doubtful: Sequence[str]) -> str | None:
        """Beside whole counts in the hundreds, "2,502" is no two and a half students."""
        marks = {text[-4] for text in doubtful}
        separator = self._layout.sheet.separator
        texts = [text for row in rows for label, text in row.items() if label.kind == "group"]
        plain = [float(text) for text in texts if text.isdigit()]
        if len(marks) > 1:
            return None
        mark = marks.pop()
        if (separator, mark) in ((",", "."), (";", ",")):  # this is that locale's decimal mark
            return "." if mark == "." and not plain else None
        if statistics.median(plain) < 100 if plain else mark == "." and separator != ";":
            return None
        self._layout.notes.append(
            f'"{mark}" in the counts was read as a thousands mark. If it is a decimal mark, add '
            f'--decimal "{mark}".'
        )
        return numbers.OTHER_MARK[mark]


def _adds_up(row: dict[Label, str], decimal: str) -> bool:
    """Whether this reading gives the stated total, or percentages."""
    values = {label: numbers.read_number(text, decimal) or 0 for label, text in row.items()}
    total = sum(value for label, value in values.items() if label.kind == "group")
    stated = [value for label, value in values.items() if label.kind in ("size", "total")]
    return any(abs(total - value) <= 0.01 for value in stated) or (
        abs(total - PERCENT) <= 0.01 and not any(value % 1 for value in stated)
    )


def _apportion(shares: Floats, size: float) -> Floats:
    """Whole students that sum to the sample size, by largest remainder."""
    exact = shares * size
    if size % 1:
        return exact
    counts = np.floor(exact + 1e-9)
    counts[np.argsort(counts - exact, kind="stable")[: round(size - counts.sum())]] += 1
    return counts


def _why_no_figure(label: Label, text: str, remedy: str) -> str:
    if is_suppressed(text) or text in ("*", "**", "†", "s", "S"):
        return (
            f"the count is suppressed, as {quoted(text)}. Ask for the true count, or merge this "
            'group with a neighbour, as in "problem+binge".'
        )
    if text:
        return f"{quoted(text)} is not a count. {remedy}"
    unasked = " If the survey did not ask about problems, remove them from the table."
    return f"the cell is empty. {remedy}{unasked if label.groups == ('problem',) else ''}"
