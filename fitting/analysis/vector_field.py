"""A model's rates of change once every switch has flipped, with their Jacobian."""

import math
from collections.abc import Sequence

import numpy as np

from fitting.engines.expressions import Dual, Evaluator, parameter_duals
from fitting.language.model import Model
from fitting.language.tree import TIME
from fitting.support.arrays import Floats

_DEPENDENT = 1e-9


class VectorField:
    """The right-hand side of a model's ODE. Its methods take states as ... × compartment."""

    def __init__(self, model: Model) -> None:
        self.model, self.names = model, tuple(model.compartments)
        nets = [flow.net for flow in model.flows.values()]
        self.stoichiometry = np.array([[n.get(c, 0) for n in nets] for c in self.names], float)
        self._rates = Evaluator(model, [flow.rate.tree for flow in model.flows.values()])

    def rates(
        self, states: Floats, values: Floats, varied: int | None = None, slopes: bool = True
    ) -> tuple[Floats, Floats]:
        """Each flow's rate, and its derivatives by compartment and then any varied parameter."""
        size = len(self.names)
        along = np.eye(size + (varied is not None))
        seeds = None
        if varied is not None:
            seeds = np.zeros((size + 1, values.size))
            seeds[size, varied] = 1
        given = {**parameter_duals(self.model, values, seeds), TIME: Dual(np.float64(math.inf))}
        for index, name in enumerate(self.names):
            given[name] = Dual(states[..., index], along[index] if slopes else None)
        return self._rates.stacked(given, states.shape[:-1], len(along) * slopes)

    def conservation_laws(self, settings: Sequence[Floats], scale: float) -> Floats:
        """Law × compartment: the weighted sums that stay constant under all these parameters.

        Some follow from the arrows alone. Others, as where recruitment replaces those who leave,
        follow from rates that are sums of other rates, which shows at states picked at random.
        """
        from scipy import linalg

        size, flows = self.stoichiometry.shape
        random = np.random.default_rng(0)
        samples = np.vstack([
            self.rates(
                scale * 10 ** random.uniform(-2, 1, (2 * flows + 20, size)), values, slopes=False
            )[0]
            for values in settings
        ])  # fmt: skip
        samples = samples[np.isfinite(samples).all(axis=1)]
        effects = self.stoichiometry
        if len(samples) > flows > 0 and samples.any():
            lengths = np.linalg.norm(samples, axis=0)
            _, triangle, order = linalg.qr(
                samples / np.where(lengths > 0, lengths, 1), mode="economic", pivoting=True
            )
            rank = int(np.sum(np.abs(np.diag(triangle)) > _DEPENDENT))
            made_of = linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank])
            made_of = np.where(np.abs(made_of) > _DEPENDENT, made_of, 0).T
            parts = (effects * lengths)[:, order]
            effects = parts @ made_of
            effects[np.abs(effects) < _DEPENDENT * (np.abs(parts) @ np.abs(made_of))] = 0
        elif len(samples):
            effects = effects * samples.any(axis=0)
        effects = effects / np.maximum(np.abs(effects).max(axis=0, initial=0), 1e-300)
        return _row_reduced(linalg.null_space(np.vstack([effects.T, np.zeros(size)]), _DEPENDENT).T)


def _row_reduced(laws: Floats) -> Floats:
    """The laws in reduced row echelon form, which gives plain sums where there are any."""
    laws, row = laws.copy(), 0
    for column in range(laws.shape[1]):
        if row < len(laws) and np.abs(laws[row:, column]).max() > 1e-7:
            pivot = row + int(np.argmax(np.abs(laws[row:, column])))
            laws[[row, pivot]] = laws[[pivot, row]]
            laws[row] /= laws[row, column]
            others = np.arange(len(laws)) != row
            laws[others] -= np.outer(laws[others, column], laws[row])
            row += 1
    # A difference of two totals reads better as the total that it hides.
    for row in range(len(laws)):
        for other in laws:
            if laws[row].min() < -1e-7 and (laws[row] + other).min() > -1e-7:
                laws[row] += other
    whole = np.round(laws)
    return np.where(np.abs(laws - whole) < 1e-9, whole + 0.0, laws)
