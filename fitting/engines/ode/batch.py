"""Thousands of solves at once, for sampling: each set of parameters may have phases, or fail."""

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
        means = np.full(shape, np.nan)
        unsolved = np.ones(len(parameters), dtype=bool)
        if not self._moving:
            unsolved = ~self._lanes.fill_means(parameters, means)
        for row in np.flatnonzero(unsolved):
            with contextlib.suppress(ComputationError):
                means[row] = self.solve_phases(parameters[row]).means
        return means
