"""Reads one entry of each section of a model file."""

import re
from collections import Counter
from collections.abc import Collection

from fitting.errors import quoted
from fitting.language.entries import Entry
from fitting.language.model import Flow, Formula, Impulse, Network, Parameter, Reproduction
from fitting.language.parser import NAME, parse
from fitting.language.tree import Number

_FLOW_EXAMPLE = 'Write a flow like "S -> D: beta * S * D".'
_FLOW_TERM = re.compile(rf"(?:([1-9][0-9]{{0,5}})\s*(?:\*\s*)?)?({NAME})")


def read_formula(entry: Entry) -> Formula:
    if isinstance(entry.value, str):
        return Formula(parse(entry.value, entry.location), entry.value.strip(), entry.location)
    if isinstance(entry.value, list | dict):
        raise entry.wrong_type("a number or an expression", 'Write one such as "2 * beta"')
    return Formula(Number(entry.number()), str(entry.value), entry.location)


def read_parameter(entry: Entry) -> Parameter:
    if not isinstance(entry.value, dict):
        return Parameter(entry.number())
    example = "{ value = 1.2, min = 0 }"
    keys = entry.table(example, ("value", "min", "max", "about"))
    if "value" not in keys:
        raise entry.error("no value.", f"Write it like {example}.")
    parameter = Parameter(
        keys["value"].number(),
        about=keys["about"].text() if "about" in keys else "",
        **{bound: keys[bound].number(infinite=True) for bound in ("min", "max") if bound in keys},
    )
    if not parameter.min <= parameter.value <= parameter.max:
        raise entry.error(
            f"the value {parameter.value:g} is not between min {parameter.min:g} and max "
            f"{parameter.max:g}.",
            "Change the value or the bounds.",
        )
    return parameter


def read_flow(entry: Entry, compartments: Collection[str]) -> Flow:
    text = entry.text()
    route, colon, rate = text.partition(":")
    sides = route.replace("→", "->").split("->")
    if len(sides) != 2:
        raise entry.error(f'{quoted(text)} needs one "->" before the rate.', _FLOW_EXAMPLE)
    if not colon:
        raise entry.error(f'{quoted(text)} needs a ":" and then the rate.', _FLOW_EXAMPLE)
    sources, targets = (_read_side(entry, side, compartments) for side in sides)
    if not sources and not targets:
        raise entry.error(f"{quoted(text)} names no compartment.", _FLOW_EXAMPLE)
    return Flow(sources, targets, read_formula(Entry(rate, entry.location)))


def _read_side(entry: Entry, side: str, compartments: Collection[str]) -> dict[str, int]:
    amounts: Counter[str] = Counter()
    for term in side.split("+") if side.strip() else ():
        match = _FLOW_TERM.fullmatch(term.strip())
        if match is None:
            raise entry.error(
                f"cannot read {quoted(side.strip())} as compartments.",
                'Each side of the arrow is empty, a name, or a sum such as "2 P + Q".',
            )
        amounts[entry.check_known(match[2], compartments, "compartment")] += int(match[1] or 1)
    return dict(amounts)


def read_impulse(entry: Entry, compartments: Collection[str]) -> Impulse:
    additions_example = 'add = { S = "1000 - N" }'
    keys = entry.table(f"[impulses.intake], every = 1, {additions_example}", ("every", "at", "add"))
    if ("every" in keys) == ("at" in keys):
        raise entry.error("its times must be given in one way.", "Write every = 1 or at = [2, 5].")
    if "add" not in keys:
        raise entry.error("nothing is added.", f"Write {additions_example}.")
    every = keys["every"].number() if "every" in keys else None
    if every is not None and every <= 0:
        raise keys["every"].error(f"{every:g} is not a period.", "Give a number above 0.")
    times = [time.number() for time in keys["at"].items("[2, 5]")] if "at" in keys else []
    if len(set(times)) < len(times) or any(time < 0 for time in times):
        raise keys["at"].error("a time is repeated or negative.", "List each once, from 0 on.")
    additions = Entry(keys["add"].value, entry.location).table(
        additions_example, compartments, "compartment"
    )
    formulas = {name: read_formula(addition) for name, addition in additions.items()}
    return Impulse(formulas, every, tuple(sorted(times)))


def read_reproduction(
    entry: Entry, compartments: Collection[str], flows: Collection[str]
) -> Reproduction:
    example = 'infected = ["D"] and new_cases = ["contagion"]'
    keys = entry.table(example, ("infected", "new_cases"))
    if len(keys) < 2:
        raise entry.error("it needs both keys.", f"Write {example}.")

    def names(key: str, known: Collection[str], kind: str) -> tuple[str, ...]:
        items = keys[key].items(example)
        return tuple(dict.fromkeys(item.check_known(item.text(), known, kind) for item in items))

    return Reproduction(
        names("infected", compartments, "compartment"), names("new_cases", flows, "flow")
    )


def read_network(entry: Entry) -> Network:
    keys = entry.table("neighbours = 6", ("neighbours", "rewire"))
    neighbours = keys["neighbours"].number() if "neighbours" in keys else Network.neighbours
    rewire = keys["rewire"].number() if "rewire" in keys else Network.rewire
    if neighbours < 1 or neighbours % 1:
        raise keys["neighbours"].error(f"{neighbours:g} is not a count.", "Give one such as 6.")
    if not 0 <= rewire <= 1:
        raise keys["rewire"].error(f"{rewire:g} is not a probability.", "Give one from 0 to 1.")
    return Network(int(neighbours), rewire)
