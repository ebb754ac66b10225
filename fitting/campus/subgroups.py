"""A campus's subgroups: what is assumed of each, and how far any two differ."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from fitting.inference.sampling.summaries import Estimate
from fitting.support.notes import Routine
from fitting.tables.survey import Survey, wilson_interval

if TYPE_CHECKING:  # these load the solver, which `tabulate` does without
    from fitting.campus.wetness.own_rates import OwnFit
    from fitting.campus.wetness.shared_scale import CampusFit

FEWEST_FITTED = 10
TOO_FEW = f"It has fewer than {FEWEST_FITTED} respondents, which is too few to fit."
_HAS_CAMPUS_INTAKE = Routine(
    "Too few of its students are new to give it an intake of its own, so it has the whole campus's."
)

# A figure with its interval, or None if it is not known.
Measured: TypeAlias = Estimate | None


@dataclass(frozen=True)
class SubgroupFigures:
    """What subgroups are compared by, or the differences of those figures between two of them.

    `share` is by the survey's columns, over all its years. `shared_scale` and `own` are the job's
    main figure by each method: the wetness, or for an evaluation its change.
    """

    name: str
    share: Mapping[str, Measured]
    shared_scale: Measured = None
    own: Measured = None
    minus: str | None = None

    def less(self, other: "SubgroupFigures") -> "SubgroupFigures":
        return SubgroupFigures(
            self.name,
            {column: difference(one, other.share[column]) for column, one in self.share.items()},
            difference(self.shared_scale, other.shared_scale),
            difference(self.own, other.own),
            other.name,
        )


def wetness_estimates(fit: "CampusFit", own: "OwnFit | None") -> tuple[Measured, Measured]:
    """On the shared scale, with its cautious interval, and with own rates."""
    shared = Estimate(fit.wetness, fit.cautious_interval) if fit.determined else None
    return shared, Estimate(own.wetness, own.interval) if own else None


def pairwise_differences(subgroups: Sequence[SubgroupFigures]) -> list[SubgroupFigures]:
    """Each subgroup minus each one before it."""
    return [later.less(earlier) for earlier, later in itertools.combinations(subgroups, 2)]


def difference(first: Measured, second: Measured) -> Measured:
    """Of two independent estimates, by the method of variance estimates recovery (MOVER).

    It keeps each interval's skew. From two Wilson intervals it gives Newcombe's hybrid score one.
    """
    if first is None or second is None:
        return None
    (one, (one_low, one_high)), (other, (other_low, other_high)) = first, second
    below = math.hypot(one - one_low, other_high - other)
    above = math.hypot(one_high - one, other - other_low)
    return Estimate(one - other, (one - other - below, one - other + above))


def surveyed_shares(survey: Survey, level: float) -> dict[str, Measured]:
    """Each column's share over all the years."""
    total, counts = float(survey.counts.sum()), survey.counts.sum(axis=0).tolist()
    return {
        column: surveyed_share(count / total, total, level)
        for column, count in zip(survey.columns, counts, strict=True)
    }


def surveyed_share(share: float, respondents: float, level: float, rounding: float = 0) -> Measured:
    """With its Wilson interval, widened if the share may be off by up to `rounding`."""
    extremes = np.clip([share - rounding, share + rounding], 0, 1)
    low, high = wilson_interval(extremes, respondents, level)
    return Estimate(share, (float(low[0]), float(high[1])))


def as_campus(subgroup: Survey, campus: Survey) -> Survey:
    """The subgroup's survey, with the campus's leaving, intake and covariates if it has none."""
    few_new = subgroup.new_students is not None and subgroup.new_students.sum() < FEWEST_FITTED
    if campus.intake and (few_new or not subgroup.intake):
        notes = (_HAS_CAMPUS_INTAKE,) if campus.new_students is not None else ()
        subgroup = replace(subgroup, intake=campus.intake, new_students=None, notes=notes)
    inherited = {
        name: tuple(dict(zip(campus.years, texts, strict=True))[year] for year in subgroup.years)
        for name, texts in campus.covariates.items()
    }
    return replace(
        subgroup,
        leaving=subgroup.leaving or campus.leaving,
        covariates={**inherited, **subgroup.covariates},
    )
