"""What each policy would do to a campus, against the same campus without it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fitting.arrays import Floats
from fitting.campus import cautions
from fitting.campus.assumptions import Assumptions
from fitting.campus.decisions.cases import Cases
from fitting.campus.decisions.changes import Policy
from fitting.campus.decisions.outcomes import Scenario, run_policy
from fitting.campus.decisions.policies import Target
from fitting.campus.scale import Scale
from fitting.campus.wetness import CampusFit
from fitting.errors import quoted
from fitting.tables.survey import GROUPS

RANKED_BY = "binge"
# Ratios this close differ by the solver's error, or by less than anyone could act on.
_TIED = 1e-5


@dataclass(frozen=True, eq=False)
class Campus:
    """What policies act on. `fit` is None when the wetness was given, not estimated."""

    campus: str
    wetness: float
    scale: Scale = field(repr=False)
    assumptions: Assumptions
    level: float = field(repr=False)
    enrolment: int | None = field(repr=False)
    fit: CampusFit | None = field(repr=False)

    @classmethod
    def fitted(cls, fit: CampusFit, enrolment: int | None = None) -> "Campus":
        return cls(fit.campus, fit.wetness, fit.scale, fit.assumptions, fit.level, enrolment, fit)

    @property
    def known(self) -> bool:
        return self.fit is None or self.fit.determined

    @property
    def fits(self) -> bool | None:
        return self.fit.fits if self.fit else None

    def cases(self) -> Cases:
        if self.fit:
            return Cases.of(self.fit)
        return Cases(self.scale, self.assumptions, self.level, self.wetness)


@dataclass(frozen=True, eq=False)
class CampusProjection(Campus):
    """Every scenario for one campus, in the order asked for."""

    scenarios: tuple[Scenario, ...]

    @property
    def ranked(self) -> list[Scenario]:
        """From the one that leaves the fewest binge drinkers."""
        return sorted(self.scenarios, key=lambda scenario: scenario.rank or 0)

    @property
    def warnings(self) -> tuple[str, ...]:
        policies = [scenario.policy for scenario in self.scenarios]
        cuts = [cut for policy in policies for cut in policy.cuts]
        tiny = [p.name for p in policies if any(0 < abs(c.percent or 0) < 1 for c in p.changes)]
        targets = [policy for policy in policies if isinstance(policy, Target)]
        applies = {
            **dict.fromkeys(self.fit.warnings if self.fit else (), True),
            **dict.fromkeys(self.scale.study.warnings if self.scale.study else (), True),
            cautions.SHORT_STAY: self.assumptions.short_stay,
            cautions.NOTHING_TO_CUT: bool(cuts) and self.known and self.wetness == 0,
            **{cautions.TINY_PERCENTAGE.format(quoted(name)): True for name in tiny},
            cautions.TINY_PERCENTILE: any(0 < (one.percentile or 0) < 1 for one in targets),
            cautions.WETTER_TARGET: self.known and any(t.wetness > self.wetness for t in targets),
            cautions.CAPPED: any(scenario.capped for scenario in self.scenarios),
        }
        return tuple(text for text, holds in applies.items() if holds)


def project(campus: Campus, policies: Sequence[Policy]) -> CampusProjection:
    cases = campus.cases()
    scenarios, ratios = zip(
        *(run_policy(cases, p, campus.enrolment) for p in policies), strict=True
    )
    scores = np.array(ratios)[..., GROUPS.index(RANKED_BY)].T
    if campus.known and not np.isnan(scores).any():
        scenarios = _with_ranks(scenarios, scores, cases)
    return CampusProjection(**vars(campus), scenarios=scenarios)


def _with_ranks(
    scenarios: Sequence[Scenario], scores: Floats, cases: Cases
) -> tuple[Scenario, ...]:
    """`scores` is case × scenario. A rival may be ahead if the interval of its lead allows."""
    leads = scores[:, :, None] - scores[:, None, :]
    band = cases.band(leads, least=-np.inf)
    ranks, best, worst = (
        (1 + np.sum(lead > _TIED, axis=1)).tolist() for lead in (leads[0], *(band or leads[[0, 0]]))
    )
    return tuple(
        replace(scenario, rank=ranks[i], rank_interval=(best[i], worst[i]) if band else None)
        for i, scenario in enumerate(scenarios)
    )
