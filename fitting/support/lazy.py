"""A value that is worked out on first use."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Lazy(Generic[Value]):
    """It pickles before or after use, so another process may do the work and `fill` it in."""

    def __init__(self, function: Callable[..., Value], *arguments: Any) -> None:
        self.compute = partial(function, *arguments)
        self._found: list[Value] = []

    @property
    def ready(self) -> bool:
        return bool(self._found)

    @property
    def value(self) -> Value:
        if not self._found:
            self.fill(self.compute())
        return self._found[0]

    def fill(self, value: Value) -> None:
        self._found = [value]
