"""The slots of rules that exist already, and the amendments that a user's corrections make."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from fitting.errors import InputError, quoted
from fitting.tables.respondents.amendment import Amendment
from fitting.tables.respondents.answer_map import AnswerMap
from fitting.tables.respondents.answer_text import NOT_AVAILABLE_KEYS
from fitting.tables.respondents.headings import ExportHeader
from fitting.tables.respondents.keeping import wording_of
from fitting.tables.respondents.overview import ExportOverview
from fitting.tables.respondents.question_map import Corrections, MappedColumn, Slot
from fitting.tables.respondents.role_meanings import role_as_used
from fitting.tables.respondents.roles import Role
from fitting.tables.respondents.rules import SPECIAL, Rules, key_of
from fitting.tables.respondents.suggest.slots import SLOTS
from fitting.tables.respondents.weights import weight_question
from fitting.tables.respondents.wording import is_pattern

_DESIGN = {role.value: SLOTS[role] for role in (Role.YEAR, Role.CAMPUS, Role.WEIGHT)}


def with_chosen_columns(rules: Rules, corrections: Corrections) -> Amendment:
    """The columns that the user chose. Only the year, the campus and the weight can be emptied."""
    columns = {
        name: headings
        for name, headings in corrections.columns.items()
        if name in SPECIAL or (headings and name in rules.headings)
    }
    optional = [name for name in rules.optional if name not in columns]
    detected = rules.instrument and rules.instrument.detected  # then the text has another list
    changed = detected or len(optional) < len(rules.optional)
    return Amendment(columns, optional=optional if changed else None)


class RulesMap:
    """An export under the rules `given`, once they have the columns that the user chose."""

    def __init__(self, given: Rules, overview: ExportOverview) -> None:
        self.overview, self._given = overview, given
        rules, export = overview.rules, overview.export
        self._names = list(dict.fromkeys([*_DESIGN, *rules.deciding]))
        self._headings = {name: overview.headings_of(name) for name in self._names}
        self._answers = {
            name: AnswerMap(
                export.answers[name],
                rules.valid.get(name),
                overview.headings[self._headings[name][0]],
                role_as_used(rules, name),
            )
            for name in self._names
            if export and name in export.answers and self._headings[name] and name != "campus"
        }

    def with_answers(self, corrections: Corrections) -> Amendment:
        """What the rules must say of the answers, beyond what they do."""
        answers, valid = {}, {}
        for name, own in self._answers.items():
            corrected = self._corrected(name, corrections)
            if stated := own.as_stated(corrected):
                answers[name] = stated
            if widened := own.widened(corrected):
                valid[name] = widened
        return Amendment(answers=answers, valid=valid)

    def with_found_design(self, amendment: Amendment) -> Amendment:
        """Add the year, campus and weight that were found, which another file must have too."""
        rules, export = self.overview.rules, self.overview.export
        found = {name: own for name in rules.optional if (own := self._headings[name])}
        optional = [name for name in rules.optional if name not in found]
        if export and "campus" in found:
            # "NA" would be the name of a campus that the rules require.
            names = set(map(key_of, export.answers["campus"].written))
            optional += ["campus"] if names & NOT_AVAILABLE_KEYS else []
        if not (found and export):
            return amendment
        wording = wording_of(self.overview.header, found)
        return replace(amendment, columns=found, optional=optional, wording=wording)

    def slots(self, corrections: Corrections, fault: InputError | None, every: bool) -> list[Slot]:
        """`every` slot, or the design's and any that are corrected, in doubt or at fault."""
        wanted = {*_DESIGN, *corrections.columns, *self.mending(corrections, fault)}
        wanted |= {name for name in self._names if self._corrected(name, corrections)}
        wanted |= {name for name, own in self._answers.items() if own.has_likely_codes}
        shown = (name for name in self._names if every or name in wanted)
        return [self._slot(name, corrections, fault) for name in shown]

    def questions(self, corrections: Corrections) -> dict[str, bool]:
        """Any doubt about a weight that the user chose, and whether it is settled."""
        export = self.overview.export
        is_new = "weight" in corrections.columns  # the rules' own choice gets a note instead
        asked = weight_question(*export.weights) if export and export.weights and is_new else ""
        return {asked: asked in corrections.settled} if asked else {}

    def mending(self, corrections: Corrections, fault: InputError | None) -> list[str]:
        """The names whose column or answers may be the cause of this fault."""
        if fault is None:
            return []
        blamed = blamed_slots(fault, self._headings, self.overview.header)
        rules = self.overview.rules
        lacking = [name for name in rules.deciding if not self._headings[name]]
        if fault.option or not (blamed or lacking):
            return blamed
        unknown = [
            n for n, own in self._answers.items() if own.unknown(self._corrected(n, corrections))
        ]
        return lacking or list(dict.fromkeys([*blamed, *unknown]))

    def _corrected(self, name: str, corrections: Corrections) -> Mapping[str, float | None]:
        headings = self._headings[name]
        return corrections.answers.get((name, headings[0]), {}) if headings else {}

    def _slot(self, name: str, corrections: Corrections, fault: InputError | None) -> Slot:
        wordings = self.overview.headings
        reason = "" if name in corrections.columns else "the rules"
        columns = [MappedColumn(one, wordings[one], reason) for one in self._headings[name]]
        if answers := self._answers.get(name):
            listed, others = answers.answers(self._corrected(name, corrections))
            # With no fault, an unknown answer is in a row that is not used.
            listed = [one for one in listed if fault or not one.unknown]
            meanings = answers.meanings(listed) if listed else []
            columns[0] = replace(columns[0], answers=listed, meanings=meanings, holds=others)
        if name in _DESIGN:
            return replace(_DESIGN[name], columns=columns)
        alternatives = self._given.alternatives.get(name, ((name,),))
        joins = any(len(joined) > 1 for joined in alternatives)
        expected = alternatives[0][0]
        expects = self._given.wording.get(name)
        purpose = "" if is_pattern(expected) else f"The rules expect it under {quoted(expected)}."
        if expects:
            purpose = f"The rules were made for {quoted(expects, 300)}, under {quoted(expected)}."
        role = self._role(name)
        label = SLOTS[role].label if role else name.replace("_", " ").capitalize()
        if role and sum(self._role(other) is role for other in self._names) > 1:
            label = f"{label} ({name.replace('_', ' ')})"
        return Slot(name, label, purpose, columns, joins, design=role is Role.FILTER)

    def _role(self, name: str) -> Role | None:
        """Only an instrument's short names can be relied on to mean what they do in a draft."""
        named = (role for role in Role if role == name and self._given.instrument)
        return self._given.roles.get(name) or next(named, None)


def blamed_slots(
    fault: InputError, headings: Mapping[str, Collection[str]], header: ExportHeader
) -> list[str]:
    """The slots, given with their headings, that a fault lies in or that its problem names."""
    at_fault = None
    if (column := fault.location.column) is not None and any(header.names[column : column + 1]):
        at_fault = header.heading(column)
    named = [
        name
        for name, own in headings.items()
        if at_fault in own
        or any(quoted(text, 40).removesuffix('..."') in fault.problem for text in (name, *own))
    ]
    no_year = fault.option == "years" and not headings.get("year", True)
    return ["year"] if no_year else named
