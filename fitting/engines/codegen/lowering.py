"""Switches, delays and neighbours, rewritten as parameters that an engine sets as it runs.

Generated code then needs to know none of them. The new names hold a space, so no user's can clash.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fitting.language.model import Model
from fitting.language.tree import TIME, Apply, Expression, Name, rewritten


class Switch(NamedTuple):
    """A condition on t, which flips at `time`, or if `late` just after it, as `t <= tau` does."""

    time: Expression
    late: bool


class Lag(NamedTuple):
    """A delayed value of a compartment, and the length of its delay."""

    compartment: str
    length: Expression


@dataclass(frozen=True)
class Lowered:
    """A model whose switches, delays and neighbours have been rewritten as parameters.

    `parameters` has the model's own, then the switches, the neighbour counts, the lags' lengths and
    the lags' values. An "if" takes its first branch once its switch has flipped.
    """

    model: Model
    outputs: tuple[Expression, ...]
    parameters: tuple[str, ...]
    switches: tuple[Switch, ...]
    neighbours: tuple[str, ...]
    lags: tuple[Lag, ...]

    def uses_time(self, expressions: Sequence[Expression]) -> bool:
        return TIME in self.model.names_behind(expressions)


def lower(model: Model, outputs: Sequence[Expression] = ()) -> Lowered:
    switches: dict[Switch, str] = {}
    neighbours: dict[str, str] = {}
    lags: dict[Lag, str] = {}

    def as_parameter(node: Expression) -> Expression:
        match node:
            case Apply("if", (Apply(sign, (left, right)), holds, otherwise)):
                holds_early = (sign[0] == "<") == (left == Name(TIME))
                switch = Switch(right if left == Name(TIME) else left, holds_early == ("=" in sign))
                flag = Name(switches.setdefault(switch, f"switch {len(switches)}"))
                return Apply(
                    "if", (flag, otherwise, holds) if holds_early else (flag, holds, otherwise)
                )
            case Apply("neighbours", (Name(name),)):
                return Name(neighbours.setdefault(name, f"neighbours {len(neighbours)}"))
            case Apply("delay", (Name(name), length)):
                return Name(lags.setdefault(Lag(name, length), f"delayed {len(lags)}"))
        return node

    plain = model.rewritten(as_parameter)
    shown = tuple(rewritten(output, as_parameter) for output in outputs)
    lengths = [f"lag {index}" for index in range(len(lags))]
    added = (*switches.values(), *neighbours.values(), *lengths, *lags.values())
    parameters = (*model.parameters, *added)
    return Lowered(plain, shown, parameters, tuple(switches), tuple(neighbours), tuple(lags))


def reject_operator(model: Model, operator: str, engine: str, remedy: str) -> None:
    """Raise an error at the first use of an operator that this engine cannot run."""
    if formula := model.first_use(operator):
        raise formula.error(f"{engine} cannot run {operator}(), as", remedy)
