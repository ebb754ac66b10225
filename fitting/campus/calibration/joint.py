"""The joint method: all the ends and every campus's wetness, in one penalised likelihood."""

from dataclasses import replace
from itertools import islice

import numpy as np

from fitting.campus.calibration.problem import CONSTRAINT_SLACK, StudyProblem
from fitting.campus.calibration.rounds import RoundLog, ScaleFit
from fitting.errors import plural
from fitting.inference.optimise.blocks import block_steps
from fitting.inference.optimise.scan import nearest_minimum
from fitting.inference.problem import Minimum
from fitting.support.arrays import Floats

_MOST_ROUNDS_PER_CORRECTION = 15


def fit_jointly(problem: StudyProblem, log: RoundLog) -> ScaleFit:
    rounds = log.rounds
    _log_round(problem, problem.start, log)
    best = _iterate(problem, problem.start, log, log.limit)
    converged = best.converged
    # The constraint and the penalty pull each wetness a little off its campus's own best value.
    # Those values are what users see, so offset the constraint while that reduces their drift.
    while converged and np.abs(drift := problem.drift(rounds[-1].wetness)).max() > CONSTRAINT_SLACK:
        problem, kept = replace(problem, offset=problem.offset - drift), len(rounds)
        best = _iterate(problem, best.values, log, _MOST_ROUNDS_PER_CORRECTION)
        remaining = np.abs(problem.drift(rounds[-1].wetness)).max()
        if not best.converged or remaining > 0.8 * np.abs(drift).max():
            del rounds[kept:]
            break
    last = len(rounds) - 1
    stop = f"Stuck after round {last}, short of the best fit."
    if converged:
        stop = f"Converged in round {last}: no step improves the fit."
    elif last == log.limit:
        stop = f"Stopped at the limit of {plural(last, 'round')}, while still improving."
    return ScaleFit(rounds, converged, stop)


def _iterate(problem: StudyProblem, start: Floats, log: RoundLog, most: int) -> Minimum:
    """Take at most this many steps, within the log's limit, and log each as a round."""
    best = Minimum(start, np.inf, converged=False)
    for best in islice(block_steps(problem, start), min(most, log.limit + 1 - len(log.rounds))):
        _log_round(problem, best.values, log)
    return best


def _log_round(problem: StudyProblem, values: Floats, log: RoundLog) -> None:
    """The round has each campus's own best wetness on the scale, free of the constraint."""
    ends, wetness = np.split(values, [problem.shared_size])
    scale, starts = problem.origin.with_ends(ends), zip(problem.campuses, wetness, strict=True)
    log.add(problem.campuses, scale, [nearest_minimum(one.on(scale), w).value for one, w in starts])
