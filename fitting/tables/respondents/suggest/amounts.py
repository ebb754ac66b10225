"""Reads amounts and rates that are written in words."""

import math
import re
from typing import NamedTuple

from fitting.tables.respondents.answer_text import YES_NO, is_mangled_range, means_no_answer
from fitting.tables.respondents.windows import DAYS_IN, MONTH, UNIT, YEAR, in_digits, periods_in
from fitting.tables.values.options import month_number
from fitting.tables.values.text import folded
from fitting.tables.values.years import TIME_OF_DAY

_ADVERBS = {
    "daily": "day", "everyday": "day", "nightly": "day", "weekly": "week", "biweekly": "fortnight",
    "fortnightly": "fortnight", "monthly": "month", "yearly": "year", "annually": "year",
}  # fmt: skip
# Times a month, roughly. Only whether each reaches 0 or 1 bears on a group.
_VAGUE = {
    r"(very )?(rarely|seldom|infrequently)|(almost|hardly) n?ever|not (very )?often": 0.5,
    r".*(special occasions?|holidays|celebrations)( only)?": 0.5,
    r"occasional(ly)?|sometimes|socially|(every )?now and (then|again)|1 time in a while": 1.0,
    r"(very |fairly |quite )?(often|frequent(ly)?|regular(ly)?)": 4.0,
    r"(only |on |most |every |the )*weekends?( only)?": 4.0,
    r"(almost )?always|most days.*|all the time": 20.0,
}
_DOES_NOT_DRINK = re.compile(
    r"\b(do ?n'?t|do not|does not|doesn't|never|no longer) (\w+ )?"
    r"(drink|drank|drunk|consumed?|used?)( any)?( alcohol\w*)?( beverages| drinks)?"
    r"( at all| any ?more)?\W*$"
    r"|\bnever (had|tried)( an?)?( alcohol\w*)?( drink)?( of alcohol)?\W*$"
    r"|non-? ?drinker|not a drinker|abstain|abstinent|teetotal|\bsober\b"
    r"|\b(used to|former|ex-drinker|no longer|quit|stopped|gave up)\b"
)
_NONE = re.compile(
    r"(no|none|never|nil|nothing|nope|not)\b(?! (more|less|fewer|sure|every|often|very|much|many))"
    r"|.*\b(did ?n'?t|did not|have ?n'?t|have not|do ?n'?t|do not|never) (\w+ )?"
    r"(drink|drank|drunk|had|have|binge|consume|use)"
)
_NO_ANSWER = re.compile(
    r".*\b((prefer|rather|choose|wish|want)( not| to not)|not (wish|want) to|refus|declin"
    r"|(do ?n'?t|not|can'?t|cannot) (know|remember|recall|say|want)|unsure|not sure|skip"
    r"|not applicable|does not apply|not (asked|completed|ascertained)|missing|no answer).*|\?+|idk"
)
_CODE_MARK = re.compile(
    r"^\(?(-?\d+|[a-h])(\) ?|\. | ?[=:] ?)(?=\w)|(?<=\w) ?\((\d+( points?)?)\)$"
)
_MARKUP = re.compile(r"</?[a-z][^<>]*>|&nbsp;|\*")
_FILLERS = re.compile(
    r"\b(alcoholic|standard|drinks?|beers?|glass(es)?|shots?|units?|times?|days?|nights?|x|ish"
    r"|occas\w*|about|around|approx\w*|roughly|maybe|usually|like|only|just|between|all|on|of"
    r"|almost|nearly|every|a|an|per|the|in|past|last|yes|i|drink"
    r"|have|had|used|or so)\b|[~,!()]|\.(?!\d)"
)
_SPAN = re.compile(
    r"(?:(?P<over>more than|greater than|over|above|>(?!=))|(?P<least>at least|>=|≥)"
    r"|(?P<under>less(?: often)? than|fewer than|under|below|<(?!=))"
    r"|(?P<most>up to|at most|no more than|<=|≤))? ?"
    r"(?P<numbers>\d+(?:\.\d+)?(?:(?: |-|/|to|or|and)+\d+(?:\.\d+)?)*) ?"
    r"(?:(?P<more>\+|plus|(?:or|and) (?:more|over|above|greater|up))"
    r"|(?P<less>(?:or|and) (?:less|fewer|under)))?(?: often)?"
)


class AnswerRange(NamedTuple):
    """The ends of a range. Those of a rate, such as "twice a week", are times a month."""

    low: float
    high: float
    is_rate: bool = False


def _plain(text: str) -> str:
    return in_digits(_CODE_MARK.sub("", folded(_MARKUP.sub("", text[:200]))))


def says_no_drinking(text: str) -> bool:
    """Whether this says that the student does not drink at all, which "None" need not."""
    return _DOES_NOT_DRINK.search(_plain(text)) is not None


def is_no_answer(text: str) -> bool:
    plain = _plain(text)
    unanswered = means_no_answer(text) or means_no_answer(plain) or _NO_ANSWER.fullmatch(plain)
    return bool(unanswered) and not says_no_drinking(text)


def is_refusal(text: str) -> bool:
    """Whether the student would not or could not say, as against not being asked."""
    return re.search(r"prefer|rather|refus|declin|know|sure|remember", text.lower()) is not None


def yes_or_no(text: str) -> float | None:
    """1 or 0 for an answer that starts with yes or no."""
    return YES_NO.get(re.split(r"[ ,;(-]", _plain(text))[0].rstrip(".!"))


def read_amount(text: str) -> AnswerRange | None:
    """The range that an answer such as "five or six" or "2-4 times a month" stands for."""
    plain = _plain(text)
    if is_no_answer(text) or is_mangled_range(text):
        return None
    if re.match(r"never(/| or )(almost|rarely|seldom|hardly)", plain):
        return AnswerRange(0, 1)
    if says_no_drinking(text) or (_NONE.match(plain) and " but " not in plain):
        return AnswerRange(0, 0)
    for pattern, rate in _VAGUE.items():
        if re.fullmatch(pattern, plain):
            return AnswerRange(rate, rate, is_rate=True)
    # Of "daily or almost daily" or "rarely (once a month)", any part that can be read will do.
    parts = (plain, *re.split(r" or (?=almost|nearly)|,? but |[():]|, (?=[a-z]{3})", plain))
    return next(filter(None, map(_read_part, parts)), None)


def says_more(text: str) -> bool:
    """Whether this goes on beyond an amount, as "none since Kim and I broke up" does."""
    return len(text.split()) > 4 and _read_part(_plain(text)) is None


def _read_part(text: str) -> AnswerRange | None:
    text = re.sub(
        r"\b(a )?couple( of)?\b", "2", re.sub(r"\b(a )?few\b|several|multiple", "3", text)
    )
    text = re.sub(r"(?<=\d)(?=[a-z])", " ", text)
    text = re.sub(r"[a-z]+", lambda w: f"1 a {_ADVERBS[w[0]]}" if w[0] in _ADVERBS else w[0], text)
    period = re.search(
        r"(?:\b(?:a|per|each|every|in (?:the )?(?:last|past))\b|/) ?"
        rf"(other |\d+(?:-\d+)? )?({UNIT})s?\b",
        text,
    )
    if period:
        before, after = text[: period.start()], text[period.end() :]
        text = f"{before} {'' if re.search('[0-9]', before) else 1} {after}"
    span = _SPAN.fullmatch(" ".join(_FILLERS.sub(" ", text).split()))
    if not span:
        return None
    numbers = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", span["numbers"])]
    low, high = min(numbers), max(numbers)
    if span["under"]:
        low, high = min(1, low / 2), max(low - 1, low / 2)
    elif span["most"] or span["less"]:
        low = min(1, low / 2)
    elif span["over"] or span["least"] or span["more"]:
        low, high = low + bool(span["over"]), math.inf
    if not period or (period[2] in ("day", "night") and not period[1] and high > 1):
        return AnswerRange(low, high)  # "3-4 a night" is drinks
    every = float((period[1] or "1").replace("other", "2").split("-")[-1])
    scale = MONTH / (max(every, 1) * DAYS_IN[period[2]])
    return AnswerRange(round(low * scale, 0 if low * scale > 1 else 2), high * scale, is_rate=True)


def range_behind(date: str) -> AnswerRange | None:
    """The range that a spreadsheet turned into this date, as "3-4" becomes "4-Mar"."""
    parts = re.findall(r"[a-z]+|\d+", TIME_OF_DAY.sub("", date).lower())
    ends = [int(part) if part.isdigit() else month_number(part) for part in parts if len(part) != 4]
    if not is_mangled_range(date) or len(ends) < 2 or not (ends[0] and ends[1]):
        return None
    return AnswerRange(min(ends[0], ends[1]), max(ends[0], ends[1]))


def drank_within_a_year(text: str) -> float | None:
    """1 or 0 for an answer to "When did you last drink?"."""
    plain = _plain(text)
    days = [count * DAYS_IN[unit] for count, unit in periods_in(plain)]
    if not days:
        if re.search("today|yesterday", plain):
            return 1
        return 0 if read_amount(text) == AnswerRange(0, 0) or "longer" in plain else None
    if len(days) == 1 and re.search(r"more than|over|longer|not (with)?in|>|\+|or more", plain):
        return float(days[0] < 12 * MONTH)
    return float(max(days) <= YEAR)
