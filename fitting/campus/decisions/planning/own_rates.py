"""The cut in wetness that reaches a goal, found in each draw of a campus with its own rates."""

import bisect
import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from fitting.campus.decisions.planning import power
from fitting.campus.decisions.planning.goals import Goal
from fitting.campus.decisions.planning.power import SurveyDesign
from fitting.campus.decisions.policies import presets
from fitting.campus.decisions.whatif.ensembles import Band, DrawEnsemble
from fitting.campus.wetness import cautions
from fitting.campus.wetness.own_rates import Interval, OwnFit
from fitting.campus.wetness.posterior import CampusPosterior, campus_posterior
from fitting.campus.wetness.priors import YEARLY_WETNESS_SD
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.inference.sampling.summaries import estimate
from fitting.support.arrays import Floats
from fitting.tables.survey import membership_of

# The share is nearly straight between these, which are closer where the dry end bends it.
CUTS = np.r_[0:80:5, 80:100.1:2.5]


@dataclass(frozen=True, eq=False)
class OwnPlan:
    """What a goal asks of a campus with its own rates.

    Attributes
    ----------
    fit
        The own-rates fit that the plan starts from.
    share_now, share_now_interval
        The goal's groups' share of students, with no policy.
    chance_reachable, chance_met
        The posterior probability that some cut meets the goal, and that it is met with none.
    cut_percent
        The cut with an even chance of meeting the goal. None if no cut has that chance.
    cut_interval
        An end of 100 means that the goal may be out of reach. None if it almost surely is.
    nearest_share
        Where `cut_percent` is None, the nearest to the goal that a cut comes.
    respondents_per_year
        For an 80% chance that `evaluate` shows that cut, given how years vary by themselves. None
        if there is no cut to show, or if no number is enough.
    warnings
        What a reader must know before using these figures.
    """

    fit: OwnFit = field(repr=False)
    share_now: float
    share_now_interval: Interval = field(repr=False)
    chance_reachable: float
    chance_met: float = field(repr=False)
    cut_percent: float | None
    cut_interval: Interval | None
    nearest_share: float | None = field(repr=False)
    respondents_per_year: int | None
    warnings: tuple[str, ...] = field(repr=False)
    share_by_cut: tuple[Floats, Band] = field(repr=False)  # at each of CUTS


def plan_with_own_rates(fit: CampusFit, goal: Goal, design: SurveyDesign) -> OwnPlan:
    posterior = campus_posterior(fit.survey, fit.scale, fit.assumptions, fit.level, fit.seed)
    draws = DrawEnsemble(posterior.campuses, fit.level, fit.seed)
    last = np.stack([draws.run(presets.cut(cut)).changed[:, -1] for cut in CUTS], axis=1).clip(0)
    shares = last @ membership_of([goal.name])[0] / last.sum(axis=2)
    shares = shares[~np.isnan(shares).any(axis=1)]
    shortfalls = (shares - goal.share) * (-1 if goal.at_least else 1)
    cuts = _first_crossings(shortfalls)
    cut, (low, high) = estimate(cuts, fit.level)
    now, reachable = estimate(shares[:, 0], fit.level), math.isfinite(cut)
    nearest = np.take_along_axis(shares, shortfalls.argmin(axis=1)[:, None], axis=1)
    to_detect = reachable and cut > 0
    needed = _respondents(fit, posterior, draws, cut, design) if to_detect else None
    seen = goal.surveyed_share(fit.survey)
    applies = {
        **dict.fromkeys(fit.own.warnings, True),
        cautions.GOAL_NOT_COUNTED: seen is None,
        cautions.SURVEY_DISAGREES: seen is not None and (goal.shortfall(seen) <= 0) != (cut == 0),
        cautions.FEW_RESPONDENTS: needed is not None and needed < power.FEW_RESPONDENTS,
    }
    return OwnPlan(
        fit=fit.own,
        share_now=now.value,
        share_now_interval=now.interval,
        chance_reachable=float(np.isfinite(cuts).mean()),
        chance_met=float(np.mean(cuts == 0)),
        cut_percent=cut if reachable else None,
        cut_interval=(low, min(high, 100.0)) if math.isfinite(low) else None,
        nearest_share=None if reachable else float(np.median(nearest)),
        respondents_per_year=needed,
        warnings=cautions.applicable(applies),
        share_by_cut=draws.summarise(shares),
    )


def _first_crossings(shortfalls: Floats) -> Floats:
    """Each draw's smallest cut that meets the goal, or infinity. `shortfalls` is draw × cut."""
    met, rows = shortfalls <= 0, np.arange(len(shortfalls))
    first = met.argmax(axis=1)
    earlier = np.maximum(first - 1, 0)
    above, below = shortfalls[rows, earlier], shortfalls[rows, first]
    part = np.divide(above, above - below, np.zeros_like(above), where=first > 0)
    return np.where(met.any(axis=1), CUTS[earlier] + part * (CUTS[first] - CUTS[earlier]), np.inf)


def _respondents(
    fit: CampusFit,
    posterior: CampusPosterior,
    draws: DrawEnsemble,
    cut: float,
    design: SurveyDesign,
) -> int | None:
    """The yearly sample size that detects the cut, by a normal approximation.

    A year's estimate varies by sampling, by each group's yearly noise, and by year-to-year
    variation in wetness.
    """
    changed, without, _ = draws.run(presets.cut(cut))
    years = np.minimum(presets.POLICY_START + np.arange(design.years_after), len(changed[0]) - 1)
    sizes = (means[:, years].mean(axis=1) @ fit.survey.membership.T for means in (changed, without))
    after, before = (size.clip(1e-12) / size.sum(axis=1, keepdims=True) for size in sizes)
    # Each variance is of one year's estimate of the change, relative to the change squared.
    distance = np.sum(2 * (after - before) ** 2 / (after + before), axis=1).clip(1e-100)
    of_wetness = (YEARLY_WETNESS_SD / (posterior.campuses.wetness * cut / 100).clip(1e-50)) ** 2
    between_years = of_wetness + np.mean(posterior.yearly_noise**2) / distance
    contrast = 1 / design.years_before + 1 / design.years_after
    threshold = special.ndtri(0.5 + fit.level / 2)

    def chance_to_detect(respondents: int) -> float:
        variance = contrast * (between_years + 1 / (respondents * distance))
        return float(np.nanmean(special.ndtr(1 / np.sqrt(variance) - threshold)))

    sizes_tried = range(1, power.MOST_RESPONDENTS + 1)
    found = 1 + bisect.bisect_left(sizes_tried, power.POWER, key=chance_to_detect)
    return found if found <= power.MOST_RESPONDENTS else None
