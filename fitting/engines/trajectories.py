"""What the ODE solver returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fitting.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Trajectory:
    """A finished solve. Arrays are time × compartment, and sensitivities add × direction.

    A state at the time of an impulse is the state just after it. Each mean is over the span since
    the time before, or since the start for the first. `outputs` is time × definition asked for.
    """

    compartments: tuple[str, ...]
    times: Floats = field(repr=False)
    states: Floats = field(repr=False)
    means: Floats = field(repr=False)
    state_sensitivities: Floats = field(repr=False)
    mean_sensitivities: Floats = field(repr=False)
    outputs: Floats = field(repr=False)
    output_sensitivities: Floats = field(repr=False)
    steps: int
    method: str

    def to_frame(self) -> "pd.DataFrame":
        """The states, indexed by time."""
        import pandas as pd

        index = pd.Index(self.times, name="time")
        return pd.DataFrame(self.states, index, list(self.compartments))


@dataclass(frozen=True)
class Trajectories:
    """The same for many sets of parameters, as set × time × compartment."""

    compartments: tuple[str, ...]
    times: Floats = field(repr=False)
    states: Floats = field(repr=False)
    means: Floats = field(repr=False)
