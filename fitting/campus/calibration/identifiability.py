"""Identifiability of a scale: how much of each end comes from the data, and not from the start."""

from dataclasses import dataclass, replace

import numpy as np

from fitting.campus.calibration.problem import StudyProblem
from fitting.campus.calibration.rates import rate_sizes, ridge_sds, starting_sds
from fitting.campus.calibration.rounds import ScaleFit
from fitting.inference.optimise.blocks import NormalEquations
from fitting.support.arrays import Floats, Mask

# Shares of an end's prior variance that the data must remove. The first halves its sd.
DETERMINED_FROM, INFORMED_FROM = 0.75, 0.25
# Stands in for a restraint of 0, under which there is no prior variance to compare with.
_WEAK_RESTRAINT = 0.01


@dataclass(frozen=True, eq=False)
class Identifiability:
    """How well a study determines the scale's ends, from their Fisher information and their prior.

    Attributes
    ----------
    from_data, determined
        End × rate: the share of the prior variance that the data remove, and whether it is enough.
    identifiable_directions
        The number of independent combinations of the ends in which a change as large as the rates
        themselves would show in the data.
    data_driven_directions
        The number in which the data outweigh the ridge penalty.
    effective_parameters
        The degrees of freedom that the penalised fit uses.
    covariance
        Of the dry ends and then the wet ends, under the identifiability constraint.
    """

    from_data: Floats
    determined: Mask
    identifiable_directions: int
    data_driven_directions: int
    effective_parameters: float
    covariance: Floats

    @property
    def informed(self) -> Mask:
        return self.from_data >= INFORMED_FROM


def identifiability(problem: StudyProblem, fit: ScaleFit) -> Identifiability:
    start, restraint = problem.origin, problem.restraint or _WEAK_RESTRAINT
    values = np.append(fit.scale.ends, fit.wetness)
    equations = NormalEquations(replace(problem, restraint=0), values)
    sds, wide = ridge_sds(start, restraint), starting_sds(start, restraint)
    # The constraint fixes two directions by convention, so the data get no credit for those.
    remaining, eigenvalues = _posterior(equations.information(constrained=False), sds)
    # A weak penalty leaves more variance to remove, which makes no end better known.
    excess = np.maximum(sds / ridge_sds(start), 1) ** 2
    return Identifiability(
        from_data=(1 - np.diag(remaining)).clip(0).reshape(2, -1),
        determined=(1 - np.diag(remaining) * excess >= DETERMINED_FROM).reshape(2, -1),
        identifiable_directions=int(np.sum(eigenvalues > (sds[0] / rate_sizes(start)[0]) ** 2)),
        data_driven_directions=int(np.sum(eigenvalues > 1)),
        effective_parameters=float(np.sum(eigenvalues / (1 + eigenvalues))),
        covariance=_posterior(equations.information(), wide)[0] * np.outer(wide, wide),
    )


def _posterior(information: Floats, sds: Floats) -> tuple[Floats, Floats]:
    """The posterior covariance and the information's eigenvalues, in units of the prior's sds."""
    eigenvalues, directions = np.linalg.eigh(information * np.outer(sds, sds))
    eigenvalues = eigenvalues.clip(0)
    return (directions / (1 + eigenvalues)) @ directions.T, eigenvalues
