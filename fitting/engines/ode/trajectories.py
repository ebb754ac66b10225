"""What the ODE solver returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fitting.support.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


class Trajectory:
    """The result of one solve by `OdeSolver`.

    Attributes
    ----------
    compartments : tuple of str
        The compartments, in the order of the arrays.
    times : ndarray, shape (times,)
        The times recorded.
    states, means : ndarray, shape (times, compartments)
        The state at each time, and its mean since the time before.
    outputs : ndarray, shape (times, outputs)
        The definitions that the solver was asked for.
    state_sensitivities, mean_sensitivities, output_sensitivities : ndarray
        The derivatives of those three, with one more axis for the directions.
    steps : int
        The number of steps tried.
    method : {"explicit", "implicit"}
        The method that finished the solve.

    Examples
    --------
    >>> path = fitting.OdeSolver("relapse", [1, 2]).solve()
    >>> path.to_frame().round(1)
              S    D    R
    time
    1.0   991.7  6.1  2.2
    2.0   988.6  7.5  3.9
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
        """The state at each time. At the time of an impulse, it is the state just after it."""
        return self._found[0, :, :, 0]

    @property
    def means(self) -> Floats:
        """Each compartment's mean since the time before, or for the first time since the start."""
        return self._found[1, :, :, 0]

    @property
    def state_sensitivities(self) -> Floats:
        """The derivatives of `states`, as time × compartment × direction."""
        return self._found[0, :, :, 1:]

    @property
    def mean_sensitivities(self) -> Floats:
        """The derivatives of `means`, as time × compartment × direction."""
        return self._found[1, :, :, 1:]

    @property
    def outputs(self) -> Floats:
        """The definitions that the solver was asked for, as time × output."""
        return self._by_output()[:, :, 0]

    @property
    def output_sensitivities(self) -> Floats:
        """The derivatives of `outputs`, as time × output × direction."""
        return self._by_output()[:, :, 1:]

    def _by_output(self) -> Floats:
        blocks = self._found.shape[-1]
        shape = (self.times.size, blocks, self._shown.shape[1] // blocks)
        return self._shown.reshape(shape).transpose(0, 2, 1)

    def to_frame(self) -> "pd.DataFrame":
        """The states as a DataFrame, indexed by time, with a column for each compartment."""
        import pandas as pd

        index = pd.Index(self.times, name="time")
        return pd.DataFrame(self.states, index, list(self.compartments))


@dataclass(frozen=True)
class Trajectories:
    """The results of `OdeSolver.solve_many`, one for each set of parameters.

    Attributes
    ----------
    compartments : tuple of str
        The compartments, in the order of the arrays.
    times : ndarray, shape (times,)
        The times recorded.
    states, means : ndarray, shape (sets, times, compartments)
        The state at each time, and its mean since the time before.

    Examples
    --------
    >>> paths = fitting.OdeSolver("relapse", [5]).solve_many({"beta": [0.5, 1.5]})
    >>> paths.states[:, 0, paths.compartments.index("D")].round(1)
    array([ 0.4, 65.6])
    """

    compartments: tuple[str, ...]
    times: Floats = field(repr=False)
    states: Floats = field(repr=False)
    means: Floats = field(repr=False)
