"""The leaving rates and intake shares that a fit takes as known, and plausible alternatives."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from fitting.errors import InputError, Location, quoted
from fitting.tables.survey import GROUPS, Survey

Shares: TypeAlias = tuple[float, ...]
Source: TypeAlias = Literal["option", "table", "default"]

DEFAULT_LEAVING = 0.25
ALTERNATIVE_LEAVING = (0.15, 0.40)
DRY_INTAKE = (0.5, 0.3, 0.1, 0.05, 0.05)


@dataclass(frozen=True)
class Assumptions:
    """Each group's leaving rate per year and share of new students, and where those came from."""

    leaving: tuple[float, ...]
    intake: Shares
    leaving_source: Source
    intake_source: Source

    @property
    def short_stay(self) -> bool:
        """Whether every group stays for less than a year on average."""
        return min(self.leaving) > 1

    def alternatives(self) -> dict[str, "Assumptions"]:
        """Alternatives for a sensitivity analysis, each changing one value that was a default."""
        others = {}
        if self.leaving_source == "default":
            for rate in ALTERNATIVE_LEAVING:
                others[f"leaving {rate:.2f}"] = replace(self, leaving=(rate,) * len(GROUPS))
        if self.intake_source == "default":
            others["drier intake"] = replace(self, intake=DRY_INTAKE)
        return others


def assume(
    survey: Survey | None, leaving: tuple[float, ...] | None, intake: Shares | None
) -> Assumptions:
    """Take each assumption from its option, or else the campus's columns, or else the default."""
    even = (1 / len(GROUPS),) * len(GROUPS)
    rates, leaving_source = _choose(
        leaving, survey.leaving if survey else None, (DEFAULT_LEAVING,) * len(GROUPS)
    )
    shares, intake_source = _choose(
        intake,
        survey.intake if survey else None,
        tuple(survey.pooled_shares.tolist()) if survey else even,
    )
    if survey and not any(shares[1:]) and survey.counts[:, 1:].any():
        raise InputError(
            "if every new student abstains, nobody in the model ever starts to drink, yet the "
            "survey has drinkers.",
            "Give the drinking groups a share above 0.",
            Location(place=f"intake of {quoted(survey.campus)}"),
        )
    return Assumptions(rates, shares, leaving_source, intake_source)


def _choose(
    option: tuple[float, ...] | None, table: tuple[float, ...] | None, default: tuple[float, ...]
) -> tuple[tuple[float, ...], Source]:
    if option is not None:
        return option, "option"
    return (default, "default") if table is None else (table, "table")
