"""The public names, their members, and the parts of their numpydoc docstrings."""

import inspect
import re
from functools import cached_property
from typing import Any, NamedTuple

import fitting

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}$", re.M)
_ENTRY = re.compile(r"^(\S.*)((?:\n(?: .*)?$)*)", re.M)


class Entry(NamedTuple):
    """One item of a section such as Parameters. Under Returns and Raises, `name` may be a type."""

    name: str
    kind: str
    description: str


def exported() -> dict[str, Any]:
    """The functions and classes in `fitting.__all__`."""
    return {name: one for name in fitting.__all__ if callable(one := getattr(fitting, name))}


def members(owner: Any) -> dict[str, Any]:
    """A class's public methods and properties, with those inherited from within the package."""
    bases = owner.__mro__ if inspect.isclass(owner) else ()
    ours = [base for base in reversed(bases) if base.__module__.startswith("fitting.")]
    return {
        name: getattr(owner, name)
        for base in ours
        for name, member in vars(base).items()
        if not name.startswith("_")
        and (inspect.isfunction(member) or isinstance(member, property | cached_property))
    }


def sections(documented: Any) -> dict[str, str]:
    """The text under each heading of a docstring. The opening text is under ""."""
    opening, *rest = _HEADING.split(inspect.getdoc(documented) or "")
    parts = zip(["", *rest[::2]], [opening, *rest[1::2]], strict=True)
    return {heading: text.strip("\n") for heading, text in parts}


def entries(section: str) -> list[Entry]:
    found = []
    for head, description in _ENTRY.findall(section):
        name, _, kind = head.partition(" : ")
        found.append(Entry(name, kind, " ".join(description.split())))
    return found
