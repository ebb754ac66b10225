"""Turns a policy's changes into phases, in each of which every parameter is constant."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fitting.campus.decisions.policies.changes import INTAKE, LEAVING, WETNESS, Change, Policy
from fitting.campus.model import college
from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.dynamics import Conditions, Dynamics
from fitting.engines.ode.timeline import distinct_times
from fitting.errors import InputError
from fitting.support.arrays import Floats
from fitting.tables.survey import GROUPS
from fitting.tables.turnover import INTAKE_SLACK

# A change that phases in over a year takes this many steps, each at its midpoint's strength. The
# error goes as step² / years, so other lengths take steps in proportion to their root.
_STEPS_IN_A_YEAR = 128


class Schedule:
    """A policy as an affine map of the model's parameters in each phase.

    Changes act in order of their start, each on the result of the earlier ones. Each is affine in
    what it changes, so one `gain` and `shift` serve any wetness and any scale. The first phase is
    the campus before the policy, even if a change comes at time 0.
    """

    def __init__(self, policy: Policy, assumptions: Assumptions, names: Sequence[str]) -> None:
        self._policy, self._assumptions = policy, assumptions
        edges = _edges(policy)
        self.change_times = tuple(edges[:-1].tolist())
        middles = np.r_[-1.0, (edges[:-1] + edges[1:]) / 2]
        self.phases = middles.size
        column_of = {name: column for column, name in enumerate([*names, WETNESS])}
        shape = (middles.size, len(column_of))
        gain, shift = np.ones(shape), np.zeros(shape)
        changes = sorted(policy.changes, key=lambda change: change.at)
        for change in changes:
            if change.what != INTAKE:
                columns = [column_of[name] for name in _changed_names(change)]
                _compose(gain, shift, columns, change, middles)

        # New students arrive at the start of a year, under the changes in force at that moment.
        self._intake_columns = [column_of[name] for name in college.INTAKE]
        on_intake = [change for change in changes if change.what == INTAKE]
        self._intake = _IntakeChanges(on_intake, np.floor(middles))
        self._intake.check(assumptions.intake)
        gain[:, self._intake_columns] = 0
        shift[:, self._intake_columns] = self._intake.shares(np.array(assumptions.intake))
        self._gain, self._shift = gain[:, :-1], shift[:, :-1]
        self._wetness_gain, self._wetness_shift = gain[:, -1], shift[:, -1]
        self._wetness_stderr = sum(change.stderr * change.strength(middles) for change in changes)

    def wetness(self, start: float | Floats, error: float | Floats = 0.0) -> Floats:
        """The wetness in each phase, before clipping to 0 to 1. `error` is in standard errors."""
        return start * self._wetness_gain + self._wetness_shift + error * self._wetness_stderr

    def passes_one(self, start: float) -> bool:
        """Whether the policy would take this starting wetness above 1."""
        return bool(self.wetness(start).max() > 1 + 1e-12)

    def yearly_means(self, dynamics: Dynamics, start: float, error: float = 0.0) -> Floats:
        """The yearly means under the policy, as year × group, from this starting wetness."""
        wetness = self.wetness(start, error).clip(0, 1)
        conditions = Conditions(start, self._assumptions.leaving, self._assumptions.intake)
        parameters = dynamics.parameters_along(conditions, wetness) * self._gain + self._shift
        return dynamics.phased_means(self._policy.years, self.change_times, parameters)

    def apply_to_draws(self, parameters: Floats) -> None:
        """Apply every change but those to wetness, in place, to draw × phase × parameter."""
        intake = self._intake.shares(parameters[:, :1, self._intake_columns])
        for column in np.flatnonzero(((self._gain != 1) | (self._shift != 0)).any(axis=0)):
            parameters[..., column] *= self._gain[:, column]
            parameters[..., column] += self._shift[:, column]
        parameters[..., self._intake_columns] = intake


def _edges(policy: Policy) -> Floats:
    """The times at which phases start, followed by the end of the run."""
    moments = [float(policy.years)]
    for change in policy.changes:
        end = min(change.at + change.over, change.until or math.inf, policy.years)
        moments += [change.at, end, min(change.until or math.inf, policy.years)]
        if change.over or change.what == INTAKE:
            last = policy.years if change.what == INTAKE else end
            moments += range(math.ceil(change.at), math.ceil(last))
    phased = [change for change in policy.changes if change.over and change.what != INTAKE]
    pieces = [np.array([float(policy.years)])]
    for start, end in pairwise(distinct_times(np.array(moments)).tolist()):
        middle = (start + end) / 2
        shortest = min(
            (change.over for change in phased if 0 < middle - change.at < change.over),
            default=math.inf,
        )
        steps = max(math.ceil((end - start) * _STEPS_IN_A_YEAR / math.sqrt(shortest)), 1)
        pieces.append(np.linspace(start, end, steps, endpoint=False))
    return distinct_times(np.concatenate(pieces))


def _changed_names(change: Change) -> list[str]:
    if change.what == LEAVING:
        return [college.LEAVING[GROUPS.index(group)] for group in change.groups]
    return [change.what]


def _compose(
    gain: Floats, shift: Floats, columns: list[int], change: Change, times: Floats
) -> None:
    """Follow the map `value * gain + shift` with one more change, in place. Rows are times."""
    strength = change.strength(times)[:, None]
    if change.by is not None:
        shift[:, columns] += strength * change.by
        return
    factor = 1 - strength if change.percent is None else 1 + strength * change.percent / 100
    gain[:, columns] *= factor
    shift[:, columns] = shift[:, columns] * factor + strength * np.array(change.to or 0.0)


class _IntakeChanges:
    """A policy's changes to the shares of new students.

    The groups that no change names adjust so that the shares sum to 1. They share freed places
    equally, as in the paper. They give up places in proportion to their size, so that a small group
    is not driven below zero.
    """

    def __init__(self, changes: Sequence[Change], times: Floats) -> None:
        self._changes, self._times = changes, times
        shape = (times.size, len(GROUPS))
        self._gain, self._shift, self._named = np.ones(shape), np.zeros(shape), np.zeros(shape)
        for change in changes:
            columns = [GROUPS.index(group) for group in change.groups]
            _compose(self._gain, self._shift, columns, change, times)
            self._named[np.ix_(change.strength(times) > 0, np.array(columns))] = 1

    def check(self, intake: Sequence[float]) -> None:
        totals = np.sum((np.array(intake) * self._gain + self._shift) * self._named, axis=1)
        for time, named, row in zip(self._times, totals, self._named, strict=True):
            everyone = row.all()
            if named > 1 + INTAKE_SLACK or (everyone and named < 1 - INTAKE_SLACK):
                last = [one for one in self._changes if one.strength(np.array([time]))][-1]
                fault = "not 1" if everyone else "so the others' would be negative"
                remedy = "Make them, or leave a group out." if everyone else "Make it smaller."
                raise InputError(
                    f"at year {time:g} the shares of the groups named sum to {named:.4g}, {fault}.",
                    remedy,
                    last.location,
                )

    def shares(self, intake: Floats) -> Floats:
        """The changed shares as time × group, after any leading axes. They always sum to 1."""
        if not self._changes:
            return np.asarray(intake / intake.sum(axis=-1, keepdims=True))
        shares, free = intake * self._gain + self._shift, 1 - self._named
        others = np.einsum("...g,...g->...", shares, free)[..., None]
        spare = 1 - np.einsum("...g->...", shares)[..., None]
        gained = spare / np.maximum(free.sum(axis=1, keepdims=True), 1)
        lost = shares * np.maximum(spare / np.maximum(others, 1e-300), -1)
        shares = shares + free * np.where(spare >= 0, gained, lost)
        return np.asarray(shares / np.einsum("...g->...", shares)[..., None])
