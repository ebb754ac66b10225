"""Converts a flow's total rate to one node's hazard, by setting its source compartment to 1."""

from dataclasses import replace

from fitting.errors import InputError
from fitting.language.model import Flow, Formula, Model
from fitting.language.tree import Apply, Expression, Name, Number, rewritten, uses


def with_hazards(model: Model) -> Model:
    """The model with each rate replaced. Definitions gain a copy for each source that they use."""
    definitions, flows = dict(model.definitions), {}
    copies: dict[str, dict[str, Expression]] = {}
    for name, flow in model.flows.items():
        source = _source_of(flow)
        if source not in copies:
            known = copies[source] = {source: Number(1.0)}
            for defined, formula in model.definitions.items():
                if (tree := _per_node(formula.tree, known, model)) != formula.tree:
                    known[defined] = Name(copy := f"{defined} for one in {source}")
                    definitions[copy] = replace(formula, tree=tree)
        hazard = _per_node(flow.rate.tree, copies[source], model)
        flows[name] = replace(flow, rate=replace(flow.rate, tree=hazard))
    return replace(model, definitions=definitions, flows=flows)


def well_mixed(model: Model, degree: float) -> Model:
    """The mean-field model, in which everyone's neighbours are a fair sample of the population."""
    everyone = Apply("+", tuple(map(Name, model.compartments)))

    def sampled(node: Expression) -> Expression:
        if isinstance(node, Apply) and node.operator == "neighbours":
            return Apply("*", (Number(degree), *node.arguments, Apply("invert", (everyone,))))
        return node

    def for_all(flow: Flow) -> Formula:
        total = Apply("*", (Name(_source_of(flow)), rewritten(flow.rate.tree, sampled)))
        return replace(flow.rate, tree=total)

    each = with_hazards(model)
    flows = {name: replace(flow, rate=for_all(flow)) for name, flow in each.flows.items()}
    return replace(each.rewritten(sampled), flows=flows)


def _source_of(flow: Flow) -> str:
    if list(flow.sources.values()) != [1] or sum(flow.targets.values()) > 1:
        raise InputError(
            "on a network each flow moves one node, so the network engine cannot run one that "
            f"{'takes or gives several' if flow.sources else 'adds people'}.",
            'Write it like "S -> D: beta * S * neighbours(D)", or use `engine="gillespie"`.',
            flow.rate.location,
        )
    return next(iter(flow.sources))


def _per_node(node: Expression, known: dict[str, Expression], model: Model) -> Expression:
    if isinstance(node, Name):
        return known.get(node.name, node)
    if isinstance(node, Number) or node.operator == "neighbours":
        return node
    source = Name(next(iter(known)))
    # Added to other compartments, as in N, the source still counts everyone.
    whole = node.operator == "+" and any(
        _counts_others(one, source, model) for one in node.arguments
    )
    parts = (
        one if whole and one == source else _per_node(one, known, model) for one in node.arguments
    )
    return Apply(node.operator, tuple(parts))


def _counts_others(term: Expression, source: Name, model: Model) -> bool:
    behind = model.names_behind([term])
    trees = [term, *(model.definitions[name].tree for name in behind & model.definitions.keys())]
    local = source.name in behind or any(uses(tree, "neighbours") for tree in trees)
    return not local and not behind.isdisjoint(model.compartments)
