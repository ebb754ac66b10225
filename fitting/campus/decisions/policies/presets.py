"""The policies that need no file of the user's: cuts, the paper's penalties, and targets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from fitting.campus.decisions.policies.changes import WETNESS, Change, Policy
from fitting.campus.decisions.policies.scenario_file import DEFAULT_YEARS, load_scenarios
from fitting.campus.model import published
from fitting.campus.model.scale import Scale
from fitting.errors import InputError, Location, quoted
from fitting.support import bundled

POLICY_START = 4
PENALTIES = (1, 2)


@dataclass(frozen=True)
class Target(Policy):
    """A policy that moves wetness to a value, which may be a percentile of other campuses'."""

    wetness: float = 0.0
    percentile: float | None = None


@cache
def published_policies() -> tuple[Policy, ...]:
    scale = published.load_scale(published.PUBLISHED)
    policies = load_scenarios(bundled.DATA / "published.scenarios.toml", scale).policies
    return tuple(replace(policy, from_file=False) for policy in policies)


def cut(percent: float) -> Policy:
    if not 0 <= percent <= 100:
        raise InputError(
            f"{percent:g} is not a percentage.", "Give one from 0 to 100, such as 20.", option="cut"
        )
    change = Change(POLICY_START, WETNESS, percent=0.0 - percent)
    return Policy(
        f"cut {percent:.10g}", f"Cut wetness by {percent:.10g}%", DEFAULT_YEARS, (change,)
    )


def penalty(strength: float) -> Policy:
    if strength not in PENALTIES:
        raise InputError(
            f"there is no penalty {strength:g}.", "Give 1 or 2 (stricter).", option="penalty"
        )
    return next(one for one in published_policies() if one.name == f"penalty {strength:g}")


def together(first: Policy, second: Policy) -> Policy:
    return Policy(
        f"{first.name} and {second.name}",
        f"{first.title}, with {second.title.lower()}",
        max(first.years, second.years),
        first.changes + second.changes,
    )


def to_wetness(wetness: float) -> Target:
    if not 0 <= wetness <= 1:
        raise InputError(
            f"{wetness:g} is outside the scale.", "Give a value from 0 to 1.", option="to_wetness"
        )
    changes = (Change(POLICY_START, WETNESS, to=(wetness,)),)
    name, title = f"to wetness {wetness:.10g}", f"Bring wetness to {wetness:.4g}"
    return Target(name, title, DEFAULT_YEARS, changes, wetness=wetness)


def to_percentile(percentile: float, scale: Scale) -> Target:
    if not 0 <= percentile <= 100:
        remedy = "Give one from 0 (the driest campus) to 100, such as 25."
        raise InputError(f"{percentile:g} is not a percentile.", remedy, option="to_percentile")
    peers = published.peers(scale)
    if not peers:
        raise InputError(
            f"no campuses were measured on the scale {quoted(scale.name)}.",
            "Use the published scale or a calibration, or give `to_wetness=`.",
            option="to_percentile",
        )
    wetness = float(np.clip(np.percentile(peers, percentile), 0, 1))
    return replace(
        to_wetness(wetness),
        name=f"to percentile {percentile:.10g}",
        title=f"Bring wetness to percentile {percentile:.10g} ({wetness:.2f})",
        percentile=percentile,
    )


def distinct(policies: Sequence[Policy]) -> tuple[Policy, ...]:
    """The policies without repeats. Results are looked up by name, so names must be unique."""
    by_name: dict[str, Policy] = {}
    for policy in policies:
        if by_name.setdefault(policy.name, policy) != policy:
            raise InputError(
                "an option gives another scenario of this name.",
                "Rename the one in the file.",
                Location(place=f"scenario {quoted(policy.name)}"),
            )
    return tuple(by_name.values())
