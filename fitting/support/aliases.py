"""Released attributes that have since been given better names."""

from operator import attrgetter
from typing import Any


def alias(name: str) -> Any:
    """A read-only attribute that stands for `name`, which may be dotted."""
    return property(attrgetter(name), doc=f"The earlier name of `{name}`.")
