"""Cross-validation: how well a calibrated scale fits campuses that it was not fitted to."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fitting.campus.calibration.campuses import StudyCampus
from fitting.campus.calibration.problem import StudyProblem
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.shared_scale import SCAN
from fitting.inference.optimise.scan import GridScan
from fitting.support.executor import Executor


@dataclass(frozen=True)
class HeldOutScore:
    """The deviance and the sum of squared errors in the shares, over all the held-out campuses."""

    deviance: float
    sse: float


@dataclass(frozen=True)
class CrossValidation:
    """The campuses' scores on the `start` scale, and on scales `calibrated` without them.

    `gain_stderr` is the standard error of `gain`, from its variation among the campuses.
    """

    folds: int
    start: HeldOutScore
    calibrated: HeldOutScore
    gain_stderr: float
    campuses: int
    campuses_improved: int

    @property
    def gain(self) -> float:
        """The fall in the held-out deviance that calibrating brings."""
        return self.start.deviance - self.calibrated.deviance


def cross_validate(
    problem: StudyProblem, method: Callable[[StudyProblem], Scale], folds: int, executor: Executor
) -> CrossValidation:
    # Dealt out in order of wetness, so that every fold spans the scale and no seed is needed.
    ranked = sorted(problem.campuses, key=lambda one: one.wetness)

    def scores(fold: int) -> list[tuple[tuple[float, float], ...]]:
        kept = [one for rank, one in enumerate(ranked) if rank % folds != fold]
        scale = method(replace(problem, campuses=kept))
        return [(_score(one, problem.origin), _score(one, scale)) for one in ranked[fold::folds]]

    table = np.concatenate(list(executor.each("Cross-validating", scores, range(folds))))
    gains = table[:, 0, 0] - table[:, 1, 0]
    before, after = (HeldOutScore(*totals) for totals in table.sum(axis=0).tolist())
    stderr = float(gains.std(ddof=1) * np.sqrt(len(gains)))
    return CrossValidation(folds, before, after, stderr, len(gains), int(np.sum(gains > 0)))


def _score(campus: StudyCampus, scale: Scale) -> tuple[float, float]:
    best = GridScan(campus.on(scale), SCAN).best
    return best.objective, campus.sse(campus.shares(scale, best.value))
