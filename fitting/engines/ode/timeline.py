"""The times at which the solver must stop, and what happens at each."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitting.engines.loops.stepping import PHASE, RECORD
from fitting.errors import InputError, quoted
from fitting.language.model import Model
from fitting.support.arrays import Floats

MAX_IMPULSES = 1_000_000
# Times this close, relative to their size, are one time: 3 × 0.1 must meet 0.3.
_SAME_TIME = 1e-12


@dataclass(frozen=True)
class Timeline:
    """The solver's stops, and what happens at each.

    At a stop the parameters change first, then impulses act, then the state is recorded. A row of
    `events` has the phase that holds from that stop on, the index into `times`, the jump in the
    derivative, and the lag that carries the jump. The last three are -1 if there is none.
    """

    times: Floats
    stops: Floats
    events: NDArray[np.int64]
    impulses: NDArray[np.bool_]  # stop × impulse


def build_timeline(
    model: Model, times: ArrayLike, change_times: ArrayLike = (), start: float = 0.0
) -> Timeline:
    recorded = _checked_times(times, "times", start)
    if not recorded.size:
        raise InputError("none are given.", "Give at least one.", option="times")
    changes = _checked_times(change_times, "change_times", start)
    horizon = float(recorded[-1] + _SAME_TIME * abs(recorded[-1]))
    changes = changes[changes <= horizon]
    impulse_times = [_impulse_times(model, name, start, horizon) for name in model.impulses]

    stops = distinct_times(np.concatenate([[start], recorded, changes, *impulse_times]))

    def stop_of(moments: Floats) -> NDArray[np.intp]:
        return np.searchsorted(stops, moments, side="right") - 1

    events = np.full((stops.size, 4), -1, dtype=np.int64)
    events[stop_of(recorded), RECORD] = np.arange(recorded.size)
    events[:, PHASE] = np.searchsorted(stop_of(changes), np.arange(stops.size), side="right")
    impulses = np.zeros((stops.size, len(impulse_times)), dtype=np.bool_)
    for column, moments in enumerate(impulse_times):
        impulses[stop_of(moments), column] = True
    recorded.flags.writeable = False
    return Timeline(recorded, stops, events, impulses)


def distinct_times(times: Floats) -> Floats:
    """The times in order, keeping only the first of any that differ by rounding alone."""
    ordered = np.unique(times)
    return np.asarray(ordered[np.r_[True, ~same_time(ordered[:-1], ordered[1:])]])


def same_time(first: Floats, second: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.abs(second - first) <= _SAME_TIME * np.abs(first))


def _checked_times(times: ArrayLike, option: str, start: float) -> Floats:
    remedy = f"Give a list of numbers from {start:g} on, in increasing order and without repeats."
    try:
        array = np.array(times, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError("not numbers.", remedy, option=option) from None
    if array.ndim > 1 or not np.isfinite(array).all() or not (array >= start).all():
        raise InputError(
            f"not a flat list of finite times from {start:g} on.", remedy, option=option
        )
    if (unordered := (np.diff(array) < 0) | same_time(array[:-1], array[1:])).any():
        first = int(np.argmax(unordered))
        raise InputError(
            f"{array[first + 1]:g} comes after {array[first]:g}.", remedy, option=option
        )
    return array


def _impulse_times(model: Model, name: str, start: float, horizon: float) -> Floats:
    impulse = model.impulses[name]
    if impulse.every is None:
        return np.array([time for time in impulse.at if start <= time <= horizon])
    if (horizon - start) / impulse.every > MAX_IMPULSES:
        raise InputError(
            f"acts more than {MAX_IMPULSES:,} times by t = {horizon:g}.",
            "Shorten the run, or write it as a flow.",
            model.source.at(f"impulse {quoted(name)}"),
        )
    first = math.floor((start + _SAME_TIME * abs(start)) / impulse.every) + 1.0
    return impulse.every * np.arange(first, math.floor(horizon / impulse.every) + 1)
