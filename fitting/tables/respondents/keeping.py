"""What rules must come to say of wording and options, for a later export to be read alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fitting.tables.respondents.amendment import Amendment
from fitting.tables.respondents.headings import ExportHeader
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.recorded_wording import is_question, option_columns, rewordings
from fitting.tables.respondents.rules import Rules
from fitting.tables.values.options import Reading


class WordingReview(NamedTuple):
    """The `wording` to record, the `questions` to settle, and the names that are still refused."""

    wording: Mapping[str, str | None]
    questions: Mapping[str, bool]
    refused: list[str]


def keeping_options(header: ExportHeader, rules: Rules, reading: Reading) -> Amendment:
    """Make the rules' defaults these options, and record what the columns that they name ask."""
    if reading.lasting == rules.reading:
        return Amendment()
    named = option_columns(header, rules, reading)
    stale = rules.wording.keys() - {*rules.columns, *rules.headings, *named}
    asked = {one: header.wording(named[one]) for one in named if one not in rules.wording}
    return Amendment(
        wording=dict.fromkeys(stale) | {name: text for name, text in asked.items() if text},
        reading=dict.fromkeys(rules.reading) | reading.lasting,
    )


def review_wording(
    header: ExportHeader, given: Rules, rules: Rules, reading: Reading, said: Corrections
) -> WordingReview:
    """`rules` are those `given` with the columns that the user chose, and the earlier wording."""
    chosen = {name: own for name, own in said.columns.items() if own and name in rules.headings}
    wording = wording_of(header, chosen)
    # A form's headings are its questions, so there the earlier heading is the earlier wording.
    headed = {name: old for name in chosen if is_question(old := given.columns.get(name, ""))}
    questions, refused = {}, []
    for one in rewordings(header, replace(rules, wording={**headed, **rules.wording}), reading):
        if not one.another:
            continue
        question = f"The {one.in_words} {one.whereabouts}Is the column right all the same?"
        questions[question] = question in said.settled
        if questions[question]:
            wording[one.name] = header.wording(one.column) or None
        elif one.name not in chosen:
            refused.append(one.name)
    changed = {name: text for name, text in wording.items() if rules.wording.get(name) != text}
    return WordingReview(changed, questions, refused)


def wording_of(header: ExportHeader, columns: Mapping[str, Sequence[str]]) -> dict[str, str | None]:
    """What each name's column asks. Joined columns have no one wording."""

    def asked(heading: str, *joined: str) -> str | None:
        found = [] if joined else header.find(heading)
        return (header.wording(found[0]) or None) if found else None

    return {name: asked(*headings) for name, headings in columns.items()}
