"""When a temporary policy ends, since its last year would suggest that it did nothing."""

import math
from typing import NamedTuple

from fitting.campus.decisions.policies.changes import Policy


class Lapse(NamedTuple):
    """The time at which some of a policy's changes end, and the year that shows their effect.

    That is their last `full` year in force, or failing one, the year that holds most of them.
    """

    time: float
    year: int
    full: bool
    final: bool  # no change is in force afterwards


def lapses(policy: Policy) -> list[Lapse]:
    """The first and the last time that any change ends before the run does."""
    ends = sorted({min(one.until or math.inf, policy.years) for one in policy.changes})
    early = [time for time in ends if time < policy.years]
    found = []
    for time in dict.fromkeys(early[:1] + early[-1:]):
        start = min(one.at for one in policy.changes if one.until == time)
        full = math.floor(time) - 1 >= start
        year = math.floor(time) if full else math.floor((start + time) / 2) + 1
        found.append(Lapse(time, year, full, time == ends[-1]))
    return found
