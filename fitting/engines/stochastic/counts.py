"""What both stochastic engines check: whole starting values, and valid rates."""

import numpy as np

from fitting.engines.overrides import starting_state
from fitting.errors import UNDEFINED, ComputationError, InputError
from fitting.language.model import Model
from fitting.support.arrays import Floats

# Counts are held as floats, which are exact up to here.
MAX_COUNT = 1e15


def whole_starts(model: Model, values: Floats, engine: str) -> Floats:
    starts = starting_state(model, values)
    for formula, start in zip(model.compartments.values(), starts, strict=True):
        if not (0 <= start <= MAX_COUNT and abs(start - round(start)) <= 1e-9 + 1e-14 * start):
            raise InputError(
                f"starts at {start:.10g}, but the {engine} engine counts individuals, so it "
                "cannot run a fractional or negative start.",
                'Give whole numbers, with rates to match, or use `engine="ode"`.',
                formula.location,
            )
    return np.round(starts)


def bad_rate(model: Model, flow: int, rate: float, time: float) -> ComputationError:
    remedy = (
        "A random run needs rates of 0 or more. Write a flow for each direction, or use max(0, "
        "...)."
        if rate < 0
        else UNDEFINED
    )
    return ComputationError(
        f"its rate is {'negative' if rate < 0 else 'not finite'} ({rate:.6g}) at t = {time:.6g}.",
        remedy,
        list(model.flows.values())[flow].rate.location,
    )
