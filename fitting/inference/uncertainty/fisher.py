"""What the slopes at the best fit say: errors, correlations, and what the data cannot see."""

import numpy as np

from fitting.support.arrays import Floats

# Exact sensitivities repeat each other to about the solver's tolerance, well below these.
_NO_EFFECT, _SINGULAR, _INVOLVED = 1e-9, 1e-7, 1e-4


class FisherInformation:
    """From the slopes of the predictions, each divided by its noise.

    `covariance` is for noise of scale 1, and holds only for what the data can see.
    """

    def __init__(self, slopes: Floats, sizes: Floats, signal: float) -> None:
        self.lengths = np.linalg.norm(slopes, axis=0)
        self.no_effect = self.lengths * sizes <= _NO_EFFECT * signal
        self._scale = np.where(self.no_effect, 0.0, 1 / np.maximum(self.lengths, 1e-300))
        count = sizes.size
        padded = np.vstack([slopes * self._scale, np.zeros((max(count - len(slopes), 0), count))])
        _, strengths, directions = np.linalg.svd(padded, full_matrices=False)
        seen = strengths > _SINGULAR
        self.rank = int(seen.sum())
        self._root = (directions[seen] / strengths[seen, None] * self._scale).T
        self.covariance: Floats = self._root @ self._root.T
        self._unseen = directions[~seen].T @ directions[~seen]
        self._sizes = sizes
        self.confounded = ~self.no_effect & (np.diag(self._unseen) > _INVOLVED**2)

    def partners(self, index: int) -> list[int]:
        """The parameters that can undo a change in this one."""
        linked = self.confounded & (np.abs(self._unseen[index]) > _INVOLVED**2)
        return [int(other) for other in np.flatnonzero(linked) if other != index]

    def variance_of(self, values: Floats, slopes: Floats) -> Floats:
        """Of predictions. It is NaN for one that depends on something unseen."""
        scaled = slopes * self._scale
        hidden = np.linalg.norm(scaled @ self._unseen, axis=-1)
        unknown = hidden > 10 * _INVOLVED * np.linalg.norm(scaled, axis=-1) + _SINGULAR * np.abs(
            scaled
        ).max(initial=0)
        moved = np.abs(slopes * self._sizes)[..., self.no_effect].sum(axis=-1)
        unknown |= moved > _INVOLVED * np.abs(values).max(initial=0)
        return np.where(unknown, np.nan, np.square(slopes @ self._root).sum(axis=-1))
