"""One step of Tsitouras's (2011) explicit Runge-Kutta pair of orders 5 and 4."""

from fitting.engines.loops.native import CHANGE, Reals, call, compiled
from fitting.engines.loops.system import (
    DELAYED,
    ERRORS,
    INTEGRAL,
    K1,
    K2,
    K3,
    K4,
    K5,
    K6,
    K7,
    SIMD_WIDTH,
    TRIAL,
    History,
    Z,
    evaluate,
)

# The error goes as this power of the step.
ORDER = 5
# With up to this many compartments, a model's own code goes through the stages, with its states in
# registers. A larger one would be slow to compile that way.
SMALL_MODEL = 16

C2, C3, C4, C5 = 0.161, 0.327, 0.9, 0.9800255409045097
A21 = 0.161
A31, A32 = -0.008480655492356989, 0.335480655492357
A41, A42, A43 = 2.8971530571054935, -6.359448489975075, 4.3622954328695815
A51, A52, A53 = 5.325864828439257, -11.748883564062828, 7.4955393428898365
A54 = -0.09249506636175525
A61, A62, A63 = 5.86145544294642, -12.92096931784711, 8.159367898576159
A64, A65 = -0.071584973281401, -0.028269050394068383
B1, B2, B3 = 0.09646076681806523, 0.01, 0.4798896504144996
B4, B5, B6 = 1.379008574103742, -3.290069515436081, 2.324710524099774
E1, E2, E3 = -0.001780011052225777, -0.0008164344596567469, 0.007880878010261995
E4, E5, E6, E7 = -0.1447110071732629, 0.5823571654525552, -0.45808210592918697, 1 / 66
# The weights of the quartic term, which makes the dense output accurate to fourth order.
D1, D2, D3, D4 = -1.0530884977290216, 0.1017, 2.490627285651253, -16.548102889244902
D5, D6, D7 = 47.37952196281928, -34.87065786149661, 2.5
# For a model's own code: when each stage is, and its weights on the slopes before it.
TIMES = (0.0, C2, C3, C4, C5, 1.0, 1.0)
WEIGHTS = (
    (),
    (A21,),
    (A31, A32),
    (A41, A42, A43),
    (A51, A52, A53, A54),
    (A61, A62, A63, A64, A65),
    (B1, B2, B3, B4, B5, B6),
)
# The same method applied to the extra states q' = z gives q += h·z + h²·Σ Q·k, with Q = B·A.
Q1, Q2, Q3, Q4, Q5 = B1, B2 * (1 - C2), B3 * (1 - C3), B4 * (1 - C4), B5 * (1 - C5)


@compiled
def attempt(
    model: int, time: float, h: float, work: Reals, size: int, values: Reals, seeds: Reals,
    past: History, rtol: float, atol: float,
) -> bool:  # fmt: skip
    """From Z and its slope K1, fill TRIAL, its slope K7 and its ERRORS."""
    z, trial, errors, k1, k2 = work[Z], work[TRIAL], work[ERRORS], work[K1], work[K2]
    k3, k4, k5, k6, k7 = work[K3], work[K4], work[K5], work[K6], work[K7]
    stage_by_stage = DELAYED or SIMD_WIDTH > 1 or size > SMALL_MODEL
    if stage_by_stage:
        for i in range(z.size):
            trial[i] = z[i] + h * A21 * k1[i]
        evaluate(model, CHANGE, time + C2 * h, trial, values, seeds, past, k2)
        for i in range(z.size):
            trial[i] = z[i] + h * A31 * k1[i] + h * A32 * k2[i]
        evaluate(model, CHANGE, time + C3 * h, trial, values, seeds, past, k3)
        for i in range(z.size):
            trial[i] = z[i] + h * A41 * k1[i] + h * A42 * k2[i] + h * A43 * k3[i]
        evaluate(model, CHANGE, time + C4 * h, trial, values, seeds, past, k4)
        for i in range(z.size):
            trial[i] = z[i] + h * A51 * k1[i] + h * A52 * k2[i] + h * A53 * k3[i] + h * A54 * k4[i]
        evaluate(model, CHANGE, time + C5 * h, trial, values, seeds, past, k5)
        for i in range(z.size):
            early = z[i] + h * A61 * k1[i] + h * A62 * k2[i] + h * A63 * k3[i]
            trial[i] = early + h * A64 * k4[i] + h * A65 * k5[i]
        evaluate(model, CHANGE, time + h, trial, values, seeds, past, k6)
    else:
        call(model, CHANGE, time, h, z, values, seeds, seeds.shape[0], k1)
    for i in range(z.size):
        early = B1 * k1[i] + B2 * k2[i] + B3 * k3[i]
        trial[i] = z[i] + h * (early + B4 * k4[i] + B5 * k5[i] + B6 * k6[i])
    if stage_by_stage:
        evaluate(model, CHANGE, time + h, trial, values, seeds, past, k7)
    for i in range(z.size):
        # The newest slope is added last, since the rest need not wait for it.
        early = E1 * k1[i] + E2 * k2[i] + E3 * k3[i] + E4 * k4[i] + E5 * k5[i] + E6 * k6[i]
        errors[i] = h * early + h * E7 * k7[i]
    return True


@compiled
def accumulate(work: Reals, h: float) -> None:
    """Add the step's integral of the state to the row INTEGRAL."""
    for i in range(work.shape[1]):
        early = Q1 * work[K1, i] + Q2 * work[K2, i] + Q3 * work[K3, i]
        slope = early + Q4 * work[K4, i] + Q5 * work[K5, i]
        work[INTEGRAL, i] += h * (work[Z, i] + h * slope)


@compiled
def find_quartic_term(work: Reals, h: float) -> None:
    """Write the quartic term of the step's dense output into the row ERRORS."""
    for i in range(work.shape[1]):
        early = D1 * work[K1, i] + D2 * work[K2, i] + D3 * work[K3, i] + D4 * work[K4, i]
        work[ERRORS, i] = h * (early + D5 * work[K5, i] + D6 * work[K6, i] + D7 * work[K7, i])


@compiled
def limited_by_stability(work: Reals, size: int) -> bool:
    """Whether the step is as long as the fastest decay, so that stability is what limits it.

    The last two stages are at one time, so their difference measures that rate of decay.
    """
    slopes = states = 0.0
    for i in range(size):
        early = (B1 - A61) * work[K1, i] + (B2 - A62) * work[K2, i] + (B3 - A63) * work[K3, i]
        late = (B4 - A64) * work[K4, i] + (B5 - A65) * work[K5, i] + B6 * work[K6, i]
        slopes, states = slopes + (work[K7, i] - work[K6, i]) ** 2, states + (early + late) ** 2
    return slopes > 0.25 * states
