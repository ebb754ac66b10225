"""Locations that involve an option."""

from fitting.errors import Location


def with_option(location: Location, option: str) -> Location:
    """Where an option and a file disagree."""
    return Location(location.file, location.place, option)


def as_location(where: str) -> Location:
    """A Location as it is, and a plain string as the name of an option."""
    return where if isinstance(where, Location) else Location(option=where.replace("-", "_"))
