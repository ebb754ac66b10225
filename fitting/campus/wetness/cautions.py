"""The warnings that a result can carry. None quotes a share, so a report may show them all."""

import re
from collections.abc import Mapping

UNUSUAL = (
    "This campus's mix of drinkers is unusual for the scale, so its wetness compares poorly with "
    "other campuses'. The results still start from its own mix."
)
IMPLAUSIBLE = (
    "This survey does not look like a college population sorted into these groups, so its wetness "
    "cannot be compared with other campuses'. The results start from its own mix, but are rough."
)
SHARES_MISSED = (
    "The model's share of some group is over 5 points from the survey's. The model takes that for "
    "chance variation between years. Another year's survey would show whether the gap lasts."
)
COMPARISON_UNUSUAL = (
    "The comparison campus has an unusual mix of drinkers, so a change in its wetness may not "
    "mean the same as one here."
)
ONLY_DRINKERS = (
    "Next to nobody in this survey abstains. Were only drinkers surveyed? If so, add the "
    "abstainers: the model needs all students, and without them the campus looks far too wet."
)
FEW_POSTERIOR_DRAWS = (
    "The sampler fell short of the draws that intervals at this level need, so the figures are "
    "rough. Another seed will show how far they move. If the level is over 99%, lower it."
)
COVARIATE_ASSUMED = (
    "The campus's own {} is not given, so the study's mean stands in for it. To use its own, give "
    "a survey that has that column."
)
EXTRAPOLATED = "A scenario takes {} beyond the study's range, where the regression is untested."
SUBSET_REGRESSION = "The regression is for campuses where {}. It may not hold for others."

DOES_NOT_FIT = (
    "The shared scale does not fit this survey: no wetness on it gives this mix of drinkers, so "
    "its figures are unreliable. A fit with the campus's own rates allows for that."
)
UNDETERMINED = "On the shared scale this survey rules out neither a wetness of 0 nor one of 1."
AT_DRY_END = (
    "The estimate is on the lower bound of the scale, so its interval is one-sided. The campus may "
    "be drier than the scale can show."
)
AT_WET_END = (
    "The estimate is on the upper bound of the scale, so its interval is one-sided. The campus may "
    "be wetter than the scale can show."
)
YEARS_DIFFER = (
    "The years differ from one another by more than chance, and one wetness for all of them hides "
    "that. To measure a change that came in a known year, use `evaluate(change_year=YEAR)`."
)
BROKEN_INTERVAL = (
    "Separate stretches of the scale fit about equally well. The estimate lies in only one of "
    "them, so go by the interval, which spans them all."
)
UNTESTED = (
    "With only two groups the fit cannot be tested: a wetness can be found to match them whether "
    "or not the model is right."
)
NOBODY_DRINKS = (
    "New students were assumed to be like those surveyed, who all abstain, so nobody in the model "
    "ever starts to drink. Give an intake with some drinkers in it."
)
SHORT_STAY = (
    "A leaving rate above 1 means that students stay less than a year. It is a rate, not a length "
    "of stay: for four years, give 0.25."
)
TINY_PERCENTAGE = "A percentage below 1, as in {}, changes next to nothing. For a fifth, give 20."
TINY_PERCENTILE = "A percentile below 1 is the very driest campus. For the driest quarter, give 25."
WETTER_TARGET = "The campus is already drier than a target, so that scenario makes it wetter."
MAYBE_WETTER_TARGET = (
    "The campus may already be drier than a target, so that scenario could make it wetter."
)
CAPPED = "A scenario would take wetness past 1, the end of the scale, so it was held at 1."
NOTHING_TO_CUT = "At a wetness of 0 a percentage cut changes nothing."
SIMULATED_SCALE = "This scale comes from simulated data. Do not use it for a real campus."
NOT_CONVERGED = "The calibration of this scale did not converge, so do not rely on its ranges."
RANGES_UNDETERMINED = (
    "With no ridge penalty (`restraint=0`) the data cannot determine this scale's ranges: they are "
    "where a search happened to stop, and the intervals do not allow for that. Calibrate by the "
    "joint method."
)
NO_BETTER = (
    "On campuses left out, the calibrated scale does no better than the one it started from. This "
    "study gives no reason to change scale."
)
FEW_DRAWS = "The bootstrap has too few draws for intervals at this level. For 95%, use 200 or so."
STUDY_MISSED = (
    "Even on the calibrated scale, the model misses most campuses by over 5 points in some group. "
    "The intervals allow for that."
)
OUTLIER = "it fits the model so much worse than the others that it would distort the scale."
UNRELIABLE_START = "This scale started from an unreliable one, and still partly depends on it."
START_NOT_HELD_OUT = (
    "The starting scale was fitted to some of these campuses, so cross-validation favours it."
)

GOAL_NOT_COUNTED = (
    "The survey does not count the goal's groups by themselves, so their share is the model's "
    "alone. To aim at a figure that the survey reports, name its whole group, as in problem+binge."
)
SURVEY_DISAGREES = (
    "The survey's own share and the model's lie on opposite sides of the goal. The plan goes by "
    "the model's."
)
MAY_BE_OUT_OF_REACH = "On other plausible assumptions or scales, no cut reaches this goal."
MAY_BE_IN_REACH = "On other plausible assumptions or scales, a cut does reach this goal."
HARD_TO_DETECT = "So small a change is hard for any survey to show. Add years, or aim further."
FEW_RESPONDENTS = (
    "With under 30 respondents a year the power is only rough, and they may not stand for the "
    "campus. Survey more if you can."
)
SAMPLE_TOO_SMALL = (
    "This survey strays from the model by more than chance. If later ones do too, the least number "
    "of respondents will not have the stated power. Plan for more years on each side."
)
CHANGE_DOES_NOT_FIT = (
    "The shared scale does not fit this survey on one side of the change, so its test is "
    "unreliable. A fit with own rates allows for that."
)
COMPARISON_DOES_NOT_FIT = (
    "The shared scale does not fit the comparison campus's survey, so its test is "
    "unreliable. A fit with own rates allows for that."
)
PERIOD_UNDETERMINED = (
    "On one side of the change, the shared scale rules out neither a wetness of 0 nor one of 1."
)
PERIOD_AT_BOUND = (
    "An estimate is on a bound of the scale, which cannot show any change beyond it. The true "
    "change may differ by more than the interval says."
)
PERIOD_UNSTEADY = (
    "Years on the same side of the change differ by more than chance. A trend, or a change in "
    "another year, may be what the change shows."
)
OTHER_YEARS = (
    "The two campuses were surveyed in different years, so a trend that they share is removed "
    "only in part."
)
DISPERSION_UNKNOWN = (
    "One survey of two groups on each side cannot show how much years vary by themselves, so the "
    "test allows for sampling error alone."
)


def applicable(warnings: Mapping[str, bool]) -> tuple[str, ...]:
    return tuple(text for text, holds in warnings.items() if holds)


def of_subgroup(warning: str) -> str:
    """A warning about a campus, as it reads for a subgroup. A routine note stays one."""
    return type(warning)(re.sub(r"\b(This|[Tt]he) campus\b", r"\1 subgroup", warning))
