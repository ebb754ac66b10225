"""A model's flows as a Markov chain in continuous time, simulated exactly."""

from collections.abc import Callable, Mapping

import numpy as np

from fitting.engines.codegen import compiler
from fitting.engines.codegen.lowering import lower, reject_operator
from fitting.engines.loops import gillespie
from fitting.engines.loops.stepping import PHASE, RECORD
from fitting.engines.ode.discontinuities import Discontinuities
from fitting.engines.ode.timeline import build_timeline
from fitting.engines.simulation import values_under
from fitting.engines.stochastic.counts import bad_rate, whole_starts
from fitting.errors import ComputationError, InputError, quoted
from fitting.language.model import Model
from fitting.support.arrays import Floats, stream

# The default cap is the larger of USUAL_CAP and CAP_FACTOR times the starting population.
USUAL_CAP, CAP_FACTOR = 10_000_000, 10
MAX_EVENTS = 2_000_000_000
# Events × flows between two pauses: about a tenth of a second.
_WORK = 20_000_000
_ENGINE = "the gillespie engine"


class MarkovChain:
    """The Gillespie engine for one model and grid of times. `cap` limits each compartment."""

    def __init__(self, model: Model, times: Floats, seed: int, cap: float | None = None) -> None:
        reject_operator(model, "neighbours", _ENGINE, 'Use `engine="network"`.')
        reject_operator(
            model, "delay", _ENGINE, 'Write it as a chain of stages, or use `engine="ode"`.'
        )
        self._lowered = lowered = lower(model, [flow.rate.tree for flow in model.flows.values()])
        for flow, rate in zip(model.flows.values(), lowered.outputs, strict=True):
            if lowered.uses_time([rate]):
                raise InputError(
                    f"{_ENGINE} cannot run a rate that varies smoothly with time, as "
                    f"{quoted(flow.rate.text)} does.",
                    'Use switches, "a if t < tau else b", or `engine="ode"`.',
                    flow.rate.location,
                )
        self.model, self.times, self._seed, self._cap = model, times, seed, cap
        self._timeline = build_timeline(model, times, start=times[0])
        place = {name: index for index, name in enumerate(model.compartments)}
        needs = [
            (index, place[name], amount)
            for index, flow in enumerate(model.flows.values())
            for name, amount in flow.sources.items()
        ]
        self._needs = np.array(needs, dtype=np.uint32).reshape(-1, 3)
        nets = [flow.net for flow in model.flows.values()]
        self._gains = np.zeros((len(nets), max(map(len, nets), default=0)))
        self._changed = np.zeros(self._gains.shape, dtype=np.uint32)
        for row, net in enumerate(nets):
            self._changed[row, : len(net)] = [place[name] for name in net]
            self._gains[row, : len(net)] = list(net.values())

    def prepared(self, setting: Mapping[str, float]) -> Callable[[int], Floats]:
        """A function from a run's number to its states, as time × compartment."""
        model, values, line = self.model, values_under(self.model, setting), self._timeline
        starts, parameters = whole_starts(model, values, "gillespie"), values[None]
        if self._lowered.switches:
            moving = Discontinuities(self._lowered, line)
            line, parameters, _, _ = moving.run(parameters, np.empty((1, 0, values.size)))
        phases, records = (line.events[:, column].copy() for column in (PHASE, RECORD))
        cap = float(self._cap or max(USUAL_CAP, CAP_FACTOR * starts.sum()))
        address, advance = compiler.model_address(self._lowered), compiler.loop("gillespie")
        allowed = _WORK // (len(model.flows) + 4)

        def run(number: int) -> Floats:
            random, state = stream(self._seed, number), starts.copy()
            rates = np.zeros(len(model.flows))
            clock = np.array([line.stops[0], random.standard_exponential(), 0])
            out, events = np.empty((self.times.size, state.size)), 0
            while True:
                before = clock[gillespie.NOW]
                status, made, fault = advance(
                    address, random, line.stops, phases, records, line.impulses, parameters,
                    self._needs, self._changed, self._gains, cap, allowed, clock, state, rates, out,
                )  # fmt: skip
                time, events = clock[gillespie.NOW], events + made
                if status == gillespie.FINISHED:
                    return out
                if status != gillespie.PAUSED or events >= MAX_EVENTS or time == before:
                    raise self._failure(status, fault, time, rates, cap)

        return run

    def _failure(
        self, status: int, fault: int, time: float, rates: Floats, cap: float
    ) -> Exception:
        model, when = self.model, f"t = {time:.6g}"
        if status == gillespie.BAD_RATE:
            return bad_rate(model, fault, rates[fault], time)
        if status == gillespie.RUNAWAY:
            return ComputationError(
                f"{quoted(list(model.compartments)[fault])} passed the cap of {cap:,.0f} at "
                f"{when}, so the population seems to run away.",
                "Check the flows that feed it, shorten the run, or raise `cap=`.",
                model.source,
            )
        if status == gillespie.PAUSED:
            return ComputationError(
                f"a run needs over the limit of {MAX_EVENTS:,} events, and got to {when}. The "
                f"fastest flow is {quoted(list(model.flows)[np.argmax(rates)])}.",
                'With so many events, randomness hardly matters: use `engine="ode"`.',
                model.source,
            )
        impulse = model.source.at(f"impulse {quoted(list(model.impulses)[fault])}")
        if status == gillespie.NEGATIVE_IMPULSE:
            return ComputationError(
                f"takes more than a compartment holds at {when}.",
                'Limit it with max(), as in "max(-S, -50)".',
                impulse,
            )
        return InputError(
            f"adds a fractional amount at {when}, which {_ENGINE} cannot run.",
            'Add whole numbers, or use `engine="ode"`.',
            impulse,
        )
