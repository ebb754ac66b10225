"""Tells a note that only records how a file was read from one that casts doubt on the result."""


class Routine(str):
    """A note that casts no doubt, such as which column gave the weights.

    It travels among the warnings as ordinary text. A page lists it under "How the input was read",
    and not at the top. Any note that is not marked so stays at the top.
    """
