"""Released attributes that have better names still give the same values."""

from operator import attrgetter

import pytest

import fitting
from tests.support import SCHOOL_17


@pytest.fixture(scope="module")
def results():
    scale = fitting.calibrate(fitting.synthesize(campuses=6, misfit=0.1), folds=0)
    evaluation = fitting.evaluate(SCHOOL_17, change_year=3)[0]
    return {"calibration": scale, "fit": scale[0], "evaluation": evaluation}


@pytest.mark.parametrize(
    ("result", "earlier", "present"),
    [
        ("calibration", "misfit", "discrepancy"),
        ("fit", "scale.study.misfit", "scale.study.discrepancy"),
        ("fit", "scale_doubt", "calibration_uncertainty"),
        ("fit", "lasting_dispersion", "study_dispersion"),
        ("fit", "likelihood.allowance", "likelihood.threshold"),
        ("evaluation", "allowance", "threshold"),
        ("evaluation", "swings", "overdispersion"),
        ("evaluation", "own.periods", "history.periods"),
    ],
)
def test_an_earlier_name_gives_the_same_value(results, result, earlier, present):
    old, new = attrgetter(earlier, present)(results[result])
    assert old is not None
    assert old == new
