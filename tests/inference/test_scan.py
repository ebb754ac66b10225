import numpy as np
import pytest

from fitting.inference.optimise.scan import GridScan
from fitting.inference.problem import FreeParameter, Linearised, Problem


class Formula(Problem):
    def __init__(self, values, slopes):
        self.parameters, self.values, self.slopes = {"x": FreeParameter(0.1, 0, 1)}, values, slopes

    def data_residuals(self, at):
        return Linearised(np.array(self.values(at[0])), np.array(self.slopes(at[0]))[:, None])


def scan(values, slopes):
    return GridScan(Formula(values, slopes), np.linspace(0, 1, 9).tolist())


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
    found = scan(lambda x: [10 * (x - centre)], lambda x: [10])
    assert found.best.value == pytest.approx(best, abs=1e-8)
    assert found.at_bound == (best in (0, 1))
    assert found.interval(4) == pytest.approx(interval, abs=1e-6)
    assert not found.is_disconnected(4)


def test_the_lower_of_two_minima_wins_and_the_interval_spans_both():
    found = scan(lambda x: [100 * (x - 0.2) * (x - 0.8), x - 0.8], lambda x: [100 * (2 * x - 1), 1])
    assert found.best.value == pytest.approx(0.8, abs=1e-8)
    low, high = found.interval(1)
    assert (low < 0.2, high > 0.8, found.is_disconnected(1)) == (True, True, True)
    assert found.interval(0.1)[0] > 0.7


def test_a_flat_objective_rules_nothing_out():
    flat = scan(lambda x: [1.0], lambda x: [0.0])
    assert (flat.interval(4), flat.is_disconnected(4)) == ((0, 1), False)
