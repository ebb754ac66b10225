"""A campus's survey counts, after reading and checking."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np

from fitting.errors import ComputationError, InputError, listed, quoted
from fitting.support.arrays import Floats
from fitting.support.notes import Routine

GROUPS = ("abstainer", "light", "moderate", "problem", "binge")
HEAVY_DRINKERS = "problem+binge"
MAX_YEAR_SPAN = 200
MAX_SUBGROUPS = 30
# The subgroup's name in a table's rows for the whole campus.
ALL_SUBGROUPS = "All"
# How a simulated campus's name starts. No other label is sure to survive a spreadsheet.
SIMULATED = "Simulated"
SIMULATED_DATA = "These data are simulated. They describe no real campus."


@dataclass(frozen=True, eq=False)
class Survey:
    """One campus's counts of students, as year × column.

    Each of the five groups lies in exactly one column. Groups that the survey cannot tell apart
    share one, such as "problem+binge". `leaving` and `intake` are set if the table gives them.

    Each of `subgroups` is a Survey of some of these students, with the same `campus` and `columns`,
    some of the years, and its name in `subgroup`. They need not add up to the campus: some students
    may be in none, and weighted counts are scaled within each.
    """

    campus: str
    years: tuple[int, ...]
    columns: tuple[str, ...]
    counts: Floats = field(repr=False)
    leaving: tuple[float, ...] | None = None
    intake: tuple[float, ...] | None = None
    new_students: Floats | None = field(default=None, repr=False)  # by column, behind the intake
    covariates: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # as text, by year
    notes: tuple[str, ...] = ()
    subgroup: str | None = None
    subgroups: tuple["Survey", ...] = ()

    @property
    def simulated(self) -> bool:
        return is_simulated(self.campus)

    @property
    def warnings(self) -> tuple[str, ...]:
        notes = (SIMULATED_DATA, *self.notes) if self.simulated else self.notes
        if not self.covariates:
            return notes
        names = listed(map(quoted, self.covariates))
        return (*notes, Routine(f"Not read as counts, and not used in the fit: {names}."))

    @property
    def membership(self) -> Floats:
        """Column × group: 1 where the column counts that group."""
        return membership_of(self.columns)

    @property
    def respondents(self) -> Floats:
        return np.asarray(self.counts.sum(axis=1))

    @property
    def shares(self) -> Floats:
        return self.counts / self.respondents[:, None]

    @property
    def pooled_shares(self) -> Floats:
        """Each group's share over all years, with merged groups split evenly."""
        membership = self.membership
        per_member = self.counts.sum(axis=0) / membership.sum(axis=1)
        return np.asarray(per_member @ membership / self.counts.sum())

    def wilson_intervals(self, level: float) -> tuple[Floats, Floats]:
        """The lower and upper ends of each share's interval, as year × column."""
        return wilson_interval(self.shares, self.respondents[:, None], level)


@dataclass(frozen=True)
class LeftOut:
    """A campus that could not be read or fitted, and why."""

    campus: str
    reason: str


def is_simulated(campus: str) -> bool:
    return campus.casefold().startswith(SIMULATED.casefold())


def offering_to_skip(fault: InputError | ComputationError) -> InputError | ComputationError:
    """The same error in one campus, with the way to go on without it."""
    offer = "To leave this campus out and go on with the rest, add `skip_bad_campuses=True`."
    remedy = f"{fault.remedy or ''} {offer}".lstrip()
    kind = InputError if isinstance(fault, InputError) else ComputationError
    return kind(fault.problem, remedy, fault.location)


def wilson_interval(
    shares: Floats, respondents: Floats | float, level: float
) -> tuple[Floats, Floats]:
    """The lower and upper ends of each share's Wilson interval, which has width at 0 and 1 too."""
    weight = NormalDist().inv_cdf(0.5 + level / 2) ** 2 / respondents
    half_width = np.sqrt(weight * shares * (1 - shares) + weight**2 / 4)
    low, high = ((shares + weight / 2 + side) / (1 + weight) for side in (-half_width, half_width))
    # Rounding must not take an end past its share, or past 0 or 1.
    return np.clip(low, 0, shares), np.clip(high, shares, 1)


def membership_of(columns: Sequence[str]) -> Floats:
    """Column × group, for columns named like "light" or "problem+binge"."""
    members = [column.split("+") for column in columns]
    return np.array([[group in held for group in GROUPS] for held in members], dtype=float)


def reported_groups(survey: Survey | None) -> tuple[str, ...]:
    """The five groups, the heavy drinkers together, and any other merged column of the survey."""
    return tuple(dict.fromkeys((*GROUPS, HEAVY_DRINKERS, *(survey.columns if survey else ()))))


def binge_group(survey: Survey | None) -> str:
    """Binge drinkers, with problem drinkers where the survey cannot tell the two apart."""
    return "binge" if survey is None or "binge" in survey.columns else HEAVY_DRINKERS
