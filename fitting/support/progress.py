"""How a long job tells its caller how far it has come."""

from collections.abc import Callable
from typing import TypeAlias

# Called with what is being done, how much of it is done, and how much there is.
Progress: TypeAlias = Callable[[str, int, int], None]

# How the stage begins that says where an interrupted job carries on.
RESUMING = "Resuming"
