"""Tells a survey weight from a body's weight, or from some other quantity."""

import re
from collections.abc import Sequence

import numpy as np

from fitting.errors import quoted
from fitting.support.arrays import Floats

BODY_WEIGHTS = (35, 400)  # in kilograms or pounds
NARROW = 2.5  # few bodies differ by more than this factor, and survey weights often do
BODY = re.compile(
    r"\b(body|lbs?|pounds|kgs?|kilo\w*|stones?|birth|ideal|desired|gain|los[se]|lift\w*)\b"
    r"|\byour? (\w+ )?weigh"
)
_WEIGHT = re.compile(r"weigh|wg?h?t|pond|peso|poids|gewicht|ipw|\brak(e|ing)|post ?strat|^p?w\b")
_ONLY_WEIGHT = re.compile(r"(current )?(weight|wg?h?t|peso|poids|gewicht)")
_SAMPLED = 10_000


def is_about_the_body(names: Sequence[str]) -> bool:
    return any(BODY.search(words) and _WEIGHT.search(words) for words in map(_words, names))


def why_no_survey_weight(names: Sequence[str], values: Floats, unnamed: bool = False) -> str:
    """Why a column with these names may hold something else, as a clause, or else nothing.

    A bare code such as W1 is doubted only if `unnamed` is set.
    """
    named = [words for words in map(_words, names) if _WEIGHT.search(words)]
    if is_about_the_body(names):
        return "it seems to ask for a body's weight"
    sample = values[:: len(values) // _SAMPLED + 1]
    if not (sample := sample[sample > 0]).size or sample.min() == sample.max():
        return ""
    low, middle, high = np.percentile(sample, [5, 50, 95])
    like_bodies = BODY_WEIGHTS[0] <= middle <= BODY_WEIGHTS[1] and high <= NARROW * low
    if named:
        bare = all(map(_ONLY_WEIGHT.fullmatch, named))
        return "its numbers look like body weights" if bare and like_bodies else ""
    # Weights are commonly scaled to an average of 1, as little else is.
    if abs(sample.mean() - 1) < 0.03 and (sample % 1).any():
        return ""
    asks = any("?" in name for name in names)
    return "nothing in its name says that it is one" if unnamed or asks else ""


def weight_question(names: Sequence[str], values: Floats) -> str:
    """What to ask of a user who chose this column as the survey weight, if anything."""
    reason = why_no_survey_weight(names, values, unnamed=True)
    return reason and (
        f"Is {quoted(max(names, key=len))} really a survey weight, which says how many students a "
        f"respondent stands for? {reason.capitalize()}. If not, choose another, or do without one."
    )


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))
