"""The draft for an export of a bundled instrument: its own rules, with the file's headings."""

import re
from collections.abc import Sequence

from fitting.errors import InputError, listed, quoted
from fitting.tables.formats.table_file import TableFile
from fitting.tables.respondents.amendment import Amendment
from fitting.tables.respondents.export import read_export
from fitting.tables.respondents.headings import ExportHeader
from fitting.tables.respondents.matching import match_columns
from fitting.tables.respondents.reader import count_respondents
from fitting.tables.respondents.rules import SPECIAL, Rules
from fitting.tables.respondents.suggest.conditions import keep_condition
from fitting.tables.respondents.suggest.records import Draft, Role
from fitting.tables.respondents.suggest.writer import comment, toml_string, unsettled
from fitting.tables.values.options import Reading

_COLUMNS = re.compile(r"^\[columns\].*?\n(.*?)(?=^\[\w)", re.MULTILINE | re.DOTALL)
_ENTRY = re.compile(r"^(\w+) = (?:\[\n(?s:.*?)^\]|.*)$", re.MULTILINE)


def refusal(table_file: TableFile, rules: Rules) -> InputError | None:
    """Why these rules cannot count the file, as when its answers are coded otherwise."""
    try:
        count_respondents(read_export(table_file, rules, Reading()), Reading(), "")
    except InputError as error:
        return error
    return None


def instrument_draft(candidates: Sequence[Rules], header: ExportHeader, guessed: Draft) -> str:
    """The first candidate's text. A year, campus, weight or filter that it lacks is `guessed`."""
    rules, _ = match_columns(candidates[0], header)
    assert rules.instrument
    headings = {name: (own, *rules.joined.get(name, ())) for name, own in rules.columns.items()}
    added = [
        column
        for column in guessed.playing(*map(Role, SPECIAL))
        if column.name not in headings and all(answer.value is None for answer in column.answers)
    ]
    keep = "" if rules.keep else keep_condition(guessed)
    added += guessed.playing(Role.FILTER) if keep else []
    headings |= {column.name: (column.heading,) for column in added}
    questions = [column.basis.question for column in added if not column.basis.sure]
    if rivals := [one.instrument for one in candidates[1:] if one.instrument]:
        questions.append(
            f"Is this {rules.instrument.title}, and not {listed([r.title for r in rivals], 'or')}? "
            f"If not, use the bundled rules {listed([quoted(r.name) for r in rivals], 'or')}."
        )
    wording = {
        name: asked
        for name, (heading, *joined) in headings.items()
        if not joined and (found := header.find(heading)) and (asked := header.wording(found[0]))
    }

    def entry(name: str) -> str:
        own = [toml_string(heading) for heading in headings.pop(name)]
        return f"{name} = {own[0] if len(own) == 1 else '[[' + ', '.join(own) + ']]'}"

    def with_headings(section: re.Match[str]) -> str:
        entries = _ENTRY.sub(
            lambda one: entry(one[1]) if one[1] in headings else one[0], section[1]
        )
        return "\n".join(["[columns]", *map(entry, list(headings)), entries])

    opening = comment(
        f"A draft of rules for {guessed.source}, whose headings are those of "
        f"{rules.instrument.title}. These are the bundled rules, with the file's own headings."
    )
    text = Amendment(wording=wording).applied_to(_COLUMNS.sub(with_headings, rules.text, count=1))
    opening += [f"keep = {toml_string(keep)}  # other rows are left out"] if keep else []
    return "\n".join([*opening, *unsettled(questions), "", text])
