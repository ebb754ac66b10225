"""The times at which the solver must stop, and what happens at each."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitting.arrays import Floats
from fitting.errors import InputError, quoted
from fitting.language.model import Model

MAX_IMPULSES = 1_000_000
# Times this close, relative to their size, are one time: 3 × 0.1 must meet 0.3.
_SAME_TIME = 1e-12


@dataclass(frozen=True)
class Timeline:
    """At each stop the parameters change first, then impulses act, then the state is recorded."""

    times: Floats
    stops: Floats
    phases: NDArray[np.int64]  # which parameter set holds from each stop on
    records: NDArray[np.int64]  # the index into `times` of each stop, or -1
    impulses: NDArray[np.bool_]  # stop × impulse


def build_timeline(model: Model, times: ArrayLike, change_times: ArrayLike) -> Timeline:
    recorded = _checked_times(times, "times")
    if not recorded.size:
        raise InputError("times: none are given. Give at least one.")
    changes = _checked_times(change_times, "change_times")
    horizon = float(recorded[-1]) * (1 + _SAME_TIME)
    changes = changes[changes <= horizon]
    impulse_times = [_impulse_times(model, name, horizon) for name in model.impulses]

    stops = distinct_times(np.concatenate([[0.0], recorded, changes, *impulse_times]))

    def stop_of(moments: Floats) -> NDArray[np.intp]:
        return np.searchsorted(stops, moments, side="right") - 1

    records = np.full(stops.size, -1, dtype=np.int64)
    records[stop_of(recorded)] = np.arange(recorded.size)
    impulses = np.zeros((stops.size, len(impulse_times)), dtype=np.bool_)
    for column, moments in enumerate(impulse_times):
        impulses[stop_of(moments), column] = True
    phases = np.searchsorted(stop_of(changes), np.arange(stops.size), side="right")
    recorded.flags.writeable = False
    return Timeline(recorded, stops, phases.astype(np.int64), records, impulses)


def distinct_times(times: Floats) -> Floats:
    """In order, keeping only the first of any that differ by rounding alone."""
    ordered = np.unique(times)
    return np.asarray(ordered[np.r_[True, ~_coincide(ordered)]])


def _coincide(times: Floats) -> NDArray[np.bool_]:
    """For each time but the first, whether it fails to come clearly after the one before."""
    return np.asarray(np.diff(times) <= _SAME_TIME * times[1:])


def _checked_times(times: ArrayLike, name: str) -> Floats:
    remedy = "Give a list of numbers from 0 on, in increasing order and without repeats."
    try:
        array = np.array(times, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name}: not numbers. {remedy}") from None
    if array.ndim > 1 or not np.isfinite(array).all() or (array < 0).any():
        raise InputError(f"{name}: not a flat list of finite times from 0 on. {remedy}")
    if _coincide(array).any():
        first = int(np.argmax(_coincide(array)))
        raise InputError(f"{name}: {array[first + 1]:g} comes after {array[first]:g}. {remedy}")
    return array


def _impulse_times(model: Model, name: str, horizon: float) -> Floats:
    impulse = model.impulses[name]
    if impulse.every is None:
        return np.array([time for time in impulse.at if time <= horizon])
    if horizon / impulse.every > MAX_IMPULSES:
        raise InputError(
            f"{model.source}, impulse {quoted(name)}: acts more than {MAX_IMPULSES:,} times by "
            f"t = {horizon:g}. Shorten the run, or write it as a flow."
        )
    return impulse.every * np.arange(1.0, math.floor(horizon / impulse.every) + 1)
