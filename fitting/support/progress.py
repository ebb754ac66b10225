"""The callback through which a long job reports its progress."""

from collections.abc import Callable
from typing import TypeAlias

# Called with what is being done, how much of it is done, and how much there is.
Progress: TypeAlias = Callable[[str, int, int], None]

# A stage that starts with this word says where an interrupted job resumes.
RESUMING = "Resuming"
