import numpy as np
import pytest

from fitting.reporting.views.sections.disclosure import hidden_cells


@pytest.mark.parametrize(
    ("counts", "hidden"),
    [
        ([5, 0, 9, 20], [0, 0, 0, 0]),
        ([4, 0, 20, 9], [1, 0, 0, 1]),
        ([3, 4, 20, 9], [1, 1, 0, 0]),
        ([1, 1, 20, 9], [1, 1, 0, 1]),
        ([0, 3, 0, 0], [1, 1, 1, 1]),
    ],
)
def test_a_small_count_cannot_be_found_by_subtraction(counts, hidden):
    assert hidden_cells(np.array([counts], dtype=float)).tolist() == [hidden]
