"""The two simpler approaches that the paper tried first, and why each fails."""

import functools

import numpy as np
from scipy import special

from fitting.campus.calibration.campuses import StudyCampus
from fitting.campus.calibration.problem import StudyProblem
from fitting.campus.calibration.rate_fits import RateProblem, fit_rates
from fitting.campus.calibration.rates import USUAL_SURVEY, rate_sizes, search_bounds
from fitting.campus.calibration.rounds import Round, RoundLog, ScaleFit
from fitting.campus.model.scale import Scale
from fitting.campus.model.scale_file import ranges_record
from fitting.campus.wetness.shared_scale import SCAN
from fitting.inference.optimise.scan import GridScan
from fitting.inference.problem import Minimum
from fitting.support.arrays import Floats, Mask
from fitting.tables.survey import GROUPS

_LEVEL = 0.95
_SDS = 3


def fit_each_campus(study: StudyProblem, log: RoundLog) -> ScaleFit:
    """Each rate's range runs from its least to its greatest among the campuses' own fits."""
    start, wetness = study.origin, study.wetness
    fits, ranks = zip(*(_own_fit(one, start, one.wetness) for one in study.campuses), strict=True)
    rates = np.array([fit.values for fit in fits])
    rises = (wetness - wetness.mean()) @ rates >= 0
    scale = _oriented(start, rates.min(axis=0), rates.max(axis=0), rises)
    mean, margin = rates.mean(axis=0), _SDS * rates.std(axis=0, ddof=1)
    from_sds = _oriented(start, mean - margin, mean + margin, rises)

    others = [_own_fit(one, start, float(one.wetness < 0.5))[0] for one in study.campuses]
    apart = float(np.median(np.abs(rates - [fit.values for fit in others]) / rate_sizes(start)))
    rank = int(np.median(ranks))
    errors = [sum(fit.objective for fit in run) for run in (fits, others)]
    diagnosis = (
        f"Near equilibrium every year gives the same few shares, so a typical campus determines "
        f"{rank} combinations of the {len(start.rates)} rates, and the search leaves the rest "
        f"wherever it stops. From another start the fits are as good (SSE {errors[1]:.3f} against "
        f"{errors[0]:.3f}), yet the median rate differs by {apart:.0%} of its size."
    )
    failed = sum(not fit.converged for fit in fits)
    stop = f"Fitted each campus alone; {failed} of the {len(fits)} searches did not converge."
    details = {
        "directions_per_campus": rank,
        "median_change_from_another_start": apart,
        "ranges_from_mean_and_3_sd": ranges_record(from_sds),
    }
    return ScaleFit(_rounds(study, scale, log), not failed, stop, rates, diagnosis, details)


def fit_pooled(study: StudyProblem, log: RoundLog) -> ScaleFit:
    """Each rate's range is its confidence interval in one fit to all the campuses."""
    start, bounds, sizes = study.origin, search_bounds(study.origin), rate_sizes(study.origin)
    problem = RateProblem([one.on(start) for one in study.campuses], study.wetness.mean(), start)
    fit = fit_rates(problem)
    errors, jacobian = problem.data_residuals(fit.values)
    df = max(len(errors) - len(sizes), 1)
    _, singular, directions = np.linalg.svd(jacobian * sizes, full_matrices=False)
    # No pseudo-inverse: an unidentifiable direction must give no limit, not a narrow one.
    variances = ((directions / np.maximum(singular, 1e-12)[:, None]) ** 2).sum(axis=0)
    stderr = sizes * np.sqrt(variances * fit.objective / df)
    margin = special.stdtrit(df, 0.5 + _LEVEL / 2) * stderr
    low, high = np.clip(fit.values - margin, *bounds), np.clip(fit.values + margin, *bounds)
    scale = _oriented(start, low, high, np.greater_equal(start.wet, start.dry))

    rank, loose = _identifiable_directions(jacobian * sizes), int(np.sum(margin > sizes))
    diagnosis = (
        f"One set of rates gives every campus much the same shares, so it fits none of them well "
        f"and determines {rank} combinations of the {len(sizes)} rates. For {loose} rates the "
        f"{_LEVEL:.0%} limits lie further off than the rate's own size. They show how little the "
        "data determine, not how dry and wet campuses differ."
    )
    ending = "converged" if fit.converged else "did not converge"
    stop = f"Fitted all campuses with one set of rates, which {ending}."
    rates = dict(zip(start.rates, fit.values.tolist(), strict=True))
    details = {"directions": rank, "pooled_rates": rates, "pooled_sse": fit.objective}
    return ScaleFit(_rounds(study, scale, log), fit.converged, stop, None, diagnosis, details)


@functools.lru_cache(maxsize=1024)  # cross-validation meets each campus again
def _own_fit(campus: StudyCampus, start: Scale, wetness: float) -> tuple[Minimum, int]:
    """The campus's own rates, from those at this wetness, and how many directions it identifies."""
    fit = fit_rates(problem := RateProblem([campus.on(start)], wetness, start))
    return fit, _identifiable_directions(problem.residuals(fit.values).jacobian * problem.scales)


def _identifiable_directions(scaled_jacobian: Floats) -> int:
    """The number in which a change as large as the rates would show above sampling error."""
    singular = np.linalg.svd(scaled_jacobian, compute_uv=False)
    return int(np.sum(singular**2 * USUAL_SURVEY * len(GROUPS) > 1))


def _oriented(start: Scale, low: Floats, high: Floats, rises: Mask) -> Scale:
    """A scale of these ranges, oriented by `rises`: the paper does not say which end is dry."""
    return start.with_ends(np.where(rises, [low, high], [high, low]))


def _rounds(study: StudyProblem, end: Scale, log: RoundLog) -> list[Round]:
    """The start, and the one round that these methods have."""
    log.add(study.campuses, study.origin, study.wetness.tolist())
    log.add(study.campuses, end, [GridScan(one.on(end), SCAN).best.value for one in study.campuses])
    return log.rounds
