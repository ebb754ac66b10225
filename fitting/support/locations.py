"""Locations that involve an option."""

from fitting.errors import Location


def with_option(location: Location, option: str) -> Location:
    """Where an option and a file disagree."""
    return Location(location.file, location.place, option, location.position)
