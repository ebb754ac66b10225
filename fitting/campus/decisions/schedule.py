"""A policy's changes, as phases in which every parameter of the model is constant."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fitting.arrays import Floats
from fitting.campus import college
from fitting.campus.assumptions import Assumptions
from fitting.campus.decisions.changes import INTAKE, LEAVING, WETNESS, Change, Policy
from fitting.campus.dynamics import Conditions, Dynamics
from fitting.engines.timeline import distinct_times
from fitting.errors import InputError
from fitting.tables.survey import GROUPS
from fitting.tables.turnover import INTAKE_SLACK

# A change that phases in over a year takes this many steps, each at its midpoint's strength. The
# error goes as step² / years, so other lengths take steps in proportion to their root.
_STEPS_IN_A_YEAR = 128


class Schedule:
    """Changes act in order of their start, each on what the earlier ones left.

    Each is linear in what it changes, so one `gain` and `shift` serve any wetness and any scale.
    The first phase is the campus as it starts, even where a change comes at time 0.
    """

    def __init__(self, policy: Policy, assumptions: Assumptions, names: Sequence[str]) -> None:
        self._policy, self._assumptions = policy, assumptions
        edges = _edges(policy)
        self._change_times = tuple(edges[:-1].tolist())
        middles = np.r_[-1.0, (edges[:-1] + edges[1:]) / 2]
        column_of = {name: column for column, name in enumerate([*names, WETNESS])}
        gain, shift = (
            np.ones((middles.size, len(column_of))),
            np.zeros((middles.size, len(column_of))),
        )
        changes = sorted(policy.changes, key=lambda change: change.at)
        for change in changes:
            if change.what != INTAKE:
                columns = [column_of[name] for name in _changed_names(change)]
                factor, addition = _linear(change, middles)
                gain[:, columns] *= factor
                shift[:, columns] = shift[:, columns] * factor + addition
        # New students arrive at the start of a year, under the changes in force at that moment.
        intake = [column_of[name] for name in college.INTAKE]
        on_intake = [change for change in changes if change.what == INTAKE]
        gain[:, intake] = 0
        shift[:, intake] = _intake(on_intake, np.floor(middles), assumptions)
        self._gain, self._shift = gain[:, :-1], shift[:, :-1]
        self._wetness_gain, self._wetness_shift = gain[:, -1], shift[:, -1]

    def wetness(self, start: float) -> Floats:
        """In each phase, were the scale to go on past 1."""
        return start * self._wetness_gain + self._wetness_shift

    def yearly_means(self, dynamics: Dynamics, start: float) -> Floats:
        """Year × group."""
        wetness = np.minimum(self.wetness(start), 1.0)
        conditions = Conditions(start, self._assumptions.leaving, self._assumptions.intake)
        parameters = dynamics.parameters_along(conditions, wetness) * self._gain + self._shift
        return dynamics.phased_means(self._policy.years, self._change_times, parameters)


def _edges(policy: Policy) -> Floats:
    """The times from which the parameters change, and last the horizon."""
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


def _linear(change: Change, times: Floats) -> tuple[Floats, Floats]:
    """The factor and the addition that the change applies at each time, as columns."""
    strength = change.strength(times)[:, None]
    if change.percent is None:
        return 1 - strength, strength * np.array(change.to)
    return 1 + strength * change.percent / 100, np.zeros_like(strength)


def _intake(changes: Sequence[Change], times: Floats, assumptions: Assumptions) -> Floats:
    """Time × group. The groups that no change in force names make the shares sum to 1.

    They share freed places equally, as in the paper. They give up places in proportion to their
    size, so that a small group is not driven below zero.
    """
    shares = np.tile(assumptions.intake, (times.size, 1))
    free = np.ones(shares.shape, dtype=bool)
    for change in changes:
        columns = [GROUPS.index(group) for group in change.groups]
        factor, addition = _linear(change, times)
        shares[:, columns] = shares[:, columns] * factor + addition
        free[np.ix_(change.strength(times) > 0, np.array(columns))] = False
    for time, row, others in zip(times, shares, free, strict=True) if changes else ():
        named = row[~others].sum()
        if named > 1 + INTAKE_SLACK or (not others.any() and named < 1 - INTAKE_SLACK):
            last = [change for change in changes if change.strength(np.array([time]))][-1]
            fault = "so the others' would be negative" if others.any() else "not 1"
            remedy = (
                "Make the change smaller" if others.any() else "Make them, or leave a group out"
            )
            raise InputError(
                f"{last.place}: at year {time:g} the shares of the groups named sum to "
                f"{named:.4g}, {fault}. {remedy}."
            )
        spare = 1 - row.sum()
        if others.any() and spare >= 0:
            row[others] += spare / others.sum()
        elif row[others].any():
            row[others] *= max(1 - named, 0) / row[others].sum()
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))
