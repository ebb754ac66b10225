"""The rounds that a calibration method goes through, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fitting.campus.calibration.campuses import StudyCampus
from fitting.campus.model.scale import Scale
from fitting.support.arrays import Floats
from fitting.support.progress import Progress


@dataclass(frozen=True, eq=False)
class Round:
    """A scale that a method passed through, with each campus's wetness and fitted shares on it."""

    scale: Scale
    wetness: Floats
    shares: list[Floats]
    sse: float


@dataclass(eq=False)
class RoundLog:
    """A method's rounds so far. Round 0 is the start, and `limit` more are allowed."""

    limit: int
    progress: Progress | None = None
    rounds: list[Round] = field(default_factory=list)

    def add(self, campuses: Sequence[StudyCampus], scale: Scale, wetness: Sequence[float]) -> Round:
        shares = [one.shares(scale, own) for one, own in zip(campuses, wetness, strict=True)]
        sse, number = sum(map(StudyCampus.sse, campuses, shares)), len(self.rounds)
        self.rounds.append(Round(scale, np.array(wetness), shares, sse))
        if self.progress:
            self.progress(f"Round {number}: SSE {sse:.4f}", number, self.limit)
        return self.rounds[-1]


@dataclass(frozen=True, eq=False)
class ScaleFit:
    """What a calibration method returns: its rounds, and a sentence on why it came to a `stop`.

    `own_rates` is campus × rate, where the method fits those. The two simple methods also give a
    `diagnosis` of why they fail, with its figures in `details`.
    """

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
