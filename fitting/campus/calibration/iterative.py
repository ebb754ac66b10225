"""The published algorithm (Ackleh et al., 2009, section 3), one function for each step.

Taken literally, as it is at a restraint of 0, it seldom converges. Three additions make it do so:
step (c) has a ridge penalty, an identifiability constraint fixes the mean and sd of wetness, and
step (d) keeps the ends in bounds.
"""

import numpy as np

from fitting.campus.calibration.campuses import StudyCampus
from fitting.campus.calibration.problem import StudyProblem
from fitting.campus.calibration.rate_fits import RateProblem, fit_rates, share_errors
from fitting.campus.calibration.rates import rate_bounds
from fitting.campus.calibration.rounds import Round, RoundLog, ScaleFit
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.errors import ComputationError, plural, quoted
from fitting.inference.optimise.scan import minimise_between
from fitting.inference.problem import Linearised
from fitting.support.arrays import Floats

# The ends creep in barely identifiable directions, so convergence is judged by wetness and shares.
TOLERANCE = 0.001
_PRECISION = 1e-4


class _ShareErrors(WetnessLikelihood):
    """One campus's wetness as a problem of least squares in the shares."""

    def data_residuals(self, values: Floats) -> Linearised:
        return share_errors(self.survey, self.by_wetness(values.item()))


def step_a_starting_ranges(study: StudyProblem, log: RoundLog) -> Round:
    """(a) Take ranges of a reasonable size, and see how they fit."""
    return _log_round(study, study.origin, study.wetness, log)


def step_b_wetness(campus: StudyCampus, scale: Scale, previous: float) -> float:
    """(b) Find the wetness that fits one campus best, by least squares."""
    problem = _ShareErrors(campus.survey, scale, campus.assumptions)
    try:
        return minimise_between(problem, previous, 0.0, 1.0, _PRECISION).value
    except ComputationError as error:
        raise error.at(f"campus {quoted(campus.survey.campus)}") from error


def step_c_own_rates(study: StudyProblem, latest: Round) -> Floats:
    """(c) Fit all the rates to each campus, starting from those of its wetness."""
    starts = zip((one.on(latest.scale) for one in study.campuses), latest.wetness, strict=True)
    problems = (RateProblem([one], own, study.origin, study.restraint) for one, own in starts)
    return np.array([fit_rates(problem).values for problem in problems])


def step_d_lines(wetness: Floats, own_rates: Floats, bounds: tuple[Floats, Floats]) -> Floats:
    """(d) Regress each rate on wetness. The line's ends, at 0 and 1, are its new range."""
    from statsmodels.regression.linear_model import OLS

    design = np.column_stack([1 - wetness, wetness])
    ends = np.empty((2, own_rates.shape[1]))
    for column, (rates, low, high) in enumerate(zip(own_rates.T, *bounds, strict=True)):
        line = OLS(rates, design).fit().params
        for held, free in ((0, 1), (1, 0)):
            if not low <= line[held] <= high:
                line[held] = np.clip(line[held], low, high)
                rest = rates - line[held] * design[:, held]
                line[free] = OLS(rest, design[:, free]).fit().params[0]
        ends[:, column] = np.clip(line, low, high)
    return ends


def step_e_repeat(study: StudyProblem, log: RoundLog) -> ScaleFit:
    """(e) Repeat (b) to (d) until wetness and the fitted shares stand still."""
    literal, unbounded = study.restraint == 0, np.full(len(study.origin.rates), np.inf)
    allowed = (-unbounded, unbounded) if literal else rate_bounds(study.origin)
    latest, own_rates = step_a_starting_ranges(study, log), None
    for number in range(1, log.limit + 1):
        before = latest
        try:
            fitted = step_c_own_rates(study, before)
            wetness = before.wetness if literal else _constrained(before.wetness, study.wetness)
            scale = before.scale.with_ends(step_d_lines(wetness, fitted, allowed))
            latest, own_rates = _log_round(study, scale, before.wetness, log), fitted
        except ComputationError as error:
            stop = f"Broke down in round {number}, so the ranges are those before it: {error}"
            return ScaleFit(log.rounds, False, stop, own_rates)
        moved = float(np.abs(latest.wetness - before.wetness).max())
        shifted = max(np.abs(gap).max() for gap in map(np.subtract, latest.shares, before.shares))
        if max(moved, shifted) < TOLERANCE:
            stop = f"Converged in round {number}: no wetness or fitted share moved by {TOLERANCE}."
            return ScaleFit(log.rounds, True, stop, own_rates)
    stop = (
        f"Stopped at the limit of {plural(log.limit, 'round')} without converging: in the last, a "
        f"wetness moved by {moved:.4f} and a fitted share by {shifted:.4f}."
    )
    return ScaleFit(log.rounds, False, stop, own_rates)


def _constrained(wetness: Floats, first: Floats) -> Floats:
    """Wetness with the mean and sd of `first`, since any shift or stretch would fit as well."""
    if not wetness.std():
        raise ComputationError("every campus has come to the same wetness.")
    return np.asarray(first.mean() + (wetness - wetness.mean()) * first.std() / wetness.std())


def _log_round(study: StudyProblem, scale: Scale, previous: Floats, log: RoundLog) -> Round:
    starts = zip(study.campuses, previous, strict=True)
    return log.add(study.campuses, scale, [step_b_wetness(one, scale, own) for one, own in starts])
