"""The last few results of a step, so that a change of one choice repeats only what it affects."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from fitting.errors import InputError

_Kept = TypeVar("_Kept")


class Memo(Generic[_Kept]):
    """Unlike `functools.lru_cache` it keeps a fault too, and it goes when its owner does."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: dict[Hashable, _Kept | InputError] = {}

    def get(self, key: Hashable, make: Callable[[], _Kept]) -> _Kept:
        try:
            kept = self._kept.pop(key) if key in self._kept else make()
        except InputError as fault:
            kept = fault
        self._kept[key] = kept
        if len(self._kept) > self._size:
            del self._kept[next(iter(self._kept))]
        if isinstance(kept, InputError):
            raise kept.with_traceback(None)
        return kept
