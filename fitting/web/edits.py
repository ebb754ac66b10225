"""Applies one control's new value to a workspace. A control's name is a path to what it sets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from fitting.api.reading.records import DRAFT
from fitting.api.scenarios import read_policies
from fitting.errors import InputError
from fitting.support.files import MemoryFile
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.rules_file import bundled_names, load_rules
from fitting.tables.values.options import USUAL_FIRST_MONTH
from fitting.web.scenarios import ChangeForm, ScenarioForm, scenario_form, templates
from fitting.web.settings import CONTROLS, LOADED
from fitting.web.workspace import Workspace

Item = TypeVar("Item")


def edited(workspace: Workspace, name: Sequence[object], values: Sequence[str]) -> Workspace:
    """`values` has none for an empty or unticked control, and several for a group of them.

    Raises LookupError or ValueError for an edit that no page makes.
    """
    value = next(iter(values), "")
    match name:
        case ["setting", str(option)] if option in CONTROLS:
            # Any other text would be taken for a path.
            if option == "rules" and ",".join(values) not in ("", DRAFT, LOADED, *bundled_names()):
                raise ValueError(option)
            return replace(workspace, settings=_with(workspace.settings, option, ",".join(values)))
        case ["cell", int(row), int(column)]:
            cells = {**workspace.reading.cells, (row, column): value}
            return replace(workspace, cells={**workspace.cells, workspace.sheet: cells})
        case ["restore_cells"]:
            return replace(workspace, cells={**workspace.cells, workspace.sheet: {}})
        case ["correction", *path]:
            corrected = _corrected(workspace.reading.corrections, path, values)
            every = {**workspace.corrections, workspace.sheet_and_rules: corrected}
            return replace(workspace, corrections=every)
        case ["scenarios", *path]:
            return replace(workspace, scenarios=_scenarios(workspace.scenarios, path, values))
    raise LookupError(name)


def with_rules(workspace: Workspace, file: MemoryFile) -> Workspace:
    kept = {key: one for key, one in workspace.corrections.items() if LOADED not in key}
    before, loaded = workspace.loaded_settings, _settings_in(file)
    own = {name: one for name, one in workspace.settings.items() if before.get(name) != one}
    settings = _with(own | loaded, "rules", LOADED)
    return replace(
        workspace, settings=settings, loaded_rules=file, loaded_settings=loaded, corrections=kept
    )


def _settings_in(file: MemoryFile) -> dict[str, str]:
    """The rules' defaults, as their controls have them."""
    try:
        defaults = load_rules(file).reading
    except InputError:  # the page will show why
        return {}
    usual = "year_starts", USUAL_FIRST_MONTH
    return {name: "" if (name, one) == usual else str(one) for name, one in defaults.items()}


def with_scenarios(workspace: Workspace, file: MemoryFile) -> Workspace:
    loaded = [scenario_form(policy) for policy in read_policies(file)]
    added = [one for one in loaded if one not in workspace.scenarios]
    return replace(workspace, scenarios=(*workspace.scenarios, *added))


def _corrected(old: Corrections, path: Sequence[object], values: Sequence[str]) -> Corrections:
    match path:
        case ["columns", str(slot)]:
            return replace(old, columns={**old.columns, slot: tuple(dict.fromkeys(values))})
        case ["answer", str(slot), str(heading), str(text)]:
            worth = float(values[0]) if values else None
            if worth is not None and not math.isfinite(worth):
                raise ValueError(path)
            answers = {**old.answers.get((slot, heading), {}), text: worth}
            return replace(old, answers={**old.answers, (slot, heading): answers})
        case ["settled", str(question)]:
            settled = old.settled | {question} if values else old.settled - {question}
            return replace(old, settled=settled)
        case ["reset"]:
            return Corrections()
    raise LookupError(path)


def _scenarios(
    old: tuple[ScenarioForm, ...], path: Sequence[object], values: Sequence[str]
) -> tuple[ScenarioForm, ...]:
    match path:
        case ["add", int(position)]:
            return (*old, templates()[position])
        case ["add"]:
            return (*old, ScenarioForm())
        case [int(position), "remove"]:
            return _replaced(old, position)
        case [int(position), *rest]:
            return _replaced(old, position, _scenario(old[position], rest, values))
    raise LookupError(path)


def _scenario(old: ScenarioForm, path: Sequence[object], values: Sequence[str]) -> ScenarioForm:
    typed: Any = next(iter(values), "")
    match path:
        case ["name" | "years" as key]:
            return replace(old, **{str(key): typed})
        case ["add"]:
            return replace(old, changes=(*old.changes, ChangeForm()))
        case [int(position), "remove"]:
            return replace(old, changes=_replaced(old.changes, position))
        case [int(position), str(key)] if key in vars(ChangeForm()):
            value: Any = tuple(values) if key == "groups" else typed
            change = replace(old.changes[position], **{key: value})
            return replace(old, changes=_replaced(old.changes, position, change))
    raise LookupError(path)


def _replaced(items: tuple[Item, ...], position: int, *by: Item) -> tuple[Item, ...]:
    return (*items[:position], *by, *items[position + 1 :])


def _with(settings: Mapping[str, str], key: str, value: str) -> dict[str, str]:
    return {name: one for name, one in {**settings, key: value}.items() if one}
