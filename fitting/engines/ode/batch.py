"""Solves thousands of parameter sets at once, for sampling. Each may have phases, or fail."""

import contextlib

import numpy as np

from fitting.engines.ode.solver import OdeSolver
from fitting.errors import ComputationError
from fitting.support.arrays import Floats


class BatchSolver(OdeSolver):
    """An OdeSolver that takes its sets of parameters as one array."""

    def means(self, parameters: Floats) -> Floats:
        """Set × time × compartment, from set × phase × parameter. A set that fails gives NaN.

        Neighbouring sets share their steps, so it is quickest to give them in order of stiffness.
        """
        # Compiled code does not check its bounds.
        assert parameters.shape[1:] == (self._phase_count, len(self._defaults))
        shape = (len(parameters), self._timeline.times.size, len(self._compartments))
        in_batches = len(parameters) and not self._discontinuities
        means = self._simd.means_of_sets(parameters) if in_batches else np.full(shape, np.nan)
        for row in np.flatnonzero(np.isnan(means[:, -1, 0])):
            with contextlib.suppress(ComputationError):
                means[row] = self.solve_phases(parameters[row]).means
        return means
