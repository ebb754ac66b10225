"""A whole analysis, with a plain reason for each part that does not apply."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from fitting.analysis import bifurcations, equilibria
from fitting.analysis.continuation import Continuation
from fitting.analysis.equilibria import Equilibrium
from fitting.analysis.next_generation import NextGeneration, UndefinedR0
from fitting.analysis.steady_state import SteadyStateEquations
from fitting.analysis.vector_field import VectorField
from fitting.engines.codegen.lowering import lower
from fitting.engines.expressions import Evaluator, parameter_duals
from fitting.engines.overrides import default_values, starting_state
from fitting.errors import ComputationError, shortlist
from fitting.language.model import Model
from fitting.support.arrays import Floats

Item = TypeVar("Item")


@dataclass(frozen=True)
class VariedParameter:
    """The parameter of a bifurcation diagram, and its range."""

    parameter: str
    low: float
    high: float


@dataclass(frozen=True)
class ConservedTotal:
    """A weighted sum of compartments that never changes."""

    weights: dict[str, float]
    value: float


@dataclass(frozen=True)
class R0:
    """The basic reproduction number, its formula and elasticities, and the disease-free state."""

    value: float
    formula: str | None
    elasticities: dict[str, float] | None
    free_state: dict[str, float]


@dataclass(frozen=True)
class Analysis:
    """Everything found about a model's long run. If nothing `applies`, `warnings` says why."""

    model: Model
    applies: bool = True
    r0: R0 | None = None
    conserved: tuple[ConservedTotal, ...] = ()
    equilibria: tuple[Equilibrium, ...] = ()
    diagram: bifurcations.BifurcationDiagram | None = None
    warnings: tuple[str, ...] = ()


def analyse(model: Model, varied: VariedParameter | None) -> Analysis:
    if reason := _why_not_applicable(model):
        return Analysis(model, applies=False, warnings=(reason,))
    values, start = default_values(model), starting_state(model)
    if not np.isfinite(start).all():
        raise ComputationError("a starting value is undefined.", "Check its formula.", model.source)
    dynamics, scale = VectorField(model), float(np.abs(start).sum()) or 1.0
    equations = SteadyStateEquations(dynamics, dynamics.conservation_laws([values], scale), scale)
    if accumulators := _accumulators(model, equations.laws):
        rest = analyse(_without(model, accumulators), varied)
        said = f"Left out: {shortlist(accumulators)}, which only keep count, and may grow for ever."
        return replace(rest, warnings=(said, *rest.warnings))
    isolated, family = equilibria.find_states(equations, values)
    r0, warnings = _r0(equations, values, [*isolated, *family[:20]])
    if lower(model).switches:
        warnings.append("The model has switches in time. This describes it after the last of them.")
    if delayed := _is_delayed(model, values, varied):
        warnings.append(
            "Stability under a delay is not worked out. R0 and the equilibria still hold. To see "
            "whether one attracts, simulate from near it."
        )
    describe = partial(equilibria.described, equations, values=values, delayed=delayed)
    found = [describe(state, isolated=True) for state in isolated]
    infected = model.reproduction.infected if model.reproduction else ()
    found.sort(key=lambda one: (sum(one.state[name] for name in infected), *one.state.values()))
    if family:
        example = np.array([*r0.free_state.values()]) if r0 else start
        if not r0 or any(equilibria.alike(one, example, scale) for one in isolated):
            example = min(family, key=lambda state: np.abs(state - start).sum())
        found.insert(0, describe(example, isolated=False))
        warnings.append(_family_warning(dynamics.names, family))
    if not found:
        warnings.append("No equilibrium without negative values was found.")
    elif (
        r0 and r0.value > 1 + 1e-9 and not family and not any(found[-1].state[n] for n in infected)
    ):
        warnings.append(
            "R0 is above 1, but no equilibrium with cases was found. They may cycle or grow for "
            "ever, or the search may have missed it. Simulate to see."
        )
    totals = tuple(
        ConservedTotal(
            {name: w for name, w in zip(dynamics.names, law.tolist(), strict=True) if w}, total
        )
        for law, total in zip(equations.laws, equations.totals(values).tolist(), strict=True)
    )
    analysis = Analysis(model, True, r0, totals, tuple(found), None, tuple(warnings))
    return _with_diagram(analysis, equations, varied, delayed) if varied else analysis


def _why_not_applicable(model: Model) -> str:
    instead = "R0 and equilibria do not apply to this model, since {}. Simulate it instead."
    lowered = lower(model)
    if not model.compartments or not model.flows:
        return instead.format("it has no flows")
    if model.impulses:
        return instead.format("its impulses keep it from coming to rest")
    if lowered.neighbours:
        return instead.format("it needs a network")
    if lowered.uses_time([flow.rate.tree for flow in lowered.model.flows.values()]):
        return instead.format("its rates vary with time")
    return ""


def _accumulators(model: Model, laws: Floats) -> list[str]:
    """Compartments on which nothing depends, such as deaths so far. They need not settle."""
    used = model.names_behind(flow.rate.tree for flow in model.flows.values())
    used.update(model.reproduction.infected if model.reproduction else ())
    conserved = np.asarray(laws.any(axis=0))
    idle = [
        name
        for name, held in zip(model.compartments, conserved, strict=True)
        if not held and name not in used
    ]
    return idle if len(idle) < len(model.compartments) else []


def _without(model: Model, names: Collection[str]) -> Model:
    def kept(entries: Mapping[str, Item]) -> dict[str, Item]:
        return {name: entry for name, entry in entries.items() if name not in names}

    return replace(
        model,
        compartments=kept(model.compartments),
        definitions={
            name: formula
            for name, formula in model.definitions.items()
            if model.names_behind([formula.tree]).isdisjoint(names)
        },
        flows={
            name: replace(flow, sources=kept(flow.sources), targets=kept(flow.targets))
            for name, flow in model.flows.items()
        },
    )


def _is_delayed(model: Model, values: Floats, varied: VariedParameter | None) -> bool:
    lengths = [lag.length for lag in lower(model).lags]
    if varied and varied.parameter in model.names_behind(lengths):
        return True
    return any(one.value != 0 for one in Evaluator(model, lengths)(parameter_duals(model, values)))


def _r0(
    equations: SteadyStateEquations, values: Floats, states: list[Floats]
) -> tuple[R0 | None, list[str]]:
    model = equations.field.model
    if model.reproduction is None:
        return None, [
            'For R0, add a section [reproduction] that lists the "infected" compartments and the '
            'flows that make "new_cases".'
        ]
    generation = NextGeneration(equations, model.reproduction)
    try:
        state = generation.free_state(values, states)
        value = generation.r0(state, values)
    except UndefinedR0 as reason:
        return None, [f"There is no R0: {reason}."]
    try:
        slopes = generation.elasticities(state, values).tolist() if value else None
    except UndefinedR0:
        slopes = None
    from fitting.analysis.formula import r0_formula  # sympy is slow to import

    pairs = zip(model.parameters, slopes, strict=True) if slopes else ()
    return R0(
        value,
        r0_formula(equations, generation, state, values),
        None if slopes is None else dict(pairs),
        dict(zip(equations.field.names, state.tolist(), strict=True)),
    ), list(_start_differs(generation, values, value))


def _start_differs(generation: NextGeneration, values: Floats, r0: float) -> Iterator[str]:
    """Warn if the reproduction number at the model's start is on the other side of 1 from R0."""
    with contextlib.suppress(UndefinedR0):
        now = generation.r0(generation.start_without_cases(values), values)
        if max(now, r0) - 1 > 1e-6 and 1 - min(now, r0) > 1e-6:
            yield (
                "R0 is for the state in which a community without cases would settle. At the "
                f"model's start, a case makes {now:.4g} new ones instead."
            )


def _family_warning(names: tuple[str, ...], family: list[Floats]) -> str:
    empty = [name for name, size in zip(names, np.max(family, axis=0), strict=True) if not size]
    which = f", with nothing in {shortlist(empty)}" if empty else ""
    return (
        f"The equilibria form a continuous family{which}. Where a run ends then depends on where "
        "it starts. One of them is shown."
    )


def _with_diagram(
    analysis: Analysis, equations: SteadyStateEquations, varied: VariedParameter, delayed: bool
) -> Analysis:
    model, span = analysis.model, (varied.low, varied.high)
    values, index = default_values(model), list(model.parameters).index(varied.parameter)
    inner = np.linspace(*span, 5)[1:-1]
    settings = [np.where(np.arange(values.size) == index, value, values) for value in inner]
    laws = equations.field.conservation_laws(settings, equations.scale)
    equations = SteadyStateEquations(equations.field, laws, equations.scale)
    continuation = Continuation(equations, values, index, *span)
    branches = continuation.trace()
    thresholds = []
    if model.reproduction:
        generation = NextGeneration(equations, model.reproduction)
        thresholds = list(bifurcations.find_thresholds(generation, branches, values, index, span))
    names, warnings = equations.field.names, analysis.warnings
    if not continuation.complete:
        warnings += (
            "Some equilibria could not be followed over the whole range, as at a kink in a rate or "
            "in a continuous family, so the diagram and its folds may be incomplete.",
        )
    diagram = bifurcations.diagram(branches, names, varied.parameter, span, thresholds, delayed)
    return replace(analysis, diagram=diagram, warnings=warnings)
