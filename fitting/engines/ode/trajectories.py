"""What the ODE solver returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fitting.support.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


class Trajectory:
    """A finished solve. Arrays are time × compartment, and sensitivities add × direction.

    A state at the time of an impulse is the state just after it. Each mean is over the span since
    the time before, or since the start for the first. `outputs` is time × definition asked for.
    """

    # The parts are cut out only when asked for, since that would cost a tenth of a small solve.
    __slots__ = ("_found", "_shown", "compartments", "method", "steps", "times")

    def __init__(
        self,
        compartments: tuple[str, ...],
        times: Floats,
        found: Floats,
        shown: Floats,
        steps: int,
        method: str,
    ) -> None:
        self.compartments, self.times, self.steps, self.method = compartments, times, steps, method
        self._found, self._shown = found, shown

    def __repr__(self) -> str:
        return f"Trajectory({', '.join(self.compartments)} at {self.times.size} times)"

    @property
    def states(self) -> Floats:
        return self._found[0, :, :, 0]

    @property
    def means(self) -> Floats:
        return self._found[1, :, :, 0]

    @property
    def state_sensitivities(self) -> Floats:
        return self._found[0, :, :, 1:]

    @property
    def mean_sensitivities(self) -> Floats:
        return self._found[1, :, :, 1:]

    @property
    def outputs(self) -> Floats:
        return self._by_output()[:, :, 0]

    @property
    def output_sensitivities(self) -> Floats:
        return self._by_output()[:, :, 1:]

    def _by_output(self) -> Floats:
        blocks = self._found.shape[-1]
        shape = (self.times.size, blocks, self._shown.shape[1] // blocks)
        return self._shown.reshape(shape).transpose(0, 2, 1)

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
