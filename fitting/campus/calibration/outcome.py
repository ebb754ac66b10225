"""What every method is given, and what it gives back."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from fitting.campus.calibration.members import StudyCampus, total_sse
from fitting.campus.model.college import college_model
from fitting.campus.model.scale import Scale
from fitting.support.arrays import Floats
from fitting.tables.survey import GROUPS

DEFAULT_RESTRAINT = 0.1
# The restraint weighs against errors in the shares of a survey of this size.
USUAL_SURVEY = 250
_LEAST_SIZE = 0.5
# With no restraint, a rate that the data do not see could grow until the solver gives up.
_FURTHEST = 20


@dataclass(frozen=True, eq=False)
class Round:
    """`sse` is of the model's shares, rescaled to sum to 1, against the surveys'."""

    scale: Scale
    wetness: Floats
    shares: list[Floats]
    sse: float

    @classmethod
    def of(cls, members: Sequence[StudyCampus], scale: Scale, wetness: Sequence[float]) -> "Round":
        shares = [member.shares(scale, own) for member, own in zip(members, wetness, strict=True)]
        return cls(scale, np.array(wetness), shares, total_sse(members, shares))


@dataclass(frozen=True, eq=False)
class ScaleFit:
    """The first round is the start. `own_rates` is campus × rate, where the method fits those."""

    rounds: list[Round]
    converged: bool
    stop: str
    own_rates: Floats | None = None
    diagnosis: str = ""
    details: Mapping[str, object] = field(default_factory=dict)

    @property
    def scale(self) -> Scale:
        return self.rounds[-1].scale

    @property
    def wetness(self) -> Floats:
        return self.rounds[-1].wetness


@dataclass(frozen=True)
class Controls:
    restraint: float
    iterations: int
    on_round: Callable[[int, Round], None] | None = None

    def add(self, rounds: list[Round], latest: Round) -> None:
        rounds.append(latest)
        if self.on_round:
            self.on_round(len(rounds) - 1, latest)


Method: TypeAlias = Callable[[Sequence[StudyCampus], Scale, Controls], ScaleFit]


def rate_sizes(scale: Scale) -> Floats:
    """What counts as a large change in each rate."""
    return np.asarray(np.maximum(np.abs(scale.ends).mean(axis=0), _LEAST_SIZE))


def end_spreads(start: Scale, restraint: float) -> Floats:
    """The restraint as a prior: the sd of each end, dry and then wet. At 0.1, 28% of its size."""
    # A share's error of e adds about e² · respondents · groups to the deviance.
    return np.tile(rate_sizes(start), 2) / (restraint * math.sqrt(USUAL_SURVEY * len(GROUPS)))


def doubted_spreads(start: Scale, restraint: float) -> Floats:
    """For intervals. Holding the rates more firmly does not make their start any truer."""
    return end_spreads(start, min(restraint or DEFAULT_RESTRAINT, DEFAULT_RESTRAINT))


def rate_bounds(scale: Scale) -> tuple[Floats, Floats]:
    """The model's own."""
    parameters = college_model(scale.model_text).parameters
    low, high = np.array([(parameters[rate].min, parameters[rate].max) for rate in scale.rates]).T
    return low, high


def search_bounds(start: Scale) -> tuple[Floats, Floats]:
    (low, high), furthest = rate_bounds(start), _FURTHEST * rate_sizes(start)
    return np.maximum(low, -furthest), np.minimum(high, furthest)
