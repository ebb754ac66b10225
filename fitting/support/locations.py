"""For checks that serve both a place in a file and an option."""

from fitting.errors import Location


def as_location(where: str) -> Location:
    """A Location as it is, and a plain string as the name of an option."""
    return where if isinstance(where, Location) else Location(option=where.replace("-", "_"))
