"""Derives R0 as a formula in the model language. Algebra that could take long is not tried."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
import sympy
from sympy.printing.str import StrPrinter

from fitting.analysis.next_generation import NextGeneration
from fitting.analysis.steady_state import SteadyStateEquations
from fitting.engines.codegen.symbolic import FUNCTIONS, RATIONAL
from fitting.language.model import Model
from fitting.language.tree import TIME, Apply, Expression, Name, Number, walk
from fitting.support.arrays import Floats

_MOST_NODES, _MOST_INFECTED, _MOST_SOLVED = 1_500, 8, 6
_MOST_OPERATIONS, _MOST_FACTORED, _LARGEST_POWER = 600, 14, 6
_LONGEST_FRACTION = 10**10


def r0_formula(
    equations: SteadyStateEquations, generation: NextGeneration, state: Floats, values: Floats
) -> str | None:
    """The formula, or None. A compartment in it stands for its size at the disease-free state."""
    model, infected = equations.field.model, np.flatnonzero(generation.infected)
    if infected.size > _MOST_INFECTED or _expanded_size(model) > _MOST_NODES:
        return None
    sizes = dict(zip((*model.compartments, *model.parameters), (*state, *values), strict=True))
    symbols = {
        name: sympy.Symbol(name, real=True, positive=bool(size > 0) or None)
        for name, size in sizes.items()
    }
    # A start that was set is a parameter too, but has no name in the model language.
    known = {"pi": sympy.pi, **symbols, **{n: _number(x) for n, x in sizes.items() if "(" in n}}
    for name, definition in model.definitions.items():
        known[name] = _convert(definition.tree, known)
    states = [symbols[name] for name in model.compartments]
    rates = sympy.Matrix([_convert(flow.rate.tree, known) for flow in model.flows.values()])
    changes = sympy.Matrix(equations.field.stoichiometry.astype(int)) * rates
    empty = _empty(states, changes, state, generation)
    slopes = rates.jacobian([states[index] for index in infected]).xreplace(empty)
    new = sympy.Matrix(generation.arrivals.astype(int)) * slopes
    transfers = new - sympy.Matrix(equations.field.stoichiometry[infected].astype(int)) * slopes
    numbers = dict(zip(symbols.values(), [*state, *values], strict=True))
    wanted = generation.r0(state, values)
    starts = [_convert(start.tree, known) for start in model.compartments.values()]
    laws = sympy.Matrix(len(equations.laws), len(states), [*map(_number, equations.laws.ravel())])
    conserved = laws * (sympy.Matrix(states) - sympy.Matrix(starts))
    conditions = [one.xreplace(empty) for one in (*changes, *conserved)]
    solved = _solved(conditions, [one for one in states if one not in empty])
    for candidate in _spectral_radii(new, transfers):
        for form in (candidate.xreplace(solved), candidate):
            # Each shortcut holds only for some models, so it is checked against the number.
            if sympy.count_ops(form) <= _MOST_OPERATIONS and _agrees(form, numbers, wanted):
                return str(_FormulaPrinter().doprint(_tidied(form)))
    return None


def _expanded_size(model: Model) -> int:
    """How many nodes the formulas would have with each definition written in full."""
    sizes: dict[str, int] = {}

    def size(tree: Expression) -> int:
        return sum(sizes.get(n.name, 1) if isinstance(n, Name) else 1 for n in walk(tree))

    for name, definition in model.definitions.items():
        sizes[name] = size(definition.tree)
    return sum(size(formula.tree) for formula in model.formulas())


def _number(value: float) -> sympy.Expr:
    """A short decimal, or 1 over a whole number, becomes a fraction, which cancels exactly."""
    fraction = Fraction(value).limit_denominator(_LONGEST_FRACTION)
    exact = abs(fraction - value) <= 1e-15 * abs(value) and abs(value) < _LONGEST_FRACTION
    return sympy.Rational(*fraction.as_integer_ratio()) if exact else sympy.Float(value)


def _convert(node: Expression, known: Mapping[str, sympy.Expr]) -> sympy.Expr:
    match node:
        case Number(value):
            return _number(value)
        case Name(name):
            return known[name]
        case Apply("delay", (compartment, _)):
            return _convert(compartment, known)
        case Apply("if", (Apply(sign, (left, _)), holds, otherwise)):
            return _convert(otherwise if (sign[0] == "<") == (left == Name(TIME)) else holds, known)
    parts = [_convert(argument, known) for argument in node.arguments]
    if node.operator == "**":
        base, power = parts
        too_high = power.is_Number and abs(power) > _LARGEST_POWER
        return base ** (sympy.Float(power) if too_high else power)
    return {**RATIONAL, **FUNCTIONS, "invert": lambda value: 1 / value}[node.operator](*parts)


def _empty(
    states: Sequence[sympy.Symbol], changes: sympy.Matrix, state: Floats, generation: NextGeneration
) -> dict[sympy.Symbol, sympy.Expr]:
    """The compartments that are empty at the disease-free state whatever the parameters are."""
    empty = {one: sympy.S.Zero for one, size in zip(states, state, strict=True) if not size}
    while filled := [
        one
        for one, change, infected in zip(states, changes, generation.infected, strict=True)
        if one in empty and not infected and change.xreplace(empty) != 0
    ]:
        del empty[filled[0]]
    return empty


def _solved(
    conditions: Sequence[sympy.Expr], unknowns: Sequence[sympy.Symbol]
) -> dict[sympy.Symbol, sympy.Expr]:
    """The rest of the disease-free state, if the conditions are linear in it and determine it."""
    if not 0 < len(unknowns) <= _MOST_SOLVED:
        return {}
    if any(sympy.count_ops(one) > _MOST_OPERATIONS / 10 for one in conditions):
        return {}
    slopes = sympy.Matrix(conditions).jacobian(unknowns)
    if slopes.free_symbols & set(unknowns) or slopes.has(sympy.nan, sympy.zoo):
        return {}
    found = sympy.linsolve(conditions, unknowns)
    solved = dict(zip(unknowns, next(iter(found)), strict=True)) if found else {}
    return {} if any(one.free_symbols & set(unknowns) for one in solved.values()) else solved


def _spectral_radii(new: sympy.Matrix, transfers: sympy.Matrix) -> list[sympy.Expr]:
    """Candidate formulas, which hold if the matrix has rank 1, is triangular, or is 2 × 2."""
    entered = [row for row in range(new.rows) if any(new[row, :])]
    if not entered:
        return [sympy.S.Zero]
    if new.has(sympy.nan, sympy.zoo) or sum(map(bool, transfers)) > 3 * _MOST_INFECTED:
        return []
    visits = transfers.LUsolve(sympy.eye(new.rows)[:, entered])
    matrix = new[entered, :] * visits
    if matrix.rows == 1 or sympy.count_ops(matrix) > _MOST_OPERATIONS:
        return [matrix.trace()]
    diagonal, radii = matrix.diagonal(), []
    if matrix.is_upper or matrix.is_lower:
        return [sympy.Max(*diagonal, evaluate=False)]
    # Of rank 1 by its form, and not by chance at these values.
    trial = {one: 1.1 + np.sqrt(i) for i, one in enumerate(sorted(matrix.free_symbols, key=str))}
    if np.linalg.matrix_rank(np.array(matrix.xreplace(trial).evalf(), dtype=complex)) == 1:
        radii.append(matrix.trace())
    if matrix.rows == 2:
        half = (diagonal[0] - diagonal[1]) / 2
        radii.append(matrix.trace() / 2 + sympy.sqrt(half**2 + matrix[0, 1] * matrix[1, 0]))
    return radii


def _agrees(form: sympy.Expr, numbers: Mapping[sympy.Symbol, float], wanted: float) -> bool:
    if any(type(call) not in FUNCTIONS.values() for call in form.atoms(sympy.Function)):
        return False
    value = sympy.N(form.xreplace({one: sympy.Float(value) for one, value in numbers.items()}))
    return bool(value.is_real and abs(float(value) - wanted) <= 1e-8 * wanted)


def _tidied(form: sympy.Expr) -> sympy.Expr:
    if not form.is_rational_function() or len(form.free_symbols) > _MOST_FACTORED:
        return form
    return min((sympy.factor(form), form), key=sympy.count_ops)


class _FormulaPrinter(StrPrinter):  # type: ignore[misc]
    """A sympy printer that writes the model language."""

    def _print_Max(self, larger: sympy.Max) -> str:
        return f"{type(larger).__name__.lower()}({self.stringify(larger.args, ', ')})"

    _print_Min = _print_Abs = _print_Max

    def _print_Exp1(self, _: sympy.Expr) -> str:
        return "exp(1)"

    def _print_Float(self, number: sympy.Float) -> str:
        return f"{float(number):.12g}"
