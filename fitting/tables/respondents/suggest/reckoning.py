"""How the groups are to be told, while a draft is worked out."""

from dataclasses import dataclass, field

from fitting.support.arrays import Floats, Mask
from fitting.tables.respondents.suggest.candidates import Candidate
from fitting.tables.respondents.suggest.records import Basis, Role


@dataclass
class Reckoning:
    """The questions in use, and the rows that are `sober`, or abstainers, by what is known so far.

    Each test of `abstainers` is a question and an answer to it. The rest is as in a `Draft`.
    """

    used: list[Candidate]
    sober: Mask
    abstainers: list[tuple[Candidate, float | str]] = field(default_factory=list)
    skipped_by: dict[Candidate, list[Candidate]] = field(default_factory=dict)
    usual_drinks_mark_binges: bool = False
    rare_binges_count: bool = False
    notes: list[Basis] = field(default_factory=list)

    @property
    def divides_total(self) -> bool:
        """Whether the usual drinks are a total, divided by the drinking days."""
        return bool(self.first(Role.TOTAL)) and not self.first(Role.BINGE, Role.MOST)

    def playing(self, *roles: Role) -> list[Candidate]:
        return [one for one in self.used if one.role in roles]

    def first(self, *roles: Role) -> Candidate | None:
        """The question in the earliest of these roles that has one."""
        return next((one for role in roles for one in self.playing(role)), None)

    def values(self, *roles: Role) -> Floats | None:
        one = self.first(*roles)
        return one.values() if one else None

    def ask(self, question: str) -> None:
        self.notes.append(Basis(question=question))
