"""Checks leaving rates and intake shares, whether they come from a table or an option."""

from collections.abc import Sequence

from fitting.errors import InputError, Location, listed, plural
from fitting.tables.survey import GROUPS

# A stay of ten weeks. Anything faster is a percentage typed as a rate.
MAX_LEAVING = 5.0
# Allows for five shares that were each rounded to three decimals.
INTAKE_SLACK = 0.003


def checked_leaving(rates: Sequence[float], location: Location) -> tuple[float, ...]:
    """One rate for each group, from one rate or five."""
    if len(rates) not in (1, len(GROUPS)):
        raise InputError(
            f"{len(rates)} rates are given.",
            f"Give one, or five for {listed(GROUPS)}, with a point for decimals.",
            location,
        )
    for rate in rates:
        if not 0 <= rate <= MAX_LEAVING:
            raise InputError(
                f"{rate:g} is not a leaving rate.",
                f"Give a rate per year from 0 to {MAX_LEAVING:g}, such as 0.25 for a four-year "
                "stay.",
                location,
            )
    return tuple(rates) * (len(GROUPS) // len(rates))


def checked_intake(shares: Sequence[float], location: Location) -> tuple[float, ...]:
    """Five shares that sum to 1."""
    remedy = f"Give five shares that sum to 1, for {listed(GROUPS)}: 0.3,0.3,0.2,0.1,0.1, say."
    if len(shares) != len(GROUPS):
        raise InputError(f"{plural(len(shares), 'share')} given.", remedy, location)
    if min(shares) < 0:
        raise InputError(f"the share {min(shares):g} is negative.", remedy, location)
    total = sum(shares)
    if not abs(total - 1) <= INTAKE_SLACK:
        raise InputError(f"the shares sum to {total:g}, not 1.", remedy, location)
    return tuple(share / total for share in shares)
