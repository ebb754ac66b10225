"""Says why a column that the user chose cannot play a role."""

import itertools

from fitting.tables.respondents.suggest.amounts import read_amount, yes_or_no
from fitting.tables.respondents.suggest.columns import MOST_CHOICES, MOST_TYPED, ExportColumn
from fitting.tables.respondents.suggest.records import DESIGN, Role
from fitting.tables.values.years import SPREADSHEET_DATES, is_year

_SAMPLED = 200
_LARGEST_AMOUNT = 999  # codes such as 888 may be most of a column
_MOST_RANGES = 8
_MOST_CAMPUSES = 2000
_FREE_TEXT = "it holds free text, which is not shown"
_TOO_VARIED = "it has too many different answers"


def why_unsuitable(column: ExportColumn, role: Role) -> str:
    """The reason, as a clause, or nothing if it will do."""
    if not column.counts:
        return "it is empty"
    if column.has_addresses:
        return "it seems to hold personal details, which are not shown"
    if role is Role.YEAR:
        return "" if _has_years(column) or _is_closed(column) else "it holds no years or dates"
    if role is Role.WEIGHT:
        if column.personal or column.dated:
            return "it seems to hold ids or dates"
        numeric = len(column.counts) - len(column.numbers) <= MOST_CHOICES
        return "" if numeric and column.share(column.numbers) > 0.5 else "it holds few numbers"
    if role in DESIGN:
        return (
            ""
            if _is_closed(column) or (role is Role.CAMPUS and _is_shared(column))
            else _TOO_VARIED
        )
    return _why_not_drinking(column, role)


def _why_not_drinking(column: ExportColumn, role: Role) -> str:
    if len(column.counts) > 2 * MOST_TYPED or column.free_text:
        return _TOO_VARIED
    # A spreadsheet may have turned a few ranges into dates.
    if column.dated and (column.numbers or len(column.counts) > _MOST_RANGES):
        return "it holds dates or years"
    large = [text for text, number in column.amounts.items() if number > _LARGEST_AMOUNT]
    if column.share(large) > 0.5 or (column.personal and not _is_shared(column)):
        return "it seems to hold ids or personal details"
    if role is Role.GROUP:
        return "" if _is_closed(column) else _TOO_VARIED
    unread = [t for t in column.worded if not read_amount(t) and yes_or_no(t) is None]
    typed = [text for text in unread if not column.is_choice(text)]
    if column.share(typed) > 0.5 or (len(unread) > MOST_CHOICES and column.share(unread) > 0.5):
        return _FREE_TEXT
    return ""


def _sample(column: ExportColumn) -> list[str]:
    return list(itertools.islice(column.counts, _SAMPLED))


def _has_years(column: ExportColumn) -> bool:
    numbers = [column.numbers.get(text) for text in _sample(column)]
    serial = all(n is not None and n // 1 in SPREADSHEET_DATES for n in numbers)
    return column.dated or (serial and all(map(is_year, _sample(column))))


def _is_closed(column: ExportColumn) -> bool:
    return column.has_choices and _is_shared(column)


def _is_shared(column: ExportColumn) -> bool:
    """Whether respondents share its answers, as they do not share an id or a comment."""
    return len(column.counts) <= min(_MOST_CAMPUSES, max(sum(column.counts.values()) / 2, 5))
