"""One step of Dormand and Prince's explicit Runge-Kutta pair of orders 5 and 4."""

from fitting.engines.loops.native import CHANGE, Reals, compiled
from fitting.engines.loops.system import (
    ERRORS,
    INTEGRAL,
    K1,
    K2,
    K3,
    K4,
    K5,
    K6,
    K7,
    TRIAL,
    Past,
    Z,
    evaluate,
)

# The error goes as this power of the step.
ORDER = 5

C2, C3, C4, C5 = 1 / 5, 3 / 10, 4 / 5, 8 / 9
A21 = 1 / 5
A31, A32 = 3 / 40, 9 / 40
A41, A42, A43 = 44 / 45, -56 / 15, 32 / 9
A51, A52, A53, A54 = 19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729
A61, A62, A63, A64, A65 = 9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656
B1, B3, B4, B5, B6 = 35 / 384, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84
E1, E3, E4, E5, E6, E7 = 71 / 57600, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40
# The same method applied to the extra states q' = z gives q += h·z + h²·Σ Q·k, with Q = B·A.
Q1, Q3, Q4, Q5 = B1, B3 * (1 - C3), B4 * (1 - C4), B5 * (1 - C5)
# The bulge that makes the curve through a step accurate to fourth order.
D1, D3, D4 = -12715105075 / 11282082432, 87487479700 / 32700410799, -10690763975 / 1880347072
D5, D6, D7 = 701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423


@compiled
def attempt(
    model: int, time: float, h: float, work: Reals, size: int, values: Reals, seeds: Reals,
    past: Past, rtol: float, atol: float,
) -> bool:  # fmt: skip
    """From Z and its slope K1, fill TRIAL, its slope K7 and its ERRORS."""
    # The newest slope is added last, since each stage must wait for it.
    z, trial, errors, k1, k2 = work[Z], work[TRIAL], work[ERRORS], work[K1], work[K2]
    k3, k4, k5, k6, k7 = work[K3], work[K4], work[K5], work[K6], work[K7]
    for i in range(z.size):
        trial[i] = z[i] + h * A21 * k1[i]
    evaluate(model, CHANGE, time + C2 * h, trial, values, seeds, past, k2)
    for i in range(z.size):
        trial[i] = z[i] + h * A31 * k1[i] + h * A32 * k2[i]
    evaluate(model, CHANGE, time + C3 * h, trial, values, seeds, past, k3)
    for i in range(z.size):
        trial[i] = z[i] + h * (A41 * k1[i] + A42 * k2[i]) + h * A43 * k3[i]
    evaluate(model, CHANGE, time + C4 * h, trial, values, seeds, past, k4)
    for i in range(z.size):
        trial[i] = z[i] + h * (A51 * k1[i] + A52 * k2[i] + A53 * k3[i]) + h * A54 * k4[i]
    evaluate(model, CHANGE, time + C5 * h, trial, values, seeds, past, k5)
    for i in range(z.size):
        earlier = A61 * k1[i] + A62 * k2[i] + A63 * k3[i] + A64 * k4[i]
        trial[i] = z[i] + h * earlier + h * A65 * k5[i]
    evaluate(model, CHANGE, time + h, trial, values, seeds, past, k6)
    for i in range(z.size):
        trial[i] = z[i] + h * (B1 * k1[i] + B3 * k3[i] + B4 * k4[i] + B5 * k5[i]) + h * B6 * k6[i]
    evaluate(model, CHANGE, time + h, trial, values, seeds, past, k7)
    for i in range(z.size):
        earlier = E1 * k1[i] + E3 * k3[i] + E4 * k4[i] + E5 * k5[i] + E6 * k6[i]
        errors[i] = h * earlier + h * E7 * k7[i]
    return True


@compiled
def accumulate(work: Reals, h: float) -> None:
    for i in range(work.shape[1]):
        slope = Q1 * work[K1, i] + Q3 * work[K3, i] + Q4 * work[K4, i] + Q5 * work[K5, i]
        work[INTEGRAL, i] += h * (work[Z, i] + h * slope)


@compiled
def find_bulge(work: Reals, h: float) -> None:
    for i in range(work.shape[1]):
        early = D1 * work[K1, i] + D3 * work[K3, i] + D4 * work[K4, i]
        work[ERRORS, i] = h * (early + D5 * work[K5, i] + D6 * work[K6, i] + D7 * work[K7, i])


@compiled
def held_back(work: Reals, size: int) -> bool:
    """Whether the step is as long as the fastest decay, so that stability is what limits it.

    The last two stages are at one time, so their difference measures that rate of decay.
    """
    slopes = states = 0.0
    for i in range(size):
        early = (B1 - A61) * work[K1, i] - A62 * work[K2, i] + (B3 - A63) * work[K3, i]
        late = (B4 - A64) * work[K4, i] + (B5 - A65) * work[K5, i] + B6 * work[K6, i]
        slopes, states = slopes + (work[K7, i] - work[K6, i]) ** 2, states + (early + late) ** 2
    return slopes > 0.25 * states
