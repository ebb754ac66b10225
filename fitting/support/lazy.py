"""A value that is computed on first use."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Lazy(Generic[Value]):
    """A function call whose result is computed on first use and then kept.

    It can be pickled before or after that, so a worker process may run `compute` and the parent
    `fill` in the result.
    """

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
