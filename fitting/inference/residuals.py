"""A residual function with an exact Jacobian, in the form that lmfit calls."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fitting.errors import InputError, quoted
from fitting.language.model import Parameter
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    import lmfit


class Linearised(NamedTuple):
    """Values at a point, and their derivatives with one more axis, last, for the parameters."""

    values: Floats
    jacobian: Floats


class Residuals:
    """Hand this to lmfit:

        lmfit.minimize(residuals, residuals.parameters(), "least_squares", jac=residuals.jacobian)

    A name that lmfit cannot take, such as `lambda`, gains a trailing underscore.
    """

    def __init__(
        self, evaluate: Callable[[Floats], Linearised], free: Mapping[str, Parameter]
    ) -> None:
        self._evaluate = evaluate
        self.free: dict[str, Parameter] = {}
        for name, parameter in free.items():
            self.free[_lmfit_name(name, (free, self.free))] = parameter
        self._last: tuple[tuple[float, ...], Linearised] | None = None

    def parameters(self) -> "lmfit.Parameters":
        """New Parameters, with the starting values and bounds."""
        import lmfit

        parameters = lmfit.Parameters()
        for name, parameter in self.free.items():
            parameters.add(name, parameter.value, min=parameter.min, max=parameter.max)
        return parameters

    def __call__(self, parameters: "lmfit.Parameters") -> Floats:
        # A copy: given the same buffer twice, lmfit sees no change and stops at the start.
        return self.at(parameters[name].value for name in self.free).values.copy()

    def jacobian(self, parameters: "lmfit.Parameters") -> Floats:
        """Residual × varying parameter, in the order of `parameters`."""
        column_of = {name: column for column, name in enumerate(self.free)}
        whole = self.at(parameters[name].value for name in self.free).jacobian
        for name in self.free:
            if parameters[name].expr:
                raise InputError(
                    f"parameter {quoted(name)}: the exact Jacobian cannot follow an lmfit "
                    "constraint. Leave out the Jacobian, or put the relation in the model file."
                )
        unused = np.zeros(len(whole))
        return np.column_stack(
            [
                whole[:, column_of[name]] if name in column_of else unused
                for name, parameter in parameters.items()
                if parameter.vary
            ]
        )

    def at(self, values: Iterable[float]) -> Linearised:
        """Residuals and Jacobian at plain values. One solve gives both, so the last is kept."""
        point = tuple(values)
        last = self._last
        if last is None or last[0] != point:
            last = self._last = (point, self._evaluate(np.array(point, dtype=float)))
        return last[1]


def _lmfit_name(name: str, taken: Sequence[Mapping[str, Parameter]]) -> str:
    from asteval import valid_symbol_name

    if valid_symbol_name(name):
        return name
    renamed = re.sub(r"\W", "_", name, flags=re.ASCII)
    renamed += "_" * (not valid_symbol_name(renamed))
    while any(renamed in names for names in taken):
        renamed += "_"
    return renamed
