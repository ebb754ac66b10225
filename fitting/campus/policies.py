"""The paper's two kinds of policy, as timed changes to a campus's conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from fitting.campus.dynamics import Conditions
from fitting.errors import InputError
from fitting.tables.survey import GROUPS

POLICY_START = 4
INTAKE_REACTS = 8

# The percentage by which each penalty raises a group's leaving, and later lowers its intake.
PENALTY_PERCENT = {
    1: {"moderate": 15, "problem": 25, "binge": 25},
    2: {"moderate": 25, "problem": 50, "binge": 50},
}
_PUBLISHED_CUTS = (20, 40, 60)


@dataclass(frozen=True)
class Cut:
    """Wetness falls by a percentage."""

    percent: float
    years: ClassVar[int] = 10

    @property
    def name(self) -> str:
        return f"cut {self.percent:.10g}"

    def changes(self, before: Conditions) -> dict[float, Conditions]:
        return {POLICY_START: before._replace(wetness=before.wetness * (1 - self.percent / 100))}


@dataclass(frozen=True)
class Penalty:
    """Heavier drinkers leave sooner, and later fewer of them enrol."""

    strength: int
    years: ClassVar[int] = 12

    @property
    def name(self) -> str:
        return f"penalty {self.strength}"

    def changes(self, before: Conditions) -> dict[float, Conditions]:
        effect = np.array([PENALTY_PERCENT[self.strength].get(group, 0) / 100 for group in GROUPS])
        enforced = before._replace(leaving=tuple(np.multiply(before.leaving, 1 + effect)))
        lost = np.multiply(before.intake, effect)
        spared = effect == 0
        intake = np.subtract(before.intake, lost) + spared * lost.sum() / spared.sum()
        return {POLICY_START: enforced, INTAKE_REACTS: enforced._replace(intake=tuple(intake))}


Policy: TypeAlias = Cut | Penalty


def choose_policies(cuts: Sequence[float], penalties: Sequence[float]) -> tuple[Policy, ...]:
    """The policies asked for, each once, or the paper's five if none is."""
    if not cuts and not penalties:
        cuts, penalties = _PUBLISHED_CUTS, list(PENALTY_PERCENT)
    for cut in cuts:
        if not 0 <= cut <= 100:
            raise InputError(
                f"cut: {cut:g} is not a percentage. Give one from 0 to 100, such as 20."
            )
    for penalty in penalties:
        if penalty not in PENALTY_PERCENT:
            raise InputError(f"penalty: there is no penalty {penalty:g}. Give 1 or 2 (stricter).")
    policies: list[Policy] = [*map(Cut, cuts), *(Penalty(int(penalty)) for penalty in penalties)]
    return tuple(dict.fromkeys(policies))
