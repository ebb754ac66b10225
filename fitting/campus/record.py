"""What every job's record of one campus has."""

from collections.abc import Sequence
from typing import Protocol


class CampusRecord(Protocol):
    """Any job's result for one campus."""

    @property
    def campus(self) -> str: ...

    @property
    def warnings(self) -> Sequence[str]: ...
