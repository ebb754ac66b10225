import numpy as np
import pytest

from fitting.inference.optimise.scan import Profile
from fitting.inference.residuals import Linearised, Residuals
from fitting.language.model import Parameter


def profile(values, slopes):
    def evaluate(at):
        return Linearised(np.array(values(at[0])), np.array(slopes(at[0]))[:, None])

    return Profile(Residuals(evaluate, {"x": Parameter(0.1, 0, 1)}), np.linspace(0, 1, 9).tolist())


@pytest.mark.parametrize(
    ("centre", "best", "interval"),
    [
        (0.4, 0.4, (0.2, 0.6)),
        (0.5, 0.5, (0.3, 0.7)),
        (0.001, 0.001, (0, 0.201)),
        (0, 0, (0, 0.2)),
        (-0.15, 0, (0, 0.1)),
        (1.15, 1, (0.9, 1)),
    ],
)
def test_a_parabola(centre, best, interval):
    found = profile(lambda x: [10 * (x - centre)], lambda x: [10])
    assert found.best.value == pytest.approx(best, abs=1e-8)
    assert found.at_bound == (best in (0, 1))
    assert found.interval(4) == pytest.approx((*interval, False), abs=1e-6)


def test_the_deeper_of_two_valleys_wins_and_the_interval_spans_both():
    found = profile(
        lambda x: [100 * (x - 0.2) * (x - 0.8), x - 0.8], lambda x: [100 * (2 * x - 1), 1]
    )
    assert found.best.value == pytest.approx(0.8, abs=1e-8)
    low, high, broken = found.interval(1)
    assert (low < 0.2, high > 0.8, broken) == (True, True, True)
    assert found.interval(0.1).low > 0.7


def test_a_flat_score_rules_nothing_out():
    assert profile(lambda x: [1.0], lambda x: [0.0]).interval(4) == (0, 1, False)
