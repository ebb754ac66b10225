"""The smallest cut in wetness that reaches a goal, and the survey that would show it."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fitting.campus.decisions.planning.goals import Goal
from fitting.campus.decisions.planning.own_rates import OwnPlan, plan_with_own_rates
from fitting.campus.decisions.planning.power import FEW_RESPONDENTS, Power, SurveyDesign
from fitting.campus.decisions.policies.presets import POLICY_START
from fitting.campus.decisions.policies.scenario_file import DEFAULT_YEARS
from fitting.campus.decisions.whatif.shared_scale import CampusVersion, SharedScaleEnsemble
from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.dynamics import Conditions, Dynamics
from fitting.campus.wetness import cautions
from fitting.campus.wetness.shared_scale import CampusFit, wetness_grid
from fitting.support.arrays import Floats
from fitting.support.lazy import Lazy

_SCANNED_POINTS = 17
_PRECISION = 1e-7
_LARGE_SURVEY = 10_000


class _Reach(NamedTuple):
    """The wettest that a campus may stay, or else the wetness that comes nearest to the goal."""

    wetness: float
    reached: bool


@dataclass(frozen=True, eq=False)
class GoalPlan:
    """What a goal asks of one campus. Figures that do not apply are None.

    A goal that is met already has the campus's own wetness as its target, and a cut of 0. Where
    the wetness is unknown, so is `reachable`.

    These figures take the campus to have exactly the scale's rates, and its years to differ by
    sampling alone, so the intervals are too narrow. `own` allows for both: prefer it.
    """

    fit: CampusFit = field(repr=False)
    goal: Goal
    design: SurveyDesign = field(repr=False)
    share_now: float | None = None
    reachable: bool | None = None
    already_met: bool | None = None
    nearest_share: float | None = field(default=None, repr=False)
    target_wetness: float | None = None
    target_interval: tuple[float, float] | None = field(default=None, repr=False)
    cautious_target_interval: tuple[float, float] | None = field(default=None, repr=False)
    cut_percent: float | None = None
    cut_interval: tuple[float, float] | None = None
    cautious_cut_interval: tuple[float, float] | None = field(default=None, repr=False)
    respondents_per_year: int | None = None
    cautious_respondents_per_year: int | None = field(default=None, repr=False)
    reach_in_doubt: bool = field(default=False, repr=False)

    @cached_property
    def _own(self) -> Lazy[OwnPlan]:
        return Lazy(plan_with_own_rates, self.fit, self.goal, self.design)

    @property
    def own(self) -> OwnPlan:
        """The plan for the campus with its own rates, computed on first use."""
        return self._own.value

    @property
    def campus(self) -> str:
        return self.fit.campus

    @property
    def fits(self) -> bool | None:
        return self.fit.fits

    @property
    def survey_share(self) -> float | None:
        """Over all years, if the survey counts the goal's groups apart from the rest."""
        return self.goal.surveyed_share(self.fit.survey)

    @property
    def latest_share(self) -> float | None:
        columns, shares = self.goal.columns_in(self.fit.survey), self.fit.survey.shares
        return None if columns is None else float(shares[-1, columns].sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        seen, needed = self.survey_share, self.respondents_per_year
        to_detect = bool(self.reachable) and not self.already_met
        applies = {
            **dict.fromkeys(self.fit.warnings, True),
            cautions.GOAL_NOT_COUNTED: seen is None,
            cautions.SURVEY_DISAGREES: seen is not None
            and self.already_met is not None
            and (self.goal.shortfall(seen) <= 0) != self.already_met,
            cautions.MAY_BE_OUT_OF_REACH: self.reach_in_doubt and bool(self.reachable),
            cautions.MAY_BE_IN_REACH: self.reach_in_doubt and not self.reachable,
            cautions.HARD_TO_DETECT: to_detect and (needed is None or needed > _LARGE_SURVEY),
            cautions.SAMPLE_TOO_SMALL: needed is not None and self.fit.likelihood.overdispersed,
            cautions.FEW_RESPONDENTS: needed is not None and needed < FEW_RESPONDENTS,
        }
        return cautions.those_that_apply(applies)

    def share_curve(self) -> tuple[Floats, Floats]:
        """Wetness values, and the goal's share on this campus after a move to each."""
        case, grid = CampusVersion(Dynamics(self.fit.scale), self.fit.wetness), wetness_grid(81)
        return grid, np.array([_share(self.goal, self.fit.assumptions, case, w) for w in grid])


def plan_campus(fit: CampusFit, goal: Goal, design: SurveyDesign) -> GoalPlan:
    if not fit.determined:
        return GoalPlan(fit, goal, design)
    cases = SharedScaleEnsemble.of(fit)
    own = cases.all[0]
    reaches = [_reach(goal, fit.assumptions, case) for case in cases.all]
    alternatives = [
        (case, _reach(goal, other.assumptions, case))
        for other in fit.alternatives
        for case in (CampusVersion(own.dynamics, w) for w in (other.wetness, *other.interval))
    ]
    target, reachable = reaches[0]
    verdicts = cases.band(np.array([reach.reached for reach in reaches], dtype=float), most=1)
    assert verdicts is not None
    in_doubt = verdicts.high - verdicts.low > 0.5 or any(
        reach.reached != reachable for _, reach in alternatives
    )
    plan = partial(
        GoalPlan,
        fit,
        goal,
        design,
        share_now=_share(goal, fit.assumptions, own, fit.wetness),
        reachable=reachable,
        already_met=reachable and target == fit.wetness,
        reach_in_doubt=bool(in_doubt),
    )
    if not reachable:
        return plan(nearest_share=_share(goal, fit.assumptions, own, target))

    cuts = np.array([_cut(case, reach) for case, reach in zip(cases.all, reaches, strict=True)])
    cut_band = cases.band(cuts, most=100)
    assert cut_band is not None
    plan = partial(
        plan,
        target_wetness=target,
        cut_percent=float(cuts[0]),
        cut_interval=_envelope(*cut_band),
        cautious_cut_interval=_envelope(*cut_band, *(_cut(*pair) for pair in alternatives)),
    )
    if target == fit.wetness:
        return plan()

    # The target hardly depends on where the campus starts, only on the scale and the assumptions.
    targets = cases.drawn_range(np.array([_target(reach) for reach in reaches]))
    others = [_target(reach) for case, reach in alternatives if _cut(case, reach)]
    power, dispersion = Power(fit, target, design), fit.likelihood.dispersion
    excess = max((dispersion or 1) - 1, 0) / float(fit.survey.respondents.mean())
    return plan(
        target_interval=_envelope(*targets) if fit.scale_doubt.drawn else None,
        cautious_target_interval=_envelope(*targets, *others) if others else None,
        respondents_per_year=power.respondents(),
        cautious_respondents_per_year=None if dispersion is None else power.respondents(excess),
    )


def _share(goal: Goal, assumptions: Assumptions, case: CampusVersion, target: float) -> float:
    """The goal's share in the last year of a run in which wetness moves to `target`."""
    conditions = Conditions(case.wetness, assumptions.leaving, assumptions.intake)
    parameters = case.dynamics.parameters_along(conditions, np.array([case.wetness, target]))
    return goal.share_in(case.dynamics.phased_means(DEFAULT_YEARS, (POLICY_START,), parameters)[-1])


def _reach(goal: Goal, assumptions: Assumptions, case: CampusVersion) -> _Reach:
    from scipy.optimize import brentq, minimize_scalar

    def shortfall(target: float) -> float:
        return goal.shortfall(_share(goal, assumptions, case, target))

    grid = wetness_grid(_SCANNED_POINTS, 0, case.wetness)[::-1].tolist()
    missed_by: list[float] = []
    for index, target in enumerate(grid):
        if (missed := shortfall(target)) <= 0:
            found = brentq(shortfall, target, grid[index - 1], xtol=_PRECISION) if index else target
            return _Reach(float(found), True)
        missed_by.append(missed)
    # A share can peak between the points tried, as light drinkers' does.
    nearest = int(np.argmin(missed_by))
    drier, wetter = grid[min(nearest + 1, len(grid) - 1)], grid[max(nearest - 1, 0)]
    peak = minimize_scalar(shortfall, bounds=(drier, wetter), method="bounded")
    if peak.fun <= 0:
        return _Reach(float(brentq(shortfall, peak.x, wetter, xtol=_PRECISION)), True)
    return _Reach(float(peak.x) if peak.fun < missed_by[nearest] else grid[nearest], False)


def _target(reach: _Reach) -> float:
    """Where the goal is out of reach, an interval runs to the end of the scale."""
    return reach.wetness if reach.reached else 0.0


def _cut(case: CampusVersion, reach: _Reach) -> float:
    if not reach.reached:
        return 100.0
    return 100 * (1 - reach.wetness / case.wetness) if case.wetness else 0.0


def _envelope(*values: float | Floats) -> tuple[float, float]:
    return min(map(float, values)), max(map(float, values))
