"""The sizes and bounds of a scale's rates, and the ridge penalty that holds them near their start.

The penalty's strength is the option `restraint`.
"""

import math

import numpy as np

from fitting.campus.model.college import college_model
from fitting.campus.model.scale import Scale
from fitting.support.arrays import Floats
from fitting.tables.survey import GROUPS

DEFAULT_RESTRAINT = 0.1
# The penalty is weighed against the errors in the shares of a survey of this size.
USUAL_SURVEY = 250
_LEAST_SIZE = 0.5
# With no penalty, an unidentifiable rate could grow until the solver gives up.
_MOST_SIZES = 20


def rate_sizes(scale: Scale) -> Floats:
    """Each rate's typical magnitude."""
    return np.asarray(np.maximum(np.abs(scale.ends).mean(axis=0), _LEAST_SIZE))


def ridge_sds(start: Scale, restraint: float = DEFAULT_RESTRAINT) -> Floats:
    """The penalty as a normal prior: the sd of each end, the dry and then the wet.

    At a restraint of 0.1 it is 28% of the rate's size, and at 0 it is infinite.
    """
    # A share's error of e adds about e² · respondents · groups to the deviance.
    weight = restraint * math.sqrt(USUAL_SURVEY * len(GROUPS))
    return np.tile(rate_sizes(start), 2) / weight if weight else np.full(start.ends.size, np.inf)


def starting_sds(start: Scale, restraint: float) -> Floats:
    """The uncertainty of the starting ends. A stronger penalty does not make them any truer."""
    return ridge_sds(start, min(restraint or DEFAULT_RESTRAINT, DEFAULT_RESTRAINT))


def rate_bounds(scale: Scale) -> tuple[Floats, Floats]:
    """The lower and upper bounds that the model file gives the rates."""
    parameters = college_model(scale.model_text).parameters
    low, high = np.array([(parameters[rate].min, parameters[rate].max) for rate in scale.rates]).T
    return low, high


def search_bounds(start: Scale) -> tuple[Floats, Floats]:
    """Those bounds, made finite."""
    (low, high), furthest = rate_bounds(start), _MOST_SIZES * rate_sizes(start)
    return np.maximum(low, -furthest), np.minimum(high, furthest)
