"""Scenarios as their forms hold them, and as a scenario file. The job checks the file."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import tomlkit

from fitting.api import scenarios as api
from fitting.errors import ComputationError, InputError, Location
from fitting.support import bundled
from fitting.tables.values.numbers import read_number
from fitting.tables.values.text import number_as_text

LOWER, RAISE, SET = "lower", "raise", "set"
DIRECTIONS = {LOWER: "Lower it by", RAISE: "Raise it by", SET: "Set it to"}
SUBJECTS = {
    api.WETNESS: "Wetness",
    "leaving": "Rate of leaving",
    "intake": "Share of new students",
}
# The label of the field that gives each key of a scenario file.
LABELS = {
    "name": "Name",
    "years": "Years to run",
    "what": "What changes",
    "percent": "Per cent",
    "to": "New value",
    "at": "Starts in year",
    "over": "Phase-in years",
    "until": "Ends in year",
    "groups": "For these groups",
}


@dataclass(frozen=True)
class ChangeForm:
    """A change, with each value as it was typed."""

    what: str = api.WETNESS
    direction: str = LOWER
    amount: str = "30"
    groups: tuple[str, ...] = ("problem", "binge")
    at: str = str(api.POLICY_START)
    over: str = ""
    until: str = ""

    @property
    def by_group(self) -> bool:
        return self.what in api.BY_GROUP


@dataclass(frozen=True)
class ScenarioForm:
    """A scenario, with each value as it was typed. With no `name` it goes by its `usual_name`."""

    name: str = ""
    years: str = str(api.DEFAULT_YEARS)
    changes: tuple[ChangeForm, ...] = (ChangeForm(),)

    @property
    def usual_name(self) -> str:
        """It follows the changes, so that no report calls a cut of 25% one of 40%."""
        match self.changes:
            case [ChangeForm(api.WETNESS, "lower", amount)]:
                percent = _number(amount)
                if not isinstance(percent, str) and 0 <= percent <= 100:
                    return api.cut(percent).title
        return "My scenario"


def templates() -> list[ScenarioForm]:
    """The paper's five scenarios, to start from."""
    return [scenario_form(policy) for policy in api.published_policies()]


def scenario_form(policy: api.Policy) -> ScenarioForm:
    form = ScenarioForm("", str(policy.years), tuple(map(_change_form, policy.changes)))
    return form if policy.title == form.usual_name else replace(form, name=policy.title)


def _change_form(change: api.Change) -> ChangeForm:
    direction = SET if change.percent is None else RAISE if change.percent > 0 else LOWER
    amounts = change.to if change.percent is None else [abs(change.percent)]
    return ChangeForm(
        change.what,
        direction,
        "; ".join(map(number_as_text, amounts)),
        change.groups or ChangeForm.groups,
        number_as_text(change.at),
        number_as_text(change.over) if change.over else "",
        "" if change.until is None else number_as_text(change.until),
    )


def names(scenarios: Sequence[ScenarioForm]) -> list[str]:
    """Each scenario's name, with a number if an earlier one has it too."""
    found: list[str] = []
    for name in (one.name or one.usual_name for one in scenarios):
        numbered = (f"{name} ({number})" for number in itertools.count(2))
        found.append(next(one for one in itertools.chain([name], numbered) if one not in found))
    return found


def as_toml(scenarios: Sequence[ScenarioForm]) -> str:
    document = tomlkit.document()
    document.add(tomlkit.comment("Times are years since the start of the run."))
    document["format_version"] = api.FORMAT_VERSION
    document["scenarios"] = list(map(_scenario_table, scenarios, names(scenarios)))
    return tomlkit.dumps(document)


def about_the_form(error: InputError | ComputationError) -> InputError | ComputationError:
    """An error in the file that the forms made, with the fields' labels in place of its keys."""
    if not (error.file or "").endswith(bundled.SCENARIOS):
        return error

    def labelled(text: str | None) -> str:
        key = rf'(?<!scenario )(?:key )?"({"|".join(LABELS)})"'
        return re.sub(key, lambda match: f'"{LABELS[match[1]]}"', text or "")

    problem, remedy = labelled(error.problem), labelled(error.remedy)
    if problem.endswith("is not a number."):  # the file's remedy is about its syntax
        remedy = "Type one."
    elif error.place and error.place.endswith('"groups"') and "list" in problem + remedy:
        problem, remedy = "none is ticked.", "Tick at least one."
    return InputError(problem, remedy, Location(place=labelled(error.place)))


def _scenario_table(scenario: ScenarioForm, name: str) -> dict[str, object]:
    changes = tomlkit.array().multiline(True)
    for change in scenario.changes:
        entry = tomlkit.inline_table()
        entry.update(_entries(change))
        changes.append(entry)
    return {"name": name, "years": _number(scenario.years), "changes": changes}


def _entries(change: ChangeForm) -> Iterator[tuple[str, object]]:
    yield "at", _number(change.at)
    yield "what", change.what
    if change.by_group:
        yield "groups", list(change.groups)
    if change.direction == SET:
        values = [_number(one) for one in change.amount.split(";")]
        yield "to", values if len(values) > 1 else values[0]
    else:
        percent = _number(change.amount)
        if change.direction == LOWER and not isinstance(percent, str):
            percent = -abs(percent)
        yield "percent", percent
    for key, typed in (("over", change.over), ("until", change.until)):
        if typed:
            yield key, _number(typed)


def _number(typed: str) -> float | str:
    """What is no number stays text, for the job to refuse by name."""
    number = read_number(typed.strip())
    return typed if number is None else int(number) if number.is_integer() else number
