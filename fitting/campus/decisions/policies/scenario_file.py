"""Reads scenario files, and checks their changes against the scale that they will run on."""

import hashlib
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

from fitting.campus.decisions.policies.changes import INTAKE, LEAVING, WETNESS, Change, Policy
from fitting.campus.model import college
from fitting.campus.model.scale import Scale
from fitting.errors import InputError, Location, listed, plural, quoted, suggestion
from fitting.language.entries import MAX_MEGABYTES, Entry, parse_document
from fitting.language.model import Parameter
from fitting.support import bundled, charsets, files
from fitting.support.files import MemoryFile
from fitting.tables.survey import GROUPS
from fitting.tables.turnover import MAX_LEAVING
from fitting.tables.values.text import tidy

# The file, its path, or its content as a dict.
ScenarioSource: TypeAlias = str | os.PathLike[str] | MemoryFile | Mapping[str, object]

FORMAT_VERSION = 1
DEFAULT_YEARS, MAX_YEARS = 10, 200
MAX_SCENARIOS, MAX_CHANGES = 50, 100
MAX_PERCENT = 1_000
MAX_RATE = 1_000
MAX_NAME = 120

_CHANGE_KEYS = ("at", "what", "percent", "to", "groups", "over", "until")
_EXAMPLE = '{ at = 4, what = "wetness", percent = -30 }'
_SAVE_AS_UTF8 = "Save the file as UTF-8 text."
_FIRST_CALENDAR_YEAR = 1900
_BOUNDS = {
    WETNESS: Parameter(1, min=0, max=1),
    LEAVING: Parameter(1, min=0, max=MAX_LEAVING),
    INTAKE: Parameter(1, min=0, max=1),
}


class ScenarioFile(NamedTuple):
    """A scenario file's policies, and its checksum unless it was given as a dict."""

    policies: tuple[Policy, ...]
    sha256: str | None


def load_scenarios(source: ScenarioSource, scale: Scale) -> ScenarioFile:
    if isinstance(source, Mapping):
        return ScenarioFile(
            _policies(Entry(dict(source), Location(option="scenario")), scale), None
        )
    if not isinstance(source, str | os.PathLike | MemoryFile):
        raise InputError(
            f"a {type(source).__name__} is no scenario file.",
            'Give a path, or the file\'s content as a dict with the key "scenarios".',
            option="scenario",
        )
    file: Path | MemoryFile = (
        source
        if isinstance(source, MemoryFile)
        else bundled.file_or_example(source, bundled.SCENARIOS)
    )
    content = files.read_bytes(file, MAX_MEGABYTES)
    document = scenario_document(content, Location(tidy(file.name)))
    return ScenarioFile(_policies(document, scale), hashlib.sha256(content).hexdigest())


def scenario_document(content: bytes, name: Location) -> Entry:
    """A scenario file's TOML, not yet checked."""
    utf8, guessed = charsets.decode(content, name, _SAVE_AS_UTF8)
    for number, line in enumerate(utf8.splitlines() if guessed else (), 1):
        if not line.partition(b"#")[0].isascii():
            raise InputError("its encoding is unclear.", _SAVE_AS_UTF8, name.at(f"line {number}"))
    return parse_document(utf8.decode(), name)


def _policies(document: Entry, scale: Scale) -> tuple[Policy, ...]:
    document.check_version("scenario", FORMAT_VERSION)
    top = document.table("years = 12", ("format_version", "years", "scenarios"))
    if "scenarios" not in top:
        raise document.error("has no scenario.", "Start each with a line [[scenarios]].")
    entries = top["scenarios"].items("[[scenarios]], with two brackets on each side")
    if len(entries) > MAX_SCENARIOS:
        raise document.error(f"over the limit of {MAX_SCENARIOS} scenarios.", "Split the file.")
    years = _years(top["years"]) if "years" in top else DEFAULT_YEARS
    policies: dict[str, Policy] = {}
    for position, entry in enumerate(entries, 1):
        name = _name(Entry(entry.value, document.location.at(f"scenario {position}")))
        named = Entry(entry.value, document.location.at(f"scenario {quoted(name)}"))
        if name in policies:
            raise named.error("an earlier scenario has this name.", "Rename one of them.")
        policies[name] = _policy(named, name, years, scale)
    return tuple(policies.values())


def _name(scenario: Entry) -> str:
    keys = scenario.table('name = "Fewer outlets"', ("name", "title", "years", "changes"))
    if "name" not in keys:
        raise scenario.error("has no name.", 'Add one, as in name = "Fewer outlets".')
    return _label(keys["name"])


def _label(entry: Entry) -> str:
    text = tidy(entry.text())
    if not 0 < len(text) <= MAX_NAME:
        raise entry.error("empty or too long.", f"Write from 1 to {MAX_NAME} characters.")
    return text


def _years(entry: Entry) -> int:
    years = entry.number()
    if not (1 <= years <= MAX_YEARS and years.is_integer()):
        raise entry.error(
            f"{years:g} is not the length of a run.", f"Give a whole number from 1 to {MAX_YEARS}."
        )
    return int(years)


def _policy(scenario: Entry, name: str, years: int, scale: Scale) -> Policy:
    keys = scenario.table("[[scenarios]]")
    years = _years(keys["years"]) if "years" in keys else years
    if "changes" not in keys:
        raise scenario.error("has no changes.", f"Add a list, as in changes = [{_EXAMPLE}].")
    # An empty list is a way to show the campus as it is, beside the others.
    entries = [] if keys["changes"].value == [] else keys["changes"].items(f"[{_EXAMPLE}]")
    if len(entries) > MAX_CHANGES:
        raise scenario.error(f"over the limit of {MAX_CHANGES} changes.", "Use fewer.")
    changes = (
        _change(Entry(entry.value, scenario.location.at(f"change {position}")), years, scale)
        for position, entry in enumerate(entries, 1)
    )
    title = _label(keys["title"]) if "title" in keys else name
    return Policy(name, title, years, tuple(changes), from_file=True)


def _change(change: Entry, years: int, scale: Scale) -> Change:
    keys = change.table(_EXAMPLE, _CHANGE_KEYS)
    for needed in ("at", "what"):
        if needed not in keys:
            raise change.error(f"{quoted(needed)} is missing.", f"Write it like {_EXAMPLE}.")
    if ("percent" in keys) == ("to" in keys):
        raise change.error(
            "its size must be given in one way.",
            'Give either "percent", as in -30, or the new value as "to".',
        )
    what, bounds = _subject(keys["what"], scale)
    groups = _groups(change, keys, what)
    percent = _percent(keys["percent"], what) if "percent" in keys else None
    if percent and not bounds.value:
        raise change.error(f"{what} is 0, so a percentage cannot change it.", 'Give "to" instead.')
    to = _values(keys["to"], what, bounds, groups) if "to" in keys else ()
    at, over, until = _timing(keys, years)
    if what == INTAKE and not max(math.ceil(at), 1) < min(until or years, years):
        raise change.error(
            "new students arrive at whole years, from 1 on, and none do while this change holds.",
            'Start it earlier, or raise "until" or "years".',
        )
    return Change(at, what, percent, to, groups, over, until, change.location)


def _subject(entry: Entry, scale: Scale) -> tuple[str, Parameter]:
    """What changes, and its bounds. Their `value` is 0 for a rate that is 0 at any wetness."""
    sizes = dict(zip(scale.rates, abs(scale.ends).max(axis=0).tolist(), strict=True))
    subjects = _BOUNDS | {
        name: Parameter(sizes.get(name, one.value), max(one.min, -MAX_RATE), min(one.max, MAX_RATE))
        for name, one in college.college_model(scale.model_text).parameters.items()
        if name not in college.LEAVING + college.INTAKE
    }
    written = entry.text().strip()
    what = written if written in subjects else written.lower()
    if what not in subjects:
        rates = listed(list(subjects)[len(_BOUNDS) :], "or")
        remedy = f'Give "wetness", "leaving", "intake" or a rate: {rates}.'
        remedy = suggestion(what, _BOUNDS, remedy)
        raise entry.error(f"cannot change {quoted(written)}.", remedy)
    return what, subjects[what]


def _groups(change: Entry, keys: Mapping[str, Entry], what: str) -> tuple[str, ...]:
    if what not in (LEAVING, INTAKE):
        if "groups" in keys:
            raise change.error(f"{what} is not set by group.", 'Remove "groups".')
        return ()
    if "groups" not in keys:
        if what == INTAKE and not ("to" in keys and isinstance(keys["to"].value, list)):
            raise change.error(
                "shares of new students sum to 1, so they cannot all move alike.",
                'Add "groups", or give five shares as "to".',
            )
        return GROUPS
    entry = keys["groups"]
    written = [entry] if isinstance(entry.value, str) else entry.items('["problem", "binge"]')
    groups = [part.strip().lower() for item in written for part in item.text().split("+")]
    for position, group in enumerate(groups):
        entry.check_known(group, GROUPS, "group")
        if group in groups[:position]:
            raise entry.error(f"{quoted(group)} is named twice.", "Name it once.")
    if "to" in keys and what == INTAKE and len(groups) > len(written):
        raise entry.error('"to" sets each group\'s own share.', "List the groups one by one.")
    return tuple(groups)


def _percent(entry: Entry, what: str) -> float:
    percent = entry.number()
    if percent < -100:
        outcome = "a share" if what == INTAKE else what if what == WETNESS else "a rate"
        raise entry.error(f"{percent:g}% would make {outcome} negative.", "Give -100 or more.")
    if percent > MAX_PERCENT:
        raise entry.error(f"{percent:g}% is over the limit of {MAX_PERCENT:,}%.", "Give less.")
    return percent


def _values(
    entry: Entry, what: str, bounds: Parameter, groups: tuple[str, ...]
) -> tuple[float, ...]:
    several = bool(groups) and isinstance(entry.value, list)
    values = [item.number() for item in (entry.items("[0.2, 0.3]") if several else [entry])]
    if several and len(values) != len(groups):
        raise entry.error(
            f"{plural(len(values), 'value')} given.", f"Give one each for {listed(groups)}."
        )
    for value in values:
        if not bounds.min <= value <= bounds.max:
            fault = "negative" if value < 0 == bounds.min else "out of range"
            subject = "a share of new students" if what == INTAKE else what
            raise entry.error(
                f"{value:g} is {fault}.", f"Give {subject} from {bounds.min:g} to {bounds.max:g}."
            )
    return tuple(values)


def _timing(keys: Mapping[str, Entry], years: int) -> tuple[float, float, float | None]:
    for key in ("at", "until"):
        if key in keys and (time := keys[key].number()) >= _FIRST_CALENDAR_YEAR:
            raise keys[key].error(
                f"{time:g} is past the horizon of {years} years.",
                "Give years since the start of the run, such as 4, and not a calendar year.",
            )
    at = keys["at"].number()
    if at < 0:
        raise keys["at"].error(f"{at:g} is before the run starts.", "Give 0 or more.")
    if at >= years:
        raise keys["at"].error(
            f"a change at {at:g} starts at or past the horizon of {years} years.",
            'Start it earlier, or raise "years".',
        )
    over = keys["over"].number() if "over" in keys else 0.0
    if over < 0:
        raise keys["over"].error(f"{over:g} is negative.", "Give the years it takes to phase in.")
    until = keys["until"].number() if "until" in keys else None
    if until is not None and until <= at:
        raise keys["until"].error(
            f"{until:g} is not after the change starts, at {at:g}.",
            "Give the time at which it ends, not its length.",
        )
    return at, over, until
