"""Changes the text of a rules file, and keeps its comments and its layout."""

import re
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fitting.tables.respondents.rules import FORMAT_VERSION, key_of

_TABLES_BY_NAME = ("answers", "labels", "valid", "wording", "roles")
_CLOSING_COMMENT = re.compile(r"(?<=\n)\n(?:#(?!.*(?:\"{3}|'{3})).*\n)+\Z")


@dataclass(frozen=True)
class Amendment:
    """What to change, by short name.

    `columns` has the headings to join, or none to remove the name. In `answers`, None means no
    answer, and a text is the answer to read in its place. `valid` and `optional` replace those
    lists. In `wording` and `reading`, None removes the entry.
    """

    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    answers: Mapping[str, Mapping[str, float | str | None]] = field(default_factory=dict)
    valid: Mapping[str, Sequence[float]] = field(default_factory=dict)
    optional: Sequence[str] | None = None
    wording: Mapping[str, str | None] = field(default_factory=dict)
    reading: Mapping[str, str | int | None] = field(default_factory=dict)

    def with_recorded(self, other: "Amendment") -> "Amendment":
        """The same, with the other's wording and options too."""
        return replace(
            self,
            wording={**self.wording, **other.wording},
            reading={**self.reading, **other.reading},
        )

    def applied_to(self, text: str) -> str:
        """The amended text of rules that are known to be valid."""
        if self == Amendment():
            return text
        import tomlkit
        import tomlkit.items

        text = text.replace("\r\n", "\n").removesuffix("\n") + "\n"
        # A new table would be overlooked below a draft's long list of unused columns.
        closing = found[0] if (found := _CLOSING_COMMENT.search(text)) else ""
        document = tomlkit.parse(text.removesuffix(closing))
        if self.optional:
            document["optional"] = list(self.optional)
        elif self.optional is not None:
            document.pop("optional", None)
        for name, headings in self.columns.items():
            if headings:
                entry = [list(headings)] if headings[1:] else headings[0]
                _table(document, "columns")[name] = entry
                continue
            for table in ("columns", *_TABLES_BY_NAME):
                document.get(table, {}).pop(name, None)
        for name, values in self.answers.items():
            is_new = name not in document.get("answers", {})
            answers = _table(_table(document, "answers"), name)
            for answer, value in values.items():
                same = [listed for listed in answers if key_of(listed) == key_of(answer)]
                for listed in same or [answer]:
                    answers[listed] = _as_written(value)
            if is_new and isinstance(answers, tomlkit.items.Table):
                answers.add(tomlkit.nl())
        for name, numbers in self.valid.items():
            _table(document, "valid")[name] = list(map(_as_written, numbers))
        for table, entries in (("wording", self.wording), ("reading", self.reading)):
            _update(document, table, entries)
        return tomlkit.dumps(document) + closing


def _update(document: MutableMapping[str, Any], table: str, entries: Mapping[str, object]) -> None:
    """Change the entries of a table that the first format lacks."""
    for name, value in entries.items():
        if value is None:
            document.get(table, {}).pop(name, None)
            continue
        _table(document, table)[name] = value
        if "format_version" in document:
            document["format_version"] = FORMAT_VERSION
    if entries and not document.get(table):
        document.pop(table, None)


def _table(parent: MutableMapping[str, Any], name: str) -> MutableMapping[str, Any]:
    if name not in parent:
        parent[name] = {}
    table: MutableMapping[str, Any] = parent[name]
    return table


def _as_written(value: float | str | None) -> float | str:
    if value is None:
        return "missing"
    return int(value) if isinstance(value, float) and value.is_integer() else value
