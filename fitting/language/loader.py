"""Loads a model file: reads it, splits it into sections, and checks it."""

import hashlib
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias, TypeVar

from fitting.errors import InputError, Location, quoted, suggestion
from fitting.language import checks, sections
from fitting.language.entries import MAX_MEGABYTES, Entry, decode_document, parse_document
from fitting.language.model import Model
from fitting.language.parser import NAME
from fitting.language.tree import TIME
from fitting.support import bundled, files

ModelSource: TypeAlias = Model | str | os.PathLike[str]

Item = TypeVar("Item")

FORMAT_VERSION = 1
MAX_ENTRIES, MAX_COMPARTMENTS = 2_000, 300

# Each section of named entries: what one entry is called, and an example.
_NAMED_SECTIONS = {
    "compartments": ("compartment", "S = 995"),
    "parameters": ("parameter", "beta = 1.2"),
    "definitions": ("definition", 'N = "S + D"'),
    "flows": ("flow", 'contagion = "S -> D: beta * S * D"'),
    "impulses": ("impulse", "intake.every = 1"),
}
_TOP_LEVEL = ("title", "format_version", *_NAMED_SECTIONS, "reproduction", "network")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".sav", ".dta")


def load_model(model: str | os.PathLike[str]) -> Model:
    """Read and check a model file.

    Parameters
    ----------
    model : str or path
        The path of a TOML model file, or the name of a bundled model, such as "college".
        `models()` lists those.

    Returns
    -------
    Model
        The checked model, with its `compartments`, `parameters`, `definitions` and `flows`. Every
        function that takes a model's name or path takes this too.

    Raises
    ------
    InputError
        If the file cannot be read or is not a valid model. The error names the entry at fault.

    Examples
    --------
    >>> model = fitting.load_model("relapse")
    >>> list(model.compartments)
    ['S', 'D', 'R']
    >>> model.flows["recovery"].rate.text
    'phi * D'
    """
    path, names = Path(model), bundled_names()
    if isinstance(model, str) and model in names:
        path = bundled.MODELS / f"{model}.toml"
    elif re.fullmatch(NAME, str(model)) and not path.exists():
        raise InputError(
            f"{quoted(model)} is neither a file nor a bundled model.", suggestion(str(model), names)
        )
    source = Location(path.name)
    if path.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(
            "a table, not a model.", "Name the model first, and then any data.", source
        )
    content = files.read_bytes(path, MAX_MEGABYTES)
    parsed = parse_model(decode_document(content, source), source)
    return replace(parsed, path=path.absolute(), sha256=hashlib.sha256(content).hexdigest())


def bundled_names() -> list[str]:
    return sorted(file.stem for file in bundled.MODELS.glob("*.toml"))


def as_model(model: ModelSource) -> Model:
    return model if isinstance(model, Model) else load_model(model)


def parse_model(text: str, source: str) -> Model:
    """Check the text of a model file. `source` names it in errors."""
    source = source if isinstance(source, Location) else Location(source)
    document = parse_document(text, source)
    document.check_version("model", FORMAT_VERSION)
    top = document.table("[flows]", _TOP_LEVEL, "section")
    named = {name: _named_entries(top, name, source) for name in _NAMED_SECTIONS}
    compartments, flows = named["compartments"], named["flows"]
    if not compartments and not named["definitions"]:
        raise document.error("the model is empty.", "Add [compartments] or [definitions].")
    _check_declarations(named)

    def each(section: str, read: Callable[..., Item], *known: object) -> dict[str, Item]:
        return {name: read(entry, *known) for name, entry in named[section].items()}

    model = Model(
        source=source,
        title=top["title"].text() if "title" in top else Path(source).stem,
        compartments=each("compartments", sections.read_formula),
        parameters=each("parameters", sections.read_parameter),
        definitions=each("definitions", sections.read_formula),
        flows=each("flows", sections.read_flow, compartments),
        impulses=each("impulses", sections.read_impulse, compartments),
        reproduction=(
            sections.read_reproduction(top["reproduction"], compartments, flows)
            if "reproduction" in top
            else None
        ),
        network=sections.read_network(top["network"]) if "network" in top else None,
        text=text,
        sha256=hashlib.sha256(text.encode(errors="replace")).hexdigest(),
    )
    return checks.checked(model)


def _named_entries(top: Mapping[str, Entry], section: str, source: Location) -> dict[str, Entry]:
    if section not in top:
        return {}
    kind, example = _NAMED_SECTIONS[section]
    entries = top[section].table(f"[{section}], then {example}")
    limit = MAX_COMPARTMENTS if section == "compartments" else MAX_ENTRIES
    if len(entries) > limit:
        raise top[section].error(f"over the limit of {limit:,} entries.", "Use fewer.")
    return {
        name: Entry(entry.value, source.at(f"{kind} {quoted(name)}"))
        for name, entry in entries.items()
    }


def _check_declarations(named: Mapping[str, Mapping[str, Entry]]) -> None:
    declared_in: dict[str, str] = {}
    for section in ("compartments", "parameters", "definitions"):
        for name, entry in named[section].items():
            if not re.fullmatch(NAME, name):
                raise entry.error("not a name.", "Use letters, digits and _, and no digit first.")
            if name == TIME:
                raise entry.error('"t" always means time.', "Choose another name.")
            if name in declared_in:
                raise entry.error(f"already named in [{declared_in[name]}].", "Rename one of them.")
            declared_in[name] = section
