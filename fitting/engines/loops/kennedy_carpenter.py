"""One step of Kennedy and Carpenter's implicit Runge-Kutta pair of orders 4 and 3, for stiffness.

It is L-stable, and every stage solves with the same matrix: I − h·GAMMA·J, with the exact Jacobian
J. That matrix serves each block of sensitivities too.
"""

import numpy as np

from fitting.engines.loops.native import CHANGE, Integers, Reals, allocating, call, compiled
from fitting.engines.loops.system import (
    ERRORS,
    INTEGRAL,
    K1,
    K6,
    K7,
    TRIAL,
    History,
    Z,
    evaluate,
    squared_error,
)

# The error goes as this power of the step.
ORDER = 4

STAGES, GAMMA = 6, 1 / 4
A = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 4, GAMMA, 0, 0, 0, 0],
        [8611 / 62500, -1743 / 31250, GAMMA, 0, 0, 0],
        [5012029 / 34652500, -654441 / 2922500, 174375 / 388108, GAMMA, 0, 0],
        [15267082809 / 155376265600, -71443401 / 120774400, 730878875 / 902184768,
         2285395 / 8070912, GAMMA, 0],
        [82889 / 524892, 0, 15625 / 83664, 69875 / 102672, -2260 / 8211, GAMMA],
    ]
)  # fmt: skip
EMBEDDED = np.array(
    [4586570599 / 29645900160, 0, 178811875 / 945068544, 814220225 / 1159782912,
     -3700637 / 11593932, 61727 / 225920]
)  # fmt: skip
C, E, Q = A.sum(axis=1), A[-1] - EMBEDDED, A[-1] @ A

MOST_ITERATIONS = 10
NEWTON_TOLERANCE = 0.01


@allocating
def attempt(
    model: int, time: float, h: float, work: Reals, size: int, values: Reals, seeds: Reals,
    past: History, rtol: float, atol: float,
) -> bool:  # fmt: skip
    """From Z and its slope K1, fill TRIAL, its slope K7 and its ERRORS. False if a stage fails."""
    width, trial, errors, known = work.shape[1], work[TRIAL], work[ERRORS], work[K7]
    matrix, pivots = _factorised(model, time, h, work[Z], size, values)
    for stage in range(1, STAGES):
        slope = work[K1 + stage]
        for i in range(width):
            known[i] = work[Z, i]
            for earlier in range(stage):
                known[i] += h * A[stage, earlier] * work[K1 + earlier, i]
            trial[i] = work[Z, i] if stage == 1 else trial[i]
        for iteration in range(MOST_ITERATIONS):
            evaluate(model, CHANGE, time + C[stage] * h, trial, values, seeds, past, slope)
            for i in range(width):
                errors[i] = known[i] + h * GAMMA * slope[i] - trial[i]
            _solve(matrix, pivots, errors)
            for i in range(width):
                trial[i] += errors[i]
            if squared_error(work, size, width // size, rtol, atol) < NEWTON_TOLERANCE**2:
                break
            if iteration == MOST_ITERATIONS - 1:
                return False
        # Evaluating the model again would multiply what error is left by the stiff rates.
        for i in range(width):
            slope[i] = (trial[i] - known[i]) / (h * GAMMA)
    for i in range(width):
        work[K7, i], errors[i] = work[K6, i], 0.0
        for stage in range(STAGES):
            errors[i] += h * E[stage] * work[K1 + stage, i]
    # Without this, parts that have long decayed would hold the step back.
    _solve(matrix, pivots, errors)
    return True


@allocating
def _factorised(
    model: int, time: float, h: float, z: Reals, size: int, values: Reals
) -> tuple[Reals, Integers]:
    """The LU factors of the stages' matrix. The model's tangents along each state give J."""
    along, tangents = np.zeros((size + 1, size)), np.zeros((size + 1, size))
    matrix, pivots = np.zeros((size, size)), np.zeros(size, dtype=np.int64)
    for i in range(size):
        along[0, i], along[i + 1, i] = z[i], 1.0
    call(model, CHANGE, time, 0.0, along, values, np.zeros((size, values.size)), size, tangents)
    for i in range(size):
        for j in range(size):
            # An infinite slope, as of a root at 0, is left for the iteration to cope with.
            matrix[i, j] = -h * GAMMA * tangents[j + 1, i] if abs(tangents[j + 1, i]) < 1e300 else 0
        matrix[i, i] += 1.0
    for column in range(size):
        pivots[column] = column
        for row in range(column + 1, size):
            if abs(matrix[row, column]) > abs(matrix[pivots[column], column]):
                pivots[column] = row
        pivot = pivots[column]
        for j in range(size):
            matrix[column, j], matrix[pivot, j] = matrix[pivot, j], matrix[column, j]
        for row in range(column + 1, size):
            if matrix[row, column] != 0.0:
                matrix[row, column] /= matrix[column, column]
                for j in range(column + 1, size):
                    matrix[row, j] -= matrix[row, column] * matrix[column, j]
    return matrix, pivots


@compiled
def _solve(matrix: Reals, pivots: Integers, vector: Reals) -> None:
    size = pivots.size
    for at in range(0, vector.size, size):
        for i in range(size):
            vector[at + i], vector[at + pivots[i]] = vector[at + pivots[i]], vector[at + i]
            for j in range(i):
                vector[at + i] -= matrix[i, j] * vector[at + j]
        for i in range(size - 1, -1, -1):
            for j in range(i + 1, size):
                vector[at + i] -= matrix[i, j] * vector[at + j]
            vector[at + i] /= matrix[i, i]


@compiled
def accumulate(work: Reals, h: float) -> None:
    for i in range(work.shape[1]):
        work[INTEGRAL, i] += h * work[Z, i]
        for stage in range(STAGES):
            work[INTEGRAL, i] += h * h * Q[stage] * work[K1 + stage, i]


@compiled
def find_quartic_term(work: Reals, h: float) -> None:
    """Set it to zero, since a cubic is as accurate as this method's error estimate."""
    for i in range(work.shape[1]):
        work[ERRORS, i] = 0.0


@compiled
def limited_by_stability(work: Reals, size: int) -> bool:
    return False
