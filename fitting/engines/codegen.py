"""Model to the source of the three functions that the stepping loop calls.

Each function fills `out` with one value per compartment, followed by one block of derivatives per
direction. `z` holds the state and its sensitivities in the same layout.
"""

import graphlib
from collections.abc import Iterator, Mapping, Sequence

import sympy
from sympy.printing.pycode import PythonCodePrinter

from fitting.engines.symbolic import Program, Step
from fitting.language.model import Formula, Model
from fitting.language.tree import Number

_ARGUMENTS = "t, z, parameters, directions, out"
_PREAMBLE = """
@compiled
def chain(partial, tangent):
    # An infinite slope does not matter along a direction that leaves its input alone.
    return 0.0 if tangent == 0.0 else partial * tangent
"""


def ode_source(model: Model) -> str:
    parts = [
        f"COMPARTMENTS = {len(model.compartments)}",
        _PREAMBLE,
        _values_function("model_start", model, model.compartments),
        _change_function(model),
    ]
    dispatch = ["@compiled", f"def model_impulse(which, {_ARGUMENTS}):"]
    for index, impulse in enumerate(model.impulses.values()):
        parts.append(_values_function(f"impulse_{index}", model, impulse.additions))
        dispatch += [f"    if which == {index}:", f"        impulse_{index}({_ARGUMENTS})"]
    return "\n\n".join([*parts, "\n".join([*dispatch, "    return"])]) + "\n"


def _values_function(name: str, model: Model, formulas: Mapping[str, Formula]) -> str:
    program = Program(model)
    outputs = [
        program.add(formulas[compartment].tree if compartment in formulas else Number(0.0))
        for compartment in model.compartments
    ]
    return _function(name, program, outputs)


def _change_function(model: Model) -> str:
    program = Program(model)
    terms: dict[str, list[sympy.Expr]] = {name: [] for name in model.compartments}
    for flow in model.flows.values():
        rate = program.add(flow.rate.tree)
        for sign, side in ((-1, flow.sources), (1, flow.targets)):
            for name, amount in side.items():
                terms[name].append(sign * amount * rate)
    outputs = [program.hold(sympy.Add(*net)) for net in terms.values()]
    return _function("model_change", program, outputs)


def _function(name: str, program: Program, outputs: Sequence[sympy.Symbol]) -> str:
    used = {*outputs, *(symbol for step in program.steps for symbol in step.partials)}
    states = [(index, symbol) for index, symbol in enumerate(program.states) if symbol in used]
    parameters = [(i, symbol) for i, symbol in enumerate(program.parameters) if symbol in used]
    body = [
        *(f"{symbol} = z[{index}]" for index, symbol in states),
        *(f"{symbol} = parameters[{index}]" for index, symbol in parameters),
        *_assignments(program.steps),
        *(f"out[{index}] = {symbol}" for index, symbol in enumerate(outputs)),
        "dt = 0.0",
        "for direction in range(directions.shape[0]):",
        "    block = (direction + 1) * COMPARTMENTS",
        *(f"    d{symbol} = z[block + {index}]" for index, symbol in states),
        *(f"    d{symbol} = directions[direction, {index}]" for index, symbol in parameters),
        *(f"    d{step.symbol} = {_tangent(step)}" for step in program.steps),
        *(f"    out[block + {index}] = d{symbol}" for index, symbol in enumerate(outputs)),
    ]
    return "\n".join(["@compiled", f"def {name}({_ARGUMENTS}):", *(f"    {line}" for line in body)])


def _partial_name(step: Step, symbol: sympy.Symbol) -> str:
    return f"{step.symbol}_by_{symbol}"


def _assignments(steps: Sequence[Step]) -> Iterator[str]:
    """Every step and every partial that is not a plain number, sharing common parts."""
    wanted = {str(step.symbol): step.value for step in steps}
    for step in steps:
        for symbol, partial in step.partials.items():
            if not partial.is_Atom:
                wanted[_partial_name(step, symbol)] = partial
    shared, reduced = sympy.cse(list(wanted.values()), sympy.numbered_symbols("c"), order="none")
    values = {str(symbol): value for symbol, value in shared}
    values.update(zip(wanted, reduced, strict=True))
    uses = {name: sorted(map(str, value.free_symbols)) for name, value in values.items()}
    for name in graphlib.TopologicalSorter(uses).static_order():
        if name in values:
            yield f"{name} = {_code(values[name])}"


def _tangent(step: Step) -> str:
    terms = []
    for symbol, partial in step.partials.items():
        factor = _code(partial) if partial.is_Atom else _partial_name(step, symbol)
        if partial in (1, -1):
            terms.append(f"{'+' if partial == 1 else '-'} d{symbol}")
        else:
            terms.append(
                f"+ chain({factor}, d{symbol})" if step.steep else f"+ {factor} * d{symbol}"
            )
    return " ".join(terms).removeprefix("+ ") or "0.0"


class _Printer(PythonCodePrinter):  # type: ignore[misc]
    """Prints for numba: every number is a float, and min and max pass a NaN on."""

    def _print_Float(self, number: sympy.Number) -> str:
        return repr(float(number)).replace("inf", "math.inf")

    _print_Integer = _print_Rational = _print_Zero = _print_Half = _print_Float

    def _print_Pow(self, power: sympy.Pow) -> str:
        base = self._print(power.base)
        if not power.exp.is_Integer:
            return str(super()._print_Pow(power))
        # A whole exponent must stay an integer for numba to turn it into multiplications.
        raised = f"({base})" if abs(power.exp) == 1 else f"({base}) ** {abs(int(power.exp))}"
        return raised if power.exp > 0 else f"(1.0 / {raised})"

    def _print_Min(self, smaller: sympy.Min) -> str:
        return f"np.minimum({self.stringify(smaller.args, ', ')})"

    def _print_Max(self, larger: sympy.Max) -> str:
        return f"np.maximum({self.stringify(larger.args, ', ')})"

    def _print_Heaviside(self, step: sympy.Heaviside) -> str:
        return f"(0.5 + 0.5 * np.sign({self._print(step.args[0])}))"


def _code(value: sympy.Expr) -> str:
    return str(_Printer({"order": "none", "strict": True}).doprint(value))
