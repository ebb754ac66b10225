"""A whole analysis, with a plain reason for each part that does not apply."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from fitting.analysis import bifurcations, equilibria
from fitting.analysis.continuation import Tracer
from fitting.analysis.equilibria import Equilibrium
from fitting.analysis.next_generation import NextGeneration, Undefined
from fitting.analysis.steady_state import Balance
from fitting.analysis.vector_field import Field
from fitting.engines.codegen.lowering import lower
from fitting.engines.expressions import Evaluator, parameter_duals
from fitting.engines.overrides import default_values, starting_state
from fitting.errors import ComputationError, shortlist
from fitting.language.model import Model
from fitting.support.arrays import Floats

Entry = TypeVar("Entry")


@dataclass(frozen=True)
class VariedParameter:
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
    value: float
    formula: str | None
    elasticities: dict[str, float] | None
    free_state: dict[str, float]


@dataclass(frozen=True)
class Analysis:
    model: Model
    applies: bool = True
    r0: R0 | None = None
    conserved: tuple[ConservedTotal, ...] = ()
    equilibria: tuple[Equilibrium, ...] = ()
    diagram: bifurcations.BifurcationDiagram | None = None
    warnings: tuple[str, ...] = ()


def analyse(model: Model, varied: VariedParameter | None) -> Analysis:
    if reason := _obstacle(model):
        return Analysis(model, applies=False, warnings=(reason,))
    values, start = default_values(model), starting_state(model)
    if not np.isfinite(start).all():
        raise ComputationError("a starting value is undefined.", "Check its formula.", model.source)
    dynamics, scale = Field(model), float(np.abs(start).sum()) or 1.0
    balance = Balance(dynamics, dynamics.conservation_laws([values], scale), scale)
    if tallies := _tallies(model, balance.laws):
        rest = analyse(_without(model, tallies), varied)
        said = f"Left out: {shortlist(tallies)}, which only keep count, and may grow for ever."
        return replace(rest, warnings=(said, *rest.warnings))
    isolated, family = equilibria.find_states(balance, values)
    r0, warnings = _r0(balance, values, [*isolated, *family[:20]])
    if lower(model).switches:
        warnings.append("The model has switches in time. This describes it after the last of them.")
    if delayed := _is_delayed(model, values, varied):
        warnings.append(
            "Stability under a delay is not worked out. R0 and the equilibria still hold. To see "
            "whether one attracts, simulate from near it."
        )
    found = [equilibria.described(balance, state, values, delayed) for state in isolated]
    infected = model.reproduction.infected if model.reproduction else ()
    found.sort(key=lambda one: (sum(one.state[name] for name in infected), *one.state.values()))
    if family:
        example = np.array([*r0.free_state.values()]) if r0 else start
        if not r0 or any(equilibria.alike(one, example, scale) for one in isolated):
            example = min(family, key=lambda state: np.abs(state - start).sum())
        found.insert(0, equilibria.described(balance, example, values, delayed, isolated=False))
        warnings.append(_family_words(dynamics.names, family))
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
        for law, total in zip(balance.laws, balance.totals(values).tolist(), strict=True)
    )
    analysis = Analysis(model, True, r0, totals, tuple(found), None, tuple(warnings))
    return _with_diagram(analysis, balance, varied, delayed) if varied else analysis


def _obstacle(model: Model) -> str:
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


def _tallies(model: Model, laws: Floats) -> list[str]:
    """Compartments, such as deaths so far, on which nothing depends. No rest is asked of them."""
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
    def kept(entries: Mapping[str, Entry]) -> dict[str, Entry]:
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


def _r0(balance: Balance, values: Floats, states: list[Floats]) -> tuple[R0 | None, list[str]]:
    model = balance.field.model
    if model.reproduction is None:
        return None, [
            'For R0, add a section [reproduction] that lists the "infected" compartments and the '
            'flows that make "new_cases".'
        ]
    generation = NextGeneration(balance, model.reproduction)
    try:
        state = generation.free_state(values, states)
        value = generation.r0(state, values)
    except Undefined as reason:
        return None, [f"There is no R0: {reason}."]
    try:
        slopes = generation.elasticities(state, values).tolist() if value else None
    except Undefined:
        slopes = None
    from fitting.analysis.formula import r0_formula  # sympy is slow to import

    pairs = zip(model.parameters, slopes, strict=True) if slopes else ()
    return R0(
        value,
        r0_formula(balance, generation, state, values),
        None if slopes is None else dict(pairs),
        dict(zip(balance.field.names, state.tolist(), strict=True)),
    ), list(_start_differs(generation, values, value))


def _start_differs(generation: NextGeneration, values: Floats, r0: float) -> Iterator[str]:
    with contextlib.suppress(Undefined):
        now = generation.r0(generation.start_without_cases(values), values)
        if max(now, r0) - 1 > 1e-6 and 1 - min(now, r0) > 1e-6:
            yield (
                "R0 is for the state in which a community without cases would settle. At the "
                f"model's start, a case makes {now:.4g} new ones instead."
            )


def _family_words(names: tuple[str, ...], family: list[Floats]) -> str:
    empty = [
        name for name, any_size in zip(names, np.any(family, axis=0), strict=True) if not any_size
    ]
    which = f", with nothing in {shortlist(empty)}" if empty else ""
    return (
        f"The equilibria form a continuous family{which}. Where a run ends then depends on where "
        "it starts. One of them is shown."
    )


def _with_diagram(
    analysis: Analysis, balance: Balance, varied: VariedParameter, delayed: bool
) -> Analysis:
    model, span = analysis.model, (varied.low, varied.high)
    values, index = default_values(model), list(model.parameters).index(varied.parameter)
    inner = np.linspace(*span, 5)[1:-1]
    settings = [np.where(np.arange(values.size) == index, value, values) for value in inner]
    laws = balance.field.conservation_laws(settings, balance.scale)
    balance = Balance(balance.field, laws, balance.scale)
    traced = Tracer(balance, values, index, *span).trace()
    thresholds = []
    if model.reproduction:
        generation = NextGeneration(balance, model.reproduction)
        thresholds = list(bifurcations.find_thresholds(generation, traced, values, index, span))
    names, warnings = balance.field.names, analysis.warnings
    if not traced.complete:
        warnings += (
            "Some equilibria could not be followed over the whole range, as at a kink in a rate or "
            "in a continuous family, so the diagram and its folds may be incomplete.",
        )
    diagram = bifurcations.diagram(traced, names, varied.parameter, span, thresholds, delayed)
    return replace(analysis, diagram=diagram, warnings=warnings)
