"""Solves thousands of parameter sets at once, for sampling. Each may have phases, or fail."""

import contextlib

import numpy as np

from fitting.engines.ode.simd import SIMD_WIDTH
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
        for first in range(0, len(parameters), SIMD_WIDTH):
            batch = parameters[first : first + SIMD_WIDTH]
            if not self._discontinuities and (both := self._simd.solve_sets(batch)) is not None:
                means[first : first + SIMD_WIDTH] = both[1]
                continue
            for row, phases in enumerate(batch, first):
                with contextlib.suppress(ComputationError):
                    means[row] = self.solve_phases(phases).means
        return means
