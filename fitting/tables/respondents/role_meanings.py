"""A draft's own words for what answers mean, for rules that were saved from one."""

from collections.abc import Sequence
from typing import NamedTuple

from fitting.language.conditions import Matches
from fitting.language.tree import Apply, Expression, Name, Number, names_in, walk
from fitting.tables.respondents.answer_text import amount_in
from fitting.tables.respondents.question_map import AnswerMeaning, MappedAnswer
from fitting.tables.respondents.roles import Role
from fitting.tables.respondents.rules import Rules
from fitting.tables.respondents.suggest.slots import as_shown, meanings_of

_AMOUNTS = (Role.USUAL, Role.MOST, Role.TOTAL, Role.WEEKDAY)
_YES_OR_NO = (Role.DRANK, Role.FREQUENCY, Role.BINGE, Role.PROBLEM)


class RoleMeanings(NamedTuple):
    """A column's role. A frequency `counts_days` if it is a divisor."""

    role: Role
    counts_days: bool

    def shown(self, answer: MappedAnswer) -> MappedAnswer:
        """The answer with the meaning that its number comes to, unless that number is in doubt."""
        if answer.doubtful or (answer.value or 0) < 0:
            return answer
        return answer._replace(value=as_shown(self.role, answer.value, self.counts_days))

    def offered(self, answers: Sequence[MappedAnswer]) -> list[AnswerMeaning]:
        values = [one.value for one in answers]
        if self.role in _AMOUNTS or self.counts_days:
            values += [amount_in(one.text) for one in answers if one.unknown and one.text]
        return meanings_of(self.role, values, self.counts_days)


def role_as_used(rules: Rules, name: str) -> RoleMeanings | None:
    """None unless the rules state a role, and their conditions still read its numbers that way."""
    role = rules.roles.get(name)
    if role not in (*_AMOUNTS, *_YES_OR_NO, Role.GROUP):
        return None
    nodes = [
        node for one in rules.conditions for node in walk(one.expression) if isinstance(node, Apply)
    ]
    limits = {
        number
        for node in nodes
        if any(_stands_for(one, name) for one in node.arguments)
        for number in _numbers_in(node)
    }
    if role in _YES_OR_NO and not limits <= {0, 1}:
        return None
    divides = any(node.operator == "invert" and name in names_in(node) for node in nodes)
    return RoleMeanings(role, role is Role.FREQUENCY and divides)


def _stands_for(node: Expression, name: str) -> bool:
    if isinstance(node, Apply) and node.operator == "if":
        return any(_stands_for(branch, name) for branch in node.arguments[1:])
    return node == Name(name)


def _numbers_in(node: Apply) -> list[float]:
    if isinstance(node, Matches):
        return [] if isinstance(node.answer, str) else [node.answer]
    return [one.value for one in node.arguments if isinstance(one, Number)]
