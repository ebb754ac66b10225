"""Tells a question that was reworded from another question."""

import difflib
import functools
import math
import re

from fitting.tables.respondents.roles import Role
from fitting.tables.respondents.suggest.wording import Topic, read_topic
from fitting.tables.respondents.wording import gist

_LONGEST = 800
_SHORTEST_CUT = 60  # Stata cuts a label at 80 characters
_LEAST_SHARED = 0.6
_MISSPELT = 0.8
_SAME_TIME = 0.1  # four weeks will do for a month
# Markup, a question's number as in "Q12." or "3)", and a year.
_INCIDENTAL = re.compile(
    r"</?[a-z][^>]*>|&nbsp;|^(?:[A-Za-z]{1,3}\d[\w.]*[:)]?|\d+[a-z]?[.:)])\s"
    r"|\b(?:19|20)\d\d(?:[-/\u2013]\d{2,4})?\b"
)
_ITEM = re.compile(r".*\S(?: - | ?\[)([^\[]+?)\]?")
_FILLERS = frozenset(
    gist(
        "how what which when do does did is are was were have has had you your on at to for with "
        "in over and or if that this many much about please"
    ).split()
)
_FEMALE = ("wom", "fem", "gir")


@functools.lru_cache(maxsize=4096)
def words_in(wording: str) -> tuple[str, ...]:
    """A question's words, which case, punctuation, its number and a year do not change."""
    plain = _INCIDENTAL.sub(" ", wording[:_LONGEST])
    return tuple(gist(re.sub(r"[-*/]", " ", plain)).split())


def likeness(old: str, new: str) -> float:
    """The share of their words that two questions have in common."""
    before, after = set(words_in(old)), set(words_in(new))
    return len(before & after) / max(len(before | after), 1)


def asks_otherwise(old: str, new: str) -> bool:
    """Whether these are plainly two questions, by their words or by what they are about."""
    before, after = words_in(old), _respelt(words_in(new), words_in(old))
    shorter, longer = sorted((old, new), key=len)
    if before == after or (len(shorter) >= _SHORTEST_CUT and longer.startswith(shorter)):
        return False
    items = [
        words_in(found[1]) for one in (old, new) if (found := _ITEM.fullmatch(one[-_LONGEST:]))
    ]
    if len(items) == 2 and _share_little(items[0], _respelt(items[1], items[0])):
        return True
    return _share_little(before, after) or _differ(read_topic([old]), read_topic([new]))


def _respelt(words: tuple[str, ...], like: tuple[str, ...]) -> tuple[str, ...]:
    """The words, each in the other text's spelling if it has one that is near."""

    def respelt(word: str) -> str:
        # The first letter tells "male" from "female".
        rivals = [one for one in like if one[0] == word[0] and one not in words]
        near = [] if word in like else difflib.get_close_matches(word, rivals, 1, _MISSPELT)
        return next(iter(near), word)

    return tuple(map(respelt, words))


def _share_little(before: tuple[str, ...], after: tuple[str, ...]) -> bool:
    """Judged by the shorter, since an added definition or preamble makes no other question."""
    old, new = set(before) - _FILLERS, set(after) - _FILLERS
    return len(old & new) < _LEAST_SHARED * min(len(old), len(new))


def _differ(old: Topic, new: Topic) -> bool:
    if old.role is None:
        return False
    if new.role is not old.role:
        return True
    if old.size and new.size and old.size != new.size:
        return True
    if old.window and new.window and not math.isclose(old.window, new.window, rel_tol=_SAME_TIME):
        return True
    if not (old.key_word and new.key_word):
        return False
    if old.role in (Role.WEEKDAY, Role.PROBLEM):
        return old.key_word[:3] != new.key_word[:3]
    return old.key_word.startswith(_FEMALE) != new.key_word.startswith(_FEMALE)
