"""A policy is a list of timed changes."""

from dataclasses import dataclass, field

import numpy as np

from fitting.errors import Location
from fitting.support.aliases import alias
from fitting.support.arrays import Floats

WETNESS, LEAVING, INTAKE = "wetness", "leaving", "intake"


@dataclass(frozen=True)
class Change:
    """One timed change to wetness, leaving, intake or a rate.

    `what` moves by `percent`, or else `to` one value or to one for each of `groups`. Wetness may
    instead move `by` an estimated amount, which has a `stderr` on `df` degrees of freedom. The
    change starts `at` a time, takes `over` years to reach its full size, and ends abruptly at
    `until`.
    """

    at: float
    what: str
    percent: float | None = None
    to: tuple[float, ...] = ()
    groups: tuple[str, ...] = ()
    over: float = 0.0
    until: float | None = None
    location: Location = field(default=Location(), compare=False, repr=False)
    by: float | None = field(default=None, repr=False)
    stderr: float = field(default=0.0, repr=False)
    df: float = field(default=0.0, repr=False)

    place = alias("location")

    def strength(self, times: Floats) -> Floats:
        """How much of the change is in force at each time, from 0 to 1."""
        grown = (
            np.clip(times - self.at, 0, self.over) / self.over if self.over else times >= self.at
        )
        return np.asarray(grown * (times < (self.until or np.inf)), dtype=float)


@dataclass(frozen=True)
class Policy:
    """A named list of changes, run for `years`. `from_file` says that the user chose its times."""

    name: str
    title: str
    years: int
    changes: tuple[Change, ...]
    from_file: bool = field(default=False, compare=False)

    @property
    def start(self) -> float:
        return min((change.at for change in self.changes), default=0.0)

    @property
    def acts(self) -> bool:
        """Whether any change has a size other than zero."""
        return any(one.percent != 0 and (one.by != 0 or one.stderr) for one in self.changes)

    @property
    def error_df(self) -> float:
        """The degrees of freedom of the error in its size, or 0 if its size is exact."""
        return max((change.df for change in self.changes), default=0.0)

    def changes_to(self, what: str) -> list[Change]:
        return [change for change in self.changes if change.what == what]

    @property
    def cuts(self) -> list[float]:
        """The percentages by which it lowers wetness."""
        return [-one.percent for one in self.changes_to(WETNESS) if one.percent is not None]
