"""Reads and checks a rules file."""

import functools
import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fitting.errors import InputError, Location, plural, quoted, suggestion
from fitting.language.conditions import parse_condition
from fitting.language.entries import MAX_MEGABYTES, Entry, decode_document, parse_document
from fitting.language.parser import NAME
from fitting.support import bundled, files
from fitting.support.files import MemoryFile
from fitting.tables.formats.source import Origin
from fitting.tables.groups import resolve_groups
from fitting.tables.respondents.instrument import Instrument
from fitting.tables.respondents.roles import Role
from fitting.tables.respondents.rules import (
    FORMAT_VERSION,
    SPECIAL,
    SUFFIX,
    Alternatives,
    CodingCheck,
    GroupSet,
    Key,
    RuleCondition,
    Rules,
    key_of,
)
from fitting.tables.respondents.valid import ValidValues
from fitting.tables.survey import GROUPS
from fitting.tables.values.labels import OTHER, read_label
from fitting.tables.values.options import LASTING_OPTIONS, check_reading
from fitting.tables.values.text import tidy

_LOOSE_KEYS = (
    "missing", "keep", "new_students", "optional", "start_at_zero", "confirmed_codes", "unsettled",
    "typed",
)  # fmt: skip
_TABLES = (
    "instrument", "columns", "answers", "labels", "valid", "checks", "groups", "reading", "wording",
    "roles",
)  # fmt: skip
_GROUPS_EXAMPLE = '[groups], then abstainer = "drinks == 0"'
_CHECK_EXAMPLE = '[[checks]], then among = "days == 0" and expect = "missing(drinks)"'
_USUAL_TOLERANCE = 0.05


def bundled_names() -> list[str]:
    return sorted(file.name.removesuffix(SUFFIX) for file in bundled.DATA.glob(f"*{SUFFIX}"))


@functools.cache
def bundled_rules(name: str) -> Rules:
    return _read_file(bundled.DATA / f"{name}{SUFFIX}")


def bundled_instruments() -> list[Rules]:
    """The bundled rules that are for a published questionnaire."""
    return [rules for rules in map(bundled_rules, bundled_names()) if rules.instrument]


def load_rules(given: str | MemoryFile) -> Rules:
    """Read and check a rules file, given itself, its path or a bundled name such as "audit"."""
    if isinstance(given, MemoryFile):
        return _read_file(given)
    if Path(given).is_file() or not re.fullmatch(r"[^\W\d][\w -]*", given):
        return _read_file(Path(given))
    return bundled_rules(bundled_name(given, "is neither a file nor bundled", "rules"))


def bundled_name(given: str, fault: str = "is not bundled", option: str | None = None) -> str:
    """The bundled name that is meant, as "AUDIT-C" means "audit_c"."""
    name, names = re.sub("[ -]", "_", given.lower()), bundled_names()
    if name not in names:
        raise InputError(f"{quoted(given)} {fault}.", suggestion(given, names), option=option)
    return name


def _read_file(file: Path | MemoryFile) -> Rules:
    content = files.read_bytes(file, MAX_MEGABYTES)
    path = file.absolute() if isinstance(file, Path) else None
    origin = Origin(tidy(file.name), path, hashlib.sha256(content).hexdigest())
    return parse_rules(decode_document(content, Location(origin.name)), origin)


def parse_rules(text: str, origin: Origin) -> Rules:
    source = Location(origin.name)
    document = parse_document(text, source)
    # Each format only adds to the one before.
    if not (isinstance(document.value, dict) and document.value.get("format_version") == 1):
        document.check_version("rules", FORMAT_VERSION)
    top = document.table(_GROUPS_EXAMPLE, ("format_version", "title", *_LOOSE_KEYS, *_TABLES))
    if questions := _texts(top, "unsettled"):
        raise top["unsettled"].error(
            f"the rules leave {plural(len(questions), 'question')} open. {' '.join(questions)}",
            "Settle each by editing the rules, and then delete it from this list.",
        )
    if "groups" not in top:
        raise document.error("no groups are defined.", f"Add {_GROUPS_EXAMPLE}.")
    group_sets = tuple(map(_read_groups, _repeated(top, "groups", source)))
    answers = _subsections(top, "answers", source)
    columns = _read_columns(_section(top, "columns", source))
    valid = _entries(_section(top, "valid", source), '[valid], then days = "0 to 30"')
    wording = _entries(_section(top, "wording", source), '[wording], then days = "How often?"')
    rules = Rules(
        origin=origin,
        text=text,
        missing=_read_missing(top["missing"]) if "missing" in top else frozenset(),
        keep=_read_condition(top["keep"]) if "keep" in top else None,
        new_students=_read_condition(top["new_students"]) if "new_students" in top else None,
        columns={name: alternatives[0][0] for name, alternatives in columns.items()},
        alternatives=columns,
        optional=_texts(top, "optional"),
        answers={},
        synonyms={},
        campus_names=_read_names(answers["campus"]) if "campus" in answers else {},
        labels={n: _read_names(one) for n, one in _subsections(top, "labels", source).items()},
        valid={name: ValidValues.of(entry) for name, entry in valid.items()},
        start_at_zero=_texts(top, "start_at_zero"),
        confirmed_codes=_texts(top, "confirmed_codes"),
        typed=_texts(top, "typed"),
        checks=tuple(map(_read_check, _repeated(top, "checks", source))),
        group_sets=group_sets,
        instrument=_read_instrument(top, source, group_sets[0]) if "instrument" in top else None,
        reading=_read_options(_section(top, "reading", source)),
        wording={name: tidy(entry.text()) for name, entry in wording.items()},
        roles=_read_roles(_section(top, "roles", source)),
    )
    read = {
        n: _read_answers(one, rules.compared_with(n)) for n, one in answers.items() if n != "campus"
    }
    rules = replace(
        rules,
        answers={name: values for name, (values, _) in read.items()},
        synonyms={name: synonyms for name, (_, synonyms) in read.items()},
    )
    _check_names(rules)
    _check_conditions(rules)
    return rules


def _texts(top: Mapping[str, Entry], key: str) -> tuple[str, ...]:
    return tuple(map(tidy, top[key].texts())) if key in top else ()


def _section(top: Mapping[str, Entry], name: str, source: Location) -> Entry:
    return Entry(top[name].value if name in top else {}, source.at(f"[{name}]"))


def _subsections(top: Mapping[str, Entry], name: str, source: Location) -> dict[str, Entry]:
    return {
        column: Entry(entry.value, source.at(f"[{name}.{tidy(column)}]"))
        for column, entry in _entries(_section(top, name, source)).items()
    }


def _repeated(top: Mapping[str, Entry], name: str, source: Location) -> list[Entry]:
    """The tables of this name, whether there is one [name] or several [[name]]."""
    if name not in top:
        return []
    tables = top[name].value
    if not isinstance(tables, list) or not tables:
        return [_section(top, name, source)]
    return [Entry(table, source.at(f"[[{name}]] {n}")) for n, table in enumerate(tables, 1)]


def _entries(section: Entry, example: str = "[answers.drinks], then None = 0") -> dict[str, Entry]:
    entries = section.table(example)
    for name in entries.keys() & _LOOSE_KEYS:
        # The others may also be an answer or a column's name.
        if name in ("keep", "new_students") or isinstance(entries[name].value, list):
            raise entries[name].error(
                "this belongs to no table.", "Move it above the first [table]."
            )
    return entries


def _read_missing(entry: Entry) -> frozenset[Key]:
    codes = entry.value if isinstance(entry.value, list) else [entry.value]
    items = (Entry(code, entry.location) for code in codes)
    return frozenset(key_of(i.value if isinstance(i.value, str) else i.number()) for i in items)


def _read_condition(entry: Entry) -> RuleCondition:
    text = str(entry.value) if isinstance(entry.value, bool) else entry.text()
    return RuleCondition(parse_condition(text, entry.location), entry.location)


def _read_columns(section: Entry) -> dict[str, Alternatives]:
    columns = {}
    for name, entry in _entries(section, '[columns], then drinks = "Q1"').items():
        if not re.fullmatch(NAME, name):
            raise entry.error(
                "not a short name.",
                "Put the name first, in letters, digits and _, and the file's heading after it: "
                'drinks = "Q1".',
            )
        if name not in SPECIAL and name.lower() in SPECIAL:
            raise entry.error(
                "a special name has capitals.",
                f"Write {quoted(name.lower())} in small letters, or use another name.",
            )
        given = entry.items('["Q1", "Q2"]') if isinstance(entry.value, list) else [entry]
        columns[name] = tuple(tuple(map(tidy, one.texts())) for one in given)
        if not all(joined and all(joined) for joined in columns[name]):
            raise entry.error("the heading is empty.", "Give the column's heading in the file.")
    return columns


def _read_answers(
    section: Entry, compared: Sequence[str | float]
) -> tuple[dict[Key, float | None], dict[Key, str]]:
    """What the answers are worth, and those that are read as one of the answers `compared` with."""
    answers: dict[Key, float | None] = {}
    synonyms: dict[Key, str] = {}
    worded = {key for key in map(key_of, compared) if isinstance(key, str)} - {"missing"}
    for text, entry in _entries(section).items():
        if isinstance(entry.value, str) and key_of(entry.value) in worded:
            synonyms[key_of(text)] = tidy(entry.value)
            continue
        if isinstance(entry.value, dict):
            raise entry.error("a point splits this answer.", 'Put it in quotes, as in "0.5" = 1.')
        if isinstance(entry.value, str) and entry.value != "missing":
            raise entry.wrong_type('a number or "missing"', "Write a number without quotes")
        value = None if entry.value == "missing" else entry.number()
        if answers.setdefault(key_of(text), value) != value:
            raise entry.error("given twice, since case and spacing do not count.", "Keep one.")
    return answers, synonyms


def _read_options(section: Entry) -> dict[str, str | int]:
    options: dict[str, str | int] = {}
    for name, entry in section.table("[reading], then year_starts = 1", LASTING_OPTIONS).items():
        given: Any = {name: entry.value}
        try:
            options |= check_reading(given).lasting
        except InputError as error:
            raise InputError(error.problem, error.remedy, entry.location) from None
    return options


def _read_roles(section: Entry) -> dict[str, Role]:
    known = [role.name.lower() for role in Role]
    return {
        name: Role[entry.check_known(entry.text(), known, "role").upper()]
        for name, entry in _entries(section, '[roles], then heavy = "binge"').items()
    }


def _read_names(section: Entry) -> dict[Key, str]:
    entries = _entries(section, '[answers.campus], then 1 = "North"')
    return {key_of(code): tidy(entry.text()) or code for code, entry in entries.items()}


def _read_groups(section: Entry) -> GroupSet:
    entries = _entries(section, _GROUPS_EXAMPLE)
    if not entries:
        raise section.error(
            "empty.", 'Give each group a condition, as in abstainer = "drinks == 0".'
        )
    labels = [read_label(name) for name in entries]
    for label, entry in zip(labels, entries.values(), strict=True):
        if label.kind != "group":
            raise entry.error("not a group.", suggestion(label.text, (*GROUPS, OTHER)))
    columns, notes = resolve_groups(labels, section.location)
    conditions = dict(zip(columns, map(_read_condition, entries.values()), strict=True))
    if not (groups := GroupSet(conditions, tuple(notes))).names:
        raise section.error("no condition uses an answer.", f"Add {_GROUPS_EXAMPLE}.")
    return groups


def _read_check(section: Entry) -> CodingCheck:
    given = section.table(_CHECK_EXAMPLE, ("among", "expect", "tolerance", "otherwise"))
    if "expect" not in given:
        raise section.error('"expect" is missing.', f"Write it like {_CHECK_EXAMPLE}.")
    tolerance = given["tolerance"].number() if "tolerance" in given else _USUAL_TOLERANCE
    if not 0 <= tolerance < 1:
        raise given["tolerance"].error("not a share.", "Give one from 0 to below 1, such as 0.05.")
    check = CodingCheck(
        _read_condition(given.get("among", Entry(True, section.location))),
        _read_condition(given["expect"]),
        tolerance,
        " ".join(_texts(given, "otherwise")),
    )
    if not check.names:
        raise section.error("no condition uses an answer.", f"Write it like {_CHECK_EXAMPLE}.")
    return check


def _read_instrument(top: Mapping[str, Entry], source: Location, groups: GroupSet) -> Instrument:
    name = source.removesuffix(SUFFIX)
    title = " ".join(_texts(top, "title")) or name
    return Instrument.of(name, title, _section(top, "instrument", source)).asking(groups.names)


def _check_names(rules: Rules) -> None:
    source, names = Location(rules.origin.name), sorted({*rules.columns, *rules.headings})
    in_options = " ".join(map(str, rules.reading.values())).casefold()
    tables: dict[str, Mapping[str, object]] = {
        "answers": rules.answers,
        "labels": rules.labels,
        "valid": rules.valid,
        "roles": rules.roles,
        "wording": {n: one for n, one in rules.wording.items() if n.casefold() not in in_options},
        "instrument.windows": rules.instrument.windows_by_column if rules.instrument else {},
    }
    for table, named in tables.items():
        for name in sorted(set(named) - set(names)):
            raise InputError(
                "no column has this short name.",
                suggestion(name, names),
                source.at(f"[{table}.{tidy(name)}]"),
            )
    lists = dict.fromkeys(("start_at_zero", "confirmed_codes", "typed"), names)
    lists["optional"] = list(SPECIAL)
    for key, known in lists.items():
        for name in getattr(rules, key):
            Entry(name, source.at(f"key {quoted(key)}")).check_known(name, known, "name")


def _check_conditions(rules: Rules) -> None:
    for condition in rules.conditions:
        for name, answer in condition.comparisons():
            own, key = rules.answers.get(name, {}), key_of(answer)
            lost = own[key] is None if key in own else key in rules.missing or key == ""
            if lost and key not in own.values():
                shown = quoted(answer) if isinstance(answer, str) else f"{answer:g}"
                raise InputError(
                    f"{name} is compared with {shown}, which means no answer, so that can never "
                    "hold.",
                    f"Write missing({name}), or give it a number under [answers.{name}].",
                    condition.location,
                )
