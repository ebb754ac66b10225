"""A Problem in the form that lmfit calls."""

import re
from collections.abc import Container, Iterable
from typing import TYPE_CHECKING

import numpy as np

from fitting.errors import InputError, quoted
from fitting.inference.problem import Linearised, Problem
from fitting.language.model import Parameter
from fitting.support.arrays import Floats

if TYPE_CHECKING:
    import lmfit


class Residuals:
    """A residual function with an exact Jacobian, ready to hand to lmfit::

        lmfit.minimize(residuals, residuals.parameters(), "least_squares", jac=residuals.jacobian)

    Attributes
    ----------
    free : dict of str to Parameter
        Each free parameter's starting `value`, `min` and `max`. A name that lmfit cannot take, such
        as `lambda`, gains a trailing underscore.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.free: dict[str, Parameter] = {}
        for name, parameter in problem.parameters.items():
            self.free[_lmfit_name(name, problem.parameters.keys() | self.free)] = parameter

    def parameters(self) -> "lmfit.Parameters":
        """New lmfit Parameters, with the starting values and bounds."""
        import lmfit

        parameters = lmfit.Parameters()
        for name, parameter in self.free.items():
            parameters.add(name, parameter.value, min=parameter.min, max=parameter.max)
        return parameters

    def __call__(self, parameters: "lmfit.Parameters") -> Floats:
        # A copy: given the same buffer twice, lmfit sees no change and stops at the start.
        return self.at(parameters[name].value for name in self.free).values.copy()

    def jacobian(self, parameters: "lmfit.Parameters") -> Floats:
        """The derivatives, as residual × varying parameter, in the order of `parameters`."""
        if constrained := [name for name in self.free if parameters[name].expr]:
            raise InputError(
                f"the Jacobian cannot follow an lmfit constraint on {quoted(constrained[0])}.",
                "Leave out the Jacobian, or put the relation in the model file.",
            )
        whole = self.at(parameters[name].value for name in self.free).jacobian
        columns, unused = dict(zip(self.free, whole.T, strict=True)), np.zeros(len(whole))
        varying = [name for name, parameter in parameters.items() if parameter.vary]
        return np.column_stack([columns.get(name, unused) for name in varying])

    def at(self, values: Iterable[float]) -> Linearised:
        """The residuals and their Jacobian at plain values, given in the order of `free`."""
        return self._problem.residuals(np.fromiter(values, float))


def _lmfit_name(name: str, taken: Container[str]) -> str:
    from asteval import valid_symbol_name

    if valid_symbol_name(name):
        return name
    renamed = re.sub(r"\W", "_", name, flags=re.ASCII)
    renamed += "_" if not valid_symbol_name(renamed) else ""
    while renamed in taken:
        renamed += "_"
    return renamed
