"""A model to the source of the one function that the loops call, for each of its jobs.

A job fills `out` with its values, followed by one block of derivatives per direction. `z` holds
the state and its sensitivities in the same layout. All arrays are bare pointers.
"""

import functools
import graphlib
from collections.abc import Mapping, Sequence

import sympy
from sympy.printing.pycode import PythonCodePrinter

from fitting.engines.codegen.lowering import Lowered
from fitting.engines.codegen.symbolic import Assignment, Program
from fitting.engines.loops import native, tsitouras
from fitting.language.model import Formula
from fitting.language.tree import Expression, Number

_WEIGHTS = [(*row, *[0.0] * (len(tsitouras.TIMES) - len(row))) for row in tsitouras.WEIGHTS]
_PREAMBLE = f"""
import math

import numba
import numpy as np

OPTIONS = {native.OPTIONS!r}
TIMES = np.array({tsitouras.TIMES})
WEIGHTS = np.array({_WEIGHTS})


def build(cache):
    whole, real, reals = numba.int64, numba.float64, numba.types.CPointer(numba.float64)
    signature = numba.void(whole, real, real, reals, reals, reals, whole, reals)
    return numba.cfunc(signature, cache=cache, **OPTIONS)(model)


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)
def chain(partial, tangent):
    # An infinite slope does not matter along a direction that leaves its input alone.
    return 0.0 if tangent == 0.0 else partial * tangent


def model(job, t, h, z, parameters, seeds, directions, out):
"""


def model_source(lowered: Lowered, simd_width: int = 1, tangents: bool = False) -> str:
    """The source of a module that compiles the model.

    With a `simd_width` above 1, each entry of each array has that many SIMD lanes. They hold
    separate runs, or with `tangents` one run followed by its derivatives.
    """
    model = lowered.model
    write = _job if simd_width == 1 else functools.partial(_simd_job, simd_width, tangents)

    def by_compartment(formulas: Mapping[str, Formula]) -> list[Expression]:
        return [formulas[c].tree if c in formulas else Number(0.0) for c in model.compartments]

    jobs = {native.START: by_compartment(model.compartments), native.OUTPUTS: [*lowered.outputs]}
    for index, impulse in enumerate(model.impulses.values()):
        jobs[native.IMPULSE + index] = by_compartment(impulse.additions)
    program = Program(lowered, native.CHANGE)
    lines = write(native.CHANGE, program, _net_changes(lowered, program))
    for job, expressions in jobs.items():
        program = Program(lowered, job)
        lines += write(job, program, [program.add(expression) for expression in expressions])
    return _PREAMBLE + "".join(f"    {line}\n" for line in lines)


def _net_changes(lowered: Lowered, program: Program) -> list[sympy.Symbol]:
    """Each compartment's rate of change.

    Flows between the same compartments are netted first, so that they share their derivatives.
    """
    routes: dict[frozenset[tuple[str, int]], list[sympy.Expr]] = {}
    for flow in lowered.model.flows.values():
        rate = program.term(flow.rate.tree)
        opposite = frozenset((name, -amount) for name, amount in flow.net.items())
        if opposite in routes:
            routes[opposite].append(-rate)
        else:
            routes.setdefault(frozenset(flow.net.items()), []).append(rate)
    terms: dict[str, list[sympy.Expr]] = {name: [] for name in lowered.model.compartments}
    for route, rates in routes.items():
        rate = program.hold(sympy.Add(*rates)) if len(route) > 1 else sympy.Add(*rates)
        for name, amount in route:
            terms[name].append(amount * rate)
    return [program.hold(sympy.Add(*net)) for net in terms.values()]


def _job(job: int, program: Program, outputs: Sequence[sympy.Symbol]) -> list[str]:
    """The code for one job. Given a step `h`, a small model's CHANGE computes all its stages."""
    used = _used(program, outputs)
    states = [(index, symbol) for index, symbol in enumerate(program.states) if symbol in used]
    parameters = [(i, symbol) for i, symbol in enumerate(program.parameters) if symbol in used]
    for_values, for_partials = _assignments(program)
    n, size, width = program.symbol("n"), len(program.states), len(program.parameters)
    staged = job == native.CHANGE and size <= tsitouras.SMALL_MODEL
    row = "stage * row + " if staged else ""

    def read_states(d: str, first: str) -> list[str]:
        reads = [f"{d}{symbol} = z[{first}{index}]" for index, symbol in states]
        moves = [
            f"{d}weight = h * WEIGHTS[stage, {d}past]",
            *(f"{d}{y} += {d}weight * out[{d}past * row + {first}{i}]" for i, y in states),
        ]
        return [*reads, *_block(f"for {d}past in range(stage)", moves)] if staged else reads

    tangents = [
        *read_states("d", f"({n} + 1) * {size} + "),
        *(f"d{symbol} = seeds[{n} * {width} + {index}]" for index, symbol in parameters),
        *(f"d{step.symbol} = {_tangent(step)}" for step in program.steps),
        *(
            f"out[{row}({n} + 1) * {len(outputs)} + {index}] = {_change_in(one)}"
            for index, one in enumerate(outputs)
        ),
    ]
    body = [
        *read_states("", ""),
        *(f"{symbol} = parameters[{index}]" for index, symbol in parameters),
        *for_values,
        *(f"out[{row}{index}] = {symbol}" for index, symbol in enumerate(outputs)),
        *_block(
            "if directions", [*for_partials, *_block(f"for {n} in range(directions)", tangents)]
        ),
    ]
    if staged:
        stages = "for stage in range(1 if h else 0, TIMES.size if h else 1)"
        body = [
            f"start, row = t, {size} * (1 + directions)",
            *_block(stages, ["t = start + h * TIMES[stage]", *body]),
        ]
    return _block(f"if job == {job}", [*body, "return"]) if outputs else []


def _simd_job(
    simd_width: int, tangents: bool, job: int, program: Program, outputs: Sequence[sympy.Symbol]
) -> list[str]:
    lane, (for_values, for_partials) = program.symbol("lane"), _assignments(program)
    used = _used(program, outputs)
    places = {
        symbol: f"{array}[{index * simd_width}"
        for array, symbols in (("z", program.states), ("parameters", program.parameters))
        for index, symbol in enumerate(symbols)
        if symbol in used
    }

    def in_each_lane(prefix: str, work: list[str]) -> list[str]:
        reads = [f"{prefix}{symbol} = {place} + {lane}]" for symbol, place in places.items()]
        results = map(_change_in if prefix else str, outputs)
        writes = [f"out[{i * simd_width} + {lane}] = {one}" for i, one in enumerate(results)]
        return _block(f"for {lane} in range({simd_width})", [*reads, *work, *writes])

    body = in_each_lane("", for_values)
    if tangents:
        # The first lane is run with the rest, to keep the vectors whole, and then overwritten.
        body = [
            *(f"{symbol} = {place}]" for symbol, place in places.items()),
            *for_values,
            *for_partials,
            *in_each_lane("d", [f"d{step.symbol} = {_tangent(step)}" for step in program.steps]),
            *(f"out[{index * simd_width}] = {one}" for index, one in enumerate(outputs)),
        ]
    return _block(f"if job == {job}", body) if outputs else []


def _block(heading: str, body: Sequence[str]) -> list[str]:
    return [f"{heading}:", *(f"    {line}" for line in body)]


def _change_in(symbol: sympy.Symbol) -> str:
    return "0.0" if symbol.name == "t" else f"d{symbol}"


def _used(program: Program, outputs: Sequence[sympy.Symbol]) -> set[sympy.Symbol]:
    used = {*outputs, *(symbol for step in program.steps for symbol in step.value.free_symbols)}
    return used.union(*((*step.partials, *step.choice) for step in program.steps))


def _partial_name(step: Assignment, symbol: sympy.Symbol) -> str:
    return f"{step.symbol}_by_{symbol}"


def _assignments(program: Program) -> tuple[list[str], list[str]]:
    """Every step, and then every partial that is not a plain number, sharing common parts."""
    wanted = {str(step.symbol): step.value for step in program.steps}
    needed_first = set(wanted)
    for step in program.steps:
        for symbol, partial in step.partials.items():
            if not partial.is_Atom:
                wanted[_partial_name(step, symbol)] = partial
    names = sympy.numbered_symbols(str(program.symbol("c")) + "_")
    shared, reduced = sympy.cse(list(wanted.values()), names, order="none")
    values = {str(symbol): value for symbol, value in shared}
    values.update(zip(wanted, reduced, strict=True))
    uses = {name: sorted(map(str, value.free_symbols)) for name, value in values.items()}
    order = [name for name in graphlib.TopologicalSorter(uses).static_order() if name in values]
    for name in reversed(order):
        needed_first.update(uses[name] if name in needed_first else ())
    depths: dict[str, int] = {}
    for name in order:
        waits = 4 if values[name].has(sympy.Pow, sympy.Function) else 1
        depths[name] = waits + max((depths.get(used, 0) for used in uses[name]), default=0)
    lines = {name: f"{name} = {_code(values[name], depths)}" for name in order}
    return (
        [line for name, line in lines.items() if name in needed_first],
        [line for name, line in lines.items() if name not in needed_first],
    )


def _tangent(step: Assignment) -> str:
    if step.choice:
        # Chosen and not weighted, since the branch not taken may be undefined.
        switch, *branches = step.choice
        after, before = map(_change_in, branches)
        return f"{after} if {switch} > 0.0 else {before}"
    terms = []
    # Earlier steps come last, so the rest is summed while they are worked out.
    for symbol, partial in sorted(step.partials.items(), key=lambda one: one[0].name[0] == "v"):
        factor = _code(partial) if partial.is_Atom else _partial_name(step, symbol)
        if partial in (1, -1):
            terms.append(f"{'+' if partial == 1 else '-'} d{symbol}")
        else:
            terms.append(
                f"+ chain({factor}, d{symbol})" if step.singular else f"+ {factor} * d{symbol}"
            )
    return " ".join(terms).removeprefix("+ ") or "0.0"


class _NumbaPrinter(PythonCodePrinter):  # type: ignore[misc]
    """A sympy printer for numba, in which every number is a float, and min and max keep a NaN."""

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


def _code(value: sympy.Expr, depths: Mapping[str, int] | None = None) -> str:
    """Print an expression with its slowest terms last, so the processor sums the rest meanwhile."""
    if depths and (value.is_Add or value.is_Mul):

        def depth(term: sympy.Expr) -> int:
            return max((depths.get(str(symbol), 0) for symbol in term.free_symbols), default=-1)

        terms = sorted(value.args, key=depth)
        if value.is_Add and len(terms) > 3 and depth(terms[-1]) == 0:
            # A total of states: its halves need not wait for each other.
            halves = terms[: len(terms) // 2], terms[len(terms) // 2 :]
            return " + ".join(f"({_code(sympy.Add(*half), depths)})" for half in halves)
        value = value.func(*terms, evaluate=False)
    return str(_NumbaPrinter({"order": "none", "strict": True}).doprint(value))
