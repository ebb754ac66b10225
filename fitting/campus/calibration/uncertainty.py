"""What a study determines of its scale, and how far its campuses lie off the model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.campus.calibration.joint import evidence, moments, pin
from fitting.campus.calibration.members import LEAST_CAMPUSES, StudyCampus
from fitting.campus.calibration.outcome import (
    DEFAULT_RESTRAINT,
    ScaleFit,
    doubted_spreads,
    end_spreads,
    rate_sizes,
)
from fitting.campus.model.scale import ModelDiscrepancy, Scale
from fitting.inference.noise import pearson_residuals
from fitting.inference.optimise.least_squares import nearest_minimum
from fitting.support.arrays import Floats, Mask

# The data must at least halve the doubt, as an sd, that the restraint starts with.
DETERMINED_FROM = 0.75
INFORMED_FROM = 0.25
# A campus this many times further off than the median one would bend the scale by itself.
_OUTLYING = 15


@dataclass(frozen=True, eq=False)
class Identifiability:
    """`from_data` is end × rate: the share of each end's starting variance that the data remove.

    A direction is seen if a change as large as the rates themselves would show, and decided if the
    data outweigh the restraint in it.
    """

    from_data: Floats
    determined: Mask
    directions_seen: int
    directions_decided: int
    effective_parameters: float
    covariance: Floats

    @property
    def informed(self) -> Mask:
        return self.from_data >= INFORMED_FROM


def determine(
    members: Sequence[StudyCampus], start: Scale, outcome: ScaleFit, restraint: float
) -> Identifiability:
    wetness = outcome.wetness
    normal, everyone = evidence(members, outcome.scale, wetness), np.ones(len(members), dtype=bool)

    def remaining(information: Floats, spreads: Floats) -> tuple[Floats, Floats]:
        strengths, directions = np.linalg.eigh(information * np.outer(spreads, spreads))
        strengths = strengths.clip(0)
        return (directions / (1 + strengths)) @ directions.T, strengths

    # Judged without the pin, which fixes two directions by convention.
    spreads, usual = end_spreads(start, restraint), end_spreads(start, DEFAULT_RESTRAINT)
    left, strengths = remaining(normal.information(everyone), spreads)
    # A loose restraint leaves more doubt to remove, which makes no end better known.
    doubt = np.diag(left) * np.maximum(spreads / usual, 1) ** 2
    wide = doubted_spreads(start, restraint)
    pinned, _ = remaining(pin(normal, wetness, moments(wetness)).information(everyone), wide)
    return Identifiability(
        from_data=(1 - np.diag(left)).clip(0).reshape(2, -1),
        determined=(1 - doubt >= DETERMINED_FROM).reshape(2, -1),
        directions_seen=int(np.sum(strengths > (spreads[0] / rate_sizes(start)[0]) ** 2)),
        directions_decided=int(np.sum(strengths > 1)),
        effective_parameters=float(np.sum(strengths / (1 + strengths))),
        covariance=pinned * np.outer(wide, wide),
    )


def measure_misfit(
    members: Sequence[StudyCampus], outcome: ScaleFit, spent: float
) -> ModelDiscrepancy:
    """`spent` is the degrees of freedom that fitting the scale used up."""
    chi_squares, dfs, sizes = _pooled_misses(members, outcome.scale, outcome.wetness.tolist())
    df = max(float(dfs.sum()) - spent, 1.0)
    dispersion = float(chi_squares.sum()) / df
    usual_size = float(np.average(sizes, weights=dfs))
    # The largest campuses show most of a lasting misfit, so unequal sizes measure it less well.
    evenness = usual_size**2 / float(np.average(sizes**2, weights=dfs))
    return ModelDiscrepancy(
        dispersion, max(dispersion - 1, 0.0) / usual_size, max(df * evenness, 1.0)
    )


def outliers(members: Sequence[StudyCampus], scale: Scale) -> list[StudyCampus]:
    """None, if too few campuses would be left."""
    wetness = [nearest_minimum(one.on(scale).likelihood(), one.wetness) for one in members]
    chi_squares, dfs, sizes = _pooled_misses(members, scale, wetness)
    tested = dfs > 0
    ratios = chi_squares / special.chdtri(np.maximum(dfs, 1), 0.5)
    per_respondent = max(float(np.median(((ratios - 1) / sizes)[tested])), 0.0)
    far = tested & (chi_squares > _OUTLYING * (1 + per_respondent * sizes) * (dfs + 1))
    if np.sum(tested & ~far) < LEAST_CAMPUSES - 1:
        return []
    return [member for member, is_far in zip(members, far, strict=True) if is_far]


def _pooled_misses(
    members: Sequence[StudyCampus], scale: Scale, wetness: Sequence[float]
) -> Floats:
    """X² of each campus's counts pooled over its years, its df, and its respondents."""
    rows = []
    for member, own in zip(members, wetness, strict=True):
        counts = member.survey.counts.sum(axis=0)
        expected = member.on(scale).expected_counts(own).sum(axis=0)
        df = len(counts) - 2
        rows.append((np.sum(pearson_residuals(counts, expected) ** 2) * (df > 0), df, counts.sum()))
    return np.array(rows).T
