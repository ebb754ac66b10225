"""The Fisher information at a point: standard errors, and what is not locally identifiable."""

import numpy as np

from fitting.inference.problem import Problem
from fitting.support.arrays import Floats

# Exact sensitivities that are collinear agree to about the solver's tolerance, well below these.
_NO_EFFECT, _SINGULAR, _INVOLVED = 1e-9, 1e-7, 1e-4


class FisherInformation:
    """A problem's Fisher information, split into its identifiable part and its null space.

    Attributes
    ----------
    rank, covariance
        The number of identifiable directions, and the covariance in them at a dispersion of 1.
    sensitivities
        The square root of the information's diagonal.
    no_effect, confounded
        Which parameters move no prediction, and which have an effect that others can undo.
    """

    def __init__(self, problem: Problem, values: Floats) -> None:
        predictions, jacobian = problem.standardised_predictions(values)
        self._sizes = np.maximum(np.abs(values), problem.scales)
        self.sensitivities = lengths = np.linalg.norm(jacobian, axis=0)
        self.no_effect = lengths * self._sizes <= _NO_EFFECT * np.linalg.norm(predictions)
        self._unit = np.where(self.no_effect, 0.0, 1 / np.maximum(lengths, 1e-300))
        padded = np.pad(jacobian * self._unit, ((0, max(values.size - len(jacobian), 0)), (0, 0)))
        _, singular, directions = np.linalg.svd(padded, full_matrices=False)
        identifiable = singular > _SINGULAR
        self.rank = int(identifiable.sum())
        self._root = (directions[identifiable] / singular[identifiable, None] * self._unit).T
        self.covariance: Floats = self._root @ self._root.T
        self._null_projection = directions[~identifiable].T @ directions[~identifiable]
        self.confounded = ~self.no_effect & (np.diag(self._null_projection) > _INVOLVED**2)

    def confounded_with(self, index: int) -> list[int]:
        """The parameters that can undo a change in this one."""
        linked = self.confounded & (np.abs(self._null_projection[index]) > _INVOLVED**2)
        return [int(other) for other in np.flatnonzero(linked) if other != index]

    def variance_of(self, predictions: Floats, jacobian: Floats) -> Floats:
        """The variances of predictions, by the delta method. NaN marks an unidentifiable one."""
        scaled = jacobian * self._unit
        negligible = 10 * _INVOLVED * np.linalg.norm(scaled, axis=-1)
        negligible += _SINGULAR * np.abs(scaled).max(initial=0)
        unknown = np.linalg.norm(scaled @ self._null_projection, axis=-1) > negligible
        moved = np.abs(jacobian * self._sizes)[..., self.no_effect].sum(axis=-1)
        unknown |= moved > _INVOLVED * np.abs(predictions).max(initial=0)
        return np.where(unknown, np.nan, np.square(jacobian @ self._root).sum(axis=-1))
