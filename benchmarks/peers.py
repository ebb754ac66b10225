"""Nine years of the college model in other solvers, each built once and then called.

Each gives year × (1 + directions) × group: the yearly means, then their derivatives by each rate.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy
from scipy.integrate import odeint, solve_ivp

import fitting
from fitting.support.arrays import Floats
from tests import reference

YEARS, GROUPS = 9, 5
RATES = reference.rates(0.53)
MODEL = fitting.load_model("college")
VALUES = np.array(list(RATES.values()))

Solve = Callable[[], Floats]


def changes(state: Any, rates: Any) -> list[Any]:
    """The model's equations in any library's own symbols."""
    known = {name: parameter.value for name, parameter in MODEL.parameters.items()}
    known |= dict(zip(MODEL.compartments, state, strict=True))
    known |= dict(zip(RATES, rates, strict=True))
    for name, formula in MODEL.definitions.items():
        known[name] = eval(formula.text, {}, known)
    flows = [
        (flow.net, eval(flow.rate.text, {}, known))
        for name, flow in MODEL.flows.items()
        if name not in ("norm_25", "norm_35")  # their rates are 0
    ]
    return [
        sum(net[name] * rate for net, rate in flows if name in net) for name in MODEL.compartments
    ]


def yearly(advance: Callable[[Floats], Floats], directions: int) -> Floats:
    """`advance` takes the groups and their integrals, for each direction, through one year."""
    state, means = np.zeros((1 + directions, 2 * GROUPS)), np.empty((YEARS, 1 + directions, GROUPS))
    state[0, :GROUPS] = 0.2
    for year in range(YEARS):
        state = advance(state.ravel()).reshape(state.shape)
        means[year], state[:, GROUPS:] = state[:, GROUPS:], 0
        state[:, :GROUPS] -= 0.2 * state[:, :GROUPS].sum(axis=1, keepdims=True)
        state[0, :GROUPS] += 0.2
    return means


@cache
def _for_scipy(directions: int) -> Callable[[float, Floats], Any]:
    state, rates = sympy.symbols("x:5"), sympy.symbols("p:14")
    change = sympy.Matrix(changes(state, rates))
    plain = sympy.lambdify([state, rates], [*change, *state], "math", cse=True)
    slopes = sympy.lambdify(
        [state, rates], [*change, *change.jacobian(state + rates)], "math", cse=True
    )
    values = VALUES.tolist()

    def with_sensitivities(_: float, z: Floats) -> Floats:
        blocks, found = z.reshape(-1, 2 * GROUPS), np.array(slopes(z[:GROUPS].tolist(), values))
        jacobian, out = found[GROUPS:].reshape(GROUPS, -1).T, np.empty_like(blocks)
        out[0, :GROUPS], out[:, GROUPS:] = found[:GROUPS], blocks[:, :GROUPS]
        out[1:, :GROUPS] = blocks[1:, :GROUPS] @ jacobian[:GROUPS] + jacobian[GROUPS:]
        return out.ravel()

    return with_sensitivities if directions else lambda _, z: plain(z[:GROUPS].tolist(), values)


def with_solve_ivp(method: str, directions: int, tolerance: float) -> Solve:
    change, options = _for_scipy(directions), {"rtol": tolerance, "atol": tolerance / 100}
    return lambda: yearly(
        lambda z: solve_ivp(change, (0, 1), z, method, **options).y[:, -1], directions
    )


def with_odeint(directions: int, tolerance: float) -> Solve:
    change, options = _for_scipy(directions), {"rtol": tolerance, "atol": tolerance / 100}
    return lambda: yearly(
        lambda z: odeint(change, z, (0, 1), tfirst=True, **options)[-1], directions
    )


def with_cvodes(directions: int, tolerance: float) -> Solve:
    import casadi

    state, rates = casadi.SX.sym("x", GROUPS), casadi.SX.sym("p", VALUES.size)
    change = casadi.vertcat(*changes(casadi.vertsplit(state), casadi.vertsplit(rates)))
    problem = {"x": state, "p": rates, "ode": change, "quad": state}
    options = {"reltol": tolerance, "abstol": tolerance / 100, "quad_err_con": True}
    year = casadi.integrator("year", "cvodes", problem, 0, 1, options)
    given, now, means = casadi.MX.sym("p", VALUES.size), casadi.DM([0.2] * GROUPS), []
    for _ in range(YEARS):
        end = year(x0=now, p=given)
        now, means = end["xf"] + 0.2 * (1 - casadi.sum1(end["xf"])), [*means, end["qf"]]
    wanted = casadi.vertcat(*means)
    wanted = casadi.horzcat(wanted, casadi.jacobian(wanted, given)) if directions else wanted
    solve = casadi.Function("solve", [given], [wanted])
    return lambda: solve(VALUES).full().reshape(YEARS, GROUPS, -1).transpose(0, 2, 1)


@cache
def _for_heyoka(directions: int) -> list[Any]:
    import heyoka

    blocks = [
        heyoka.make_vars(*(f"x{b}_{i}" for i in range(2 * GROUPS))) for b in range(1 + directions)
    ]
    state, rates = blocks[0][:GROUPS], [heyoka.par[index] for index in range(VALUES.size)]
    change = changes(state, rates)
    system = list(zip(blocks[0], [*change, *state], strict=True))
    for block, rate in zip(blocks[1:], rates, strict=False):
        moved = [
            heyoka.sum([heyoka.diff(one, x) * s for x, s in zip(state, block, strict=False)])
            + heyoka.diff(one, rate)
            for one in change
        ]
        system += zip(block, [*moved, *block[:GROUPS]], strict=True)
    return system


def with_heyoka(directions: int, tolerance: float) -> Solve:
    import heyoka

    system = _for_heyoka(directions)
    solver = heyoka.taylor_adaptive(
        system, [0.0] * len(system), pars=VALUES, tol=tolerance, fast_math=True
    )
    state = solver.state.reshape(1 + directions, 2 * GROUPS)
    groups, integrals, first = state[:, :GROUPS], state[:, GROUPS:], np.zeros_like(state)
    first[0, :GROUPS] = 0.2
    # The intake as one product, since at this speed Python's share of the time matters.
    refill = np.zeros((2 * GROUPS, 2 * GROUPS))
    refill[:GROUPS, :GROUPS] = np.eye(GROUPS) - 0.2

    def solve() -> Floats:
        means, solver.time, solver.pars[:], state[:] = (
            np.empty((YEARS, *groups.shape)),
            0.0,
            VALUES,
            first,
        )
        for year in range(YEARS):
            solver.propagate_until(year + 1.0)
            means[year] = integrals
            np.add(state.dot(refill), first, out=state)
        return means

    return solve
