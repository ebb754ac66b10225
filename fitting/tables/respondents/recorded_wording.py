"""Holds an export's columns to the questions that its rules recorded for them."""

import contextlib
from typing import NamedTuple

from fitting.errors import InputError, quoted, shortlist
from fitting.tables.respondents.headings import ExportHeader
from fitting.tables.respondents.rewording import asks_otherwise, likeness, words_in
from fitting.tables.respondents.rules import Rules
from fitting.tables.respondents.selection import with_keep
from fitting.tables.respondents.wording import is_pattern
from fitting.tables.values.options import Reading

_LONGEST_SHOWN = 300
_LEAST_LIKENESS = 0.6
_FEWEST_WORDS = 3  # in a heading that is itself a question


class Rewording(NamedTuple):
    """A column whose wording is not the one recorded under `name`.

    It may be `another` question, and the old one may have `moved_to` another heading.
    """

    name: str
    column: int
    heading: str
    old: str
    new: str
    another: bool
    moved_to: str | None

    @property
    def in_words(self) -> str:
        return (
            f"column {quoted(self.heading)} asks {quoted(self.new, _LONGEST_SHOWN)}, but the rules "
            f"were made for {quoted(self.old, _LONGEST_SHOWN)}."
        )

    @property
    def whereabouts(self) -> str:
        return f"That question is now in column {quoted(self.moved_to)}. " if self.moved_to else ""


def check_wording(header: ExportHeader, rules: Rules, reading: Reading) -> list[str]:
    """Refuse a column that asks another question, and give notes on those that were edited."""
    found = rewordings(header, rules, reading)
    if others := [one for one in found if one.another]:
        raise _refusal(header, rules, *others)
    return [f"The {one.in_words} It was taken as the same question." for one in found]


def rewordings(header: ExportHeader, rules: Rules, reading: Reading) -> list[Rewording]:
    """Each column in use that is not worded as recorded. One with no wording cannot be told."""
    found = []
    in_use = {*rules.headings, *option_columns(header, rules, reading)} if rules.wording else ()
    for name, old in rules.wording.items():
        heading = next(iter(header.choice(rules, name)), "")
        if name not in in_use or not heading or len(columns := header.find(heading)) != 1:
            continue
        (column,) = columns
        new = header.wording(column) or (heading if is_question(heading) else "")
        if not new or words_in(old) in map(words_in, header.names[column]):
            continue
        moved_to = _heading_of(header, old, but=column)
        # However like its neighbour a question is, it has moved if another column has its words.
        another = _is_exactly(header, moved_to, old) or asks_otherwise(old, new)
        found.append(Rewording(name, column, heading, old, new, another, moved_to))
    return found


def option_columns(header: ExportHeader, rules: Rules, reading: Reading) -> dict[str, int]:
    """The columns that only `keep` or `one_row_per` names, by the heading that it gives."""
    headings = [reading.one_row_per] if reading.one_row_per else []
    if reading.keep:
        with contextlib.suppress(InputError):  # which reading the export will raise again
            named = with_keep(rules, reading.keep, header).headings
            headings += [one for name, one in named.items() if name not in rules.headings]
    text = f"{reading.keep} {reading.one_row_per}".casefold()
    return {
        heading: columns[0]
        for heading in headings
        if heading not in rules.columns
        and heading.casefold() in text
        and len(columns := header.find(heading)) == 1
    }


def with_whereabouts(error: InputError, header: ExportHeader, rules: Rules) -> InputError:
    """If the error is that a heading is gone, the same with where its question now is."""
    for name, old in rules.wording.items():
        is_gone = not header.choice(rules, name)
        is_meant = is_gone and quoted(rules.columns.get(name, name)) in error.problem
        if is_meant and (heading := _heading_of(header, old)):
            hint = f"Its question, {quoted(old, _LONGEST_SHOWN)}, is now in column"
            remedy = f"{hint} {quoted(heading)}. {_how_to_choose(rules, name)}"
            return InputError(error.problem, remedy, error.location)
    return error


def _refusal(header: ExportHeader, rules: Rules, first: Rewording, *rest: Rewording) -> InputError:
    others = [
        quoted(one.heading) + (f" (now {quoted(one.moved_to)})" if one.moved_to else "")
        for one in rest
    ]
    also = f"The question has also changed in {shortlist(others)}. " if others else ""
    return header.sheet.error(
        f"the {first.in_words}",
        f"{first.whereabouts}{also}{_how_to_choose(rules, first.name)} If the new wording asks the "
        "same thing, it goes under [wording].",
    )


def _how_to_choose(rules: Rules, name: str) -> str:
    if name not in rules.headings:
        option = "one_row_per" if rules.reading.get("one_row_per") == name else "keep"
        return f"Name the right column in `{option}=`."
    return f"Choose the right column. In the text of {rules.origin.name}, that is under [columns]."


def is_question(heading: str) -> bool:
    return len(heading.split()) >= _FEWEST_WORDS and not is_pattern(heading)


def _is_exactly(header: ExportHeader, heading: str | None, wording: str) -> bool:
    names = header.names[header.find(heading)[0]] if heading else []
    return words_in(wording) in map(words_in, names)


def _heading_of(header: ExportHeader, wording: str, but: int | None = None) -> str | None:
    """The heading of the column that is nearest to this question, if any asks it."""
    near = [
        (words_in(name) != words_in(wording), -share, column, name)
        for column, names in enumerate(header.names)
        for name in names
        if column != but and (share := likeness(wording, name)) >= _LEAST_LIKENESS
    ]
    asking = (column for *_, column, name in sorted(near) if not asks_otherwise(wording, name))
    return next(map(header.heading, asking), None)
