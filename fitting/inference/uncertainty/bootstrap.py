"""The bootstrap: an estimator applied to many resampled versions of a problem."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from fitting.errors import ComputationError
from fitting.inference.problem import Problem
from fitting.support.arrays import Floats, stream
from fitting.support.executor import Executor

AnyProblem = TypeVar("AnyProblem", bound=Problem)


class BootstrapKey:
    """The base of a job's settings, whose repr is part of the key of its bootstrap checkpoints."""

    def __repr__(self) -> str:
        # Any other text would lose track of the checkpoints that users have stored.
        return f"Plan({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"


def bootstrap(
    problem: AnyProblem,
    estimator: Callable[[AnyProblem], Floats | None],
    count: int,
    seed: tuple[int, ...],
    executor: Executor,
) -> Floats:
    """The estimates from `count` replicates, along the first axis.

    A replicate is left out if the estimator gives None or raises ComputationError. Each has its own
    random stream, which is keyed by `seed` and its number, so any workers give the same result.
    """

    def draw(number: int) -> Any:
        with contextlib.suppress(ComputationError):
            if (estimate := estimator(problem.resampled(stream(*seed, number)))) is not None:
                return estimate.tolist()
        return None

    return np.array([one for one in executor.draws("Bootstrapping", draw, count) if one])
