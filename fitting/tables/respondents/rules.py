"""The content of a rules file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeAlias

from fitting.errors import Location
from fitting.language.conditions import Matches
from fitting.language.tree import Expression, names_in, walk
from fitting.tables.formats.source import Origin
from fitting.tables.respondents.instrument import Instrument
from fitting.tables.respondents.roles import Role
from fitting.tables.respondents.valid import ValidValues
from fitting.tables.values.numbers import read_number
from fitting.tables.values.text import folded, tidy

FORMAT_VERSION = 2
SUFFIX = ".rules.toml"
SPECIAL = ("campus", "year", "weight")

# An answer in the form in which it is compared: 2, "2" and "2.0" are one answer.
Key: TypeAlias = str | float
# The headings that a column may have, in order of preference. Each inner tuple's are joined.
Alternatives: TypeAlias = tuple[tuple[str, ...], ...]


def key_of(answer: str | float) -> Key:
    if not isinstance(answer, str):
        return float(answer)
    number = read_number(tidy(answer))
    return folded(answer) if number is None else number


@dataclass(frozen=True)
class RuleCondition:
    """One condition of a rules file, with its location."""

    expression: Expression
    location: Location

    def comparisons(self) -> Iterator[tuple[str, str | float]]:
        """Each column that is compared with one answer, and that answer."""
        for node in walk(self.expression):
            if isinstance(node, Matches):
                yield names_in(node)[0], node.answer


def names_used(conditions: Sequence[RuleCondition]) -> list[str]:
    return list(dict.fromkeys(name for one in conditions for name in names_in(one.expression)))


@dataclass(frozen=True)
class GroupSet:
    """One way to sort respondents: each group's condition, by full column name and in order."""

    conditions: Mapping[str, RuleCondition]
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return names_used(list(self.conditions.values()))


@dataclass(frozen=True)
class CodingCheck:
    """What must hold for nearly all of some respondents, if the codes mean what the rules say."""

    among: RuleCondition
    expect: RuleCondition
    tolerance: float
    otherwise: str

    @property
    def names(self) -> list[str]:
        return names_used([self.among, self.expect])


@dataclass(frozen=True)
class Rules:
    """The content of a rules file. In `answers`, None means missing.

    `synonyms` has the answers that are read as another, with which a condition compares.

    `reading` has defaults for the lasting options. `wording` has the question that a column asked,
    by its short name, or by its heading if only `reading` names it. `roles` has the part that each
    column played in a draft.

    `columns` has one heading for each short name. Where there are `alternatives` it is their first,
    until `matching` has put the file's own in its place, with any further ones in `joined`.
    """

    origin: Origin
    text: str
    missing: frozenset[Key]
    keep: RuleCondition | None
    new_students: RuleCondition | None
    columns: Mapping[str, str]
    alternatives: Mapping[str, Alternatives]
    optional: tuple[str, ...]
    answers: Mapping[str, Mapping[Key, float | None]]
    synonyms: Mapping[str, Mapping[Key, str]]
    campus_names: Mapping[Key, str]
    labels: Mapping[str, Mapping[Key, str]]
    valid: Mapping[str, ValidValues]
    start_at_zero: tuple[str, ...]
    confirmed_codes: tuple[str, ...]
    typed: tuple[str, ...]
    checks: tuple[CodingCheck, ...]
    group_sets: tuple[GroupSet, ...]
    instrument: Instrument | None
    reading: Mapping[str, str | int]
    wording: Mapping[str, str]
    roles: Mapping[str, Role]
    joined: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.origin.name.removesuffix(SUFFIX)

    @property
    def groups(self) -> Mapping[str, RuleCondition]:
        """The conditions of the preferred set of groups."""
        return self.group_sets[0].conditions

    @property
    def filters(self) -> list[RuleCondition]:
        return list(filter(None, (self.keep, self.new_students)))

    @property
    def conditions(self) -> list[RuleCondition]:
        return [*self.filters, *(c for one in self.group_sets for c in one.conditions.values())]

    def compared_with(self, name: str) -> list[str | float]:
        return [a for one in self.conditions for own, a in one.comparisons() if own == name]

    @property
    def deciding(self) -> list[str]:
        """The names that bear on the counts, unlike those that only a check uses."""
        special = [name for name in SPECIAL if name in self.columns]
        return list(dict.fromkeys([*special, *names_used(self.conditions)]))

    @property
    def headings(self) -> dict[str, str]:
        """Each name in use, and its heading. A name that is not in [columns] is its own heading."""
        names = [*self.deciding, *(name for check in self.checks for name in check.names)]
        return {name: self.columns.get(name, name) for name in names}

    def required(self, groups: GroupSet) -> list[str]:
        """The names that a file must have for these groups."""
        special = [name for name in SPECIAL if name in self.columns and name not in self.optional]
        return list(dict.fromkeys([*special, *names_used(self.filters), *groups.names]))

    def short_name(self, heading: str) -> str:
        """The name that [columns] gives to this heading, or else the heading."""
        return next(
            (n for n, own in self.columns.items() if folded(own) == folded(heading)), heading
        )

    def with_groups(self, groups: GroupSet) -> Self:
        """These rules with only this set of groups, and the checks and windows that go with it."""
        return replace(
            self,
            group_sets=(groups,),
            checks=tuple(one for one in self.checks if set(one.names) & set(groups.names)),
            instrument=self.instrument and self.instrument.asking(groups.names),
        )
