"""The two simpler approaches that the paper tried first, and why each fails."""

import functools
from collections.abc import Sequence

import numpy as np
from scipy import special

from fitting.campus.calibration.members import StudyCampus
from fitting.campus.calibration.outcome import (
    USUAL_SURVEY,
    Controls,
    Round,
    ScaleFit,
    rate_sizes,
    search_bounds,
)
from fitting.campus.calibration.rate_fits import RateFit, fit_rates
from fitting.campus.model.scale import Scale
from fitting.campus.model.scale_file import ranges_record
from fitting.campus.wetness.shared_scale import SCAN
from fitting.inference.optimise.scan import Profile
from fitting.support.arrays import Floats, Mask
from fitting.tables.survey import GROUPS

_LEVEL = 0.95
_SDS = 3


def fit_each_campus(members: Sequence[StudyCampus], start: Scale, controls: Controls) -> ScaleFit:
    """Each rate's range runs from its least to its greatest among the campuses' own fits."""
    fits = [_own_fit(member, start, member.wetness) for member in members]
    rates = np.array([fit.rates for fit in fits])
    wetness = np.array([member.wetness for member in members])
    rises = (wetness - wetness.mean()) @ rates >= 0
    scale = _oriented(start, rates.min(axis=0), rates.max(axis=0), rises)
    mean, reach = rates.mean(axis=0), _SDS * rates.std(axis=0, ddof=1)

    others = [_own_fit(member, start, float(member.wetness < 0.5)) for member in members]
    apart = float(np.median(np.abs(rates - [fit.rates for fit in others]) / rate_sizes(start)))
    seen = int(np.median([_directions_seen(fit, start) for fit in fits]))
    errors = [sum(float(f.errors.values @ f.errors.values) for f in run) for run in (fits, others)]
    diagnosis = (
        f"Near equilibrium every year gives the same few shares, so a typical campus determines "
        f"{seen} combinations of the {len(start.rates)} rates, and the search leaves the rest "
        f"wherever it stops. From another start the fits are as good (SSE {errors[1]:.3f} against "
        f"{errors[0]:.3f}), yet the median rate differs by {apart:.0%} of its size."
    )
    unsettled = sum(not fit.converged for fit in fits)
    stop = f"Fitted each campus alone; {unsettled} of the {len(fits)} searches did not settle."
    details = {
        "directions_per_campus": seen,
        "median_change_from_another_start": apart,
        "ranges_from_mean_and_3_sd": ranges_record(
            _oriented(start, mean - reach, mean + reach, rises)
        ),
    }
    rounds = _rounds(members, start, scale, controls)
    return ScaleFit(rounds, not unsettled, stop, rates, diagnosis, details)


def fit_pooled(members: Sequence[StudyCampus], start: Scale, controls: Controls) -> ScaleFit:
    """Each rate's range is its confidence interval in one fit to all the campuses."""
    bounds, sizes = search_bounds(start), rate_sizes(start)
    middle = start.at(float(np.mean([member.wetness for member in members])))
    fit = fit_rates(members, start, middle, bounds, 0.0)
    errors, jacobian = fit.errors
    df = max(len(errors) - len(sizes), 1)
    _, singular, directions = np.linalg.svd(jacobian * sizes, full_matrices=False)
    # No pseudo-inverse: a direction that is not seen at all must give no limit, not a narrow one.
    variances = ((directions / np.maximum(singular, 1e-12)[:, None]) ** 2).sum(axis=0)
    stderr = sizes * np.sqrt(variances * (errors @ errors) / df)
    reach = special.stdtrit(df, 0.5 + _LEVEL / 2) * stderr
    low, high = np.clip(fit.rates - reach, *bounds), np.clip(fit.rates + reach, *bounds)
    scale = _oriented(start, low, high, np.greater_equal(start.wet, start.dry))

    seen, loose = _directions_seen(fit, start), int(np.sum(reach > sizes))
    diagnosis = (
        f"One set of rates gives every campus much the same shares, so it fits none of them well "
        f"and determines {seen} combinations of the {len(sizes)} rates. For {loose} rates the "
        f"{_LEVEL:.0%} limits lie further off than the rate's own size. They measure that "
        "flatness, not how dry and wet campuses differ."
    )
    ending = "settled" if fit.converged else "did not settle"
    stop = f"Fitted all campuses with one set of rates, which {ending}."
    details = {
        "directions": seen,
        "pooled_rates": dict(zip(start.rates, fit.rates.tolist(), strict=True)),
        "pooled_sse": float(errors @ errors),
    }
    rounds = _rounds(members, start, scale, controls)
    return ScaleFit(rounds, fit.converged, stop, None, diagnosis, details)


@functools.lru_cache(maxsize=1024)  # cross-validation meets each campus again
def _own_fit(member: StudyCampus, start: Scale, wetness: float) -> RateFit:
    return fit_rates([member], start, start.at(wetness), search_bounds(start), 0.0)


def _directions_seen(fit: RateFit, start: Scale) -> int:
    """Those in which a change as large as the rates themselves would show above sampling error."""
    singular = np.linalg.svd(fit.errors.jacobian * rate_sizes(start), compute_uv=False)
    return int(np.sum(singular**2 * USUAL_SURVEY * len(GROUPS) > 1))


def _oriented(start: Scale, low: Floats, high: Floats, rises: Mask) -> Scale:
    """The paper does not say which end is the dry one."""
    return start.with_ends(np.where(rises, [low, high], [high, low]))


def _rounds(
    members: Sequence[StudyCampus], start: Scale, end: Scale, controls: Controls
) -> list[Round]:
    rounds: list[Round] = []
    for scale in (start, end):
        wetness = [Profile(member.on(scale).likelihood(), SCAN).best.value for member in members]
        controls.add(rounds, Round.of(members, scale, wetness))
    return rounds
