"""What each answer of a drinking question is worth, whether it is words, an amount or a code."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from fitting.errors import listed, quoted, shortlist
from fitting.support.arrays import Floats, Mask
from fitting.tables.respondents.suggest.amounts import (
    AnswerRange,
    drank_within_a_year,
    is_no_answer,
    is_refusal,
    range_behind,
    read_amount,
    says_more,
    says_no_drinking,
    yes_or_no,
)
from fitting.tables.respondents.suggest.candidates import (
    AMOUNTS,
    CORRECT_IT,
    NEARLY_ALL,
    Candidate,
    group_named,
)
from fitting.tables.respondents.suggest.columns import share_of
from fitting.tables.respondents.suggest.records import AnswerGuess, Basis, Role
from fitting.tables.survey import GROUPS

AUDIT_BINGE = 6
NOBODY_GAVE = Basis("nobody gave it this time")
_MOST_CODES = 12
_NOTABLE = 0.05
_FEW = 3
_NONE_CODES = (88, 888, 8888)
_USUAL_RANGES = (1, 3, 5, 7, 10)  # the lower ends of the choices that most surveys offer
_AUDIT_RATES = (0, 0.5, 1, 4, 20)
_NOT_LATELY = re.compile(r"but (i |have )*(not|never|haven.t)\b", re.IGNORECASE)
_NOT_UNDERSTOOD = "not understood"


def read_literally(one: Candidate) -> None:
    """Give each answer the worth that it has on its face."""
    column, amounts = one.column, one.column.amounts
    unread, dates = [], []
    for text in column.counts:
        value = amounts.get(text)
        if text in column.worded or (text in column.declared and says_no_drinking(text)):
            amount = _amount(one, text)
            if amount is None and one.role is not Role.GROUP and (amount := range_behind(text)):
                dates.append(text)
            if amount is None:
                unread.append(text)
            else:
                one.amounts[text], value = amount, amount.low
        elif one.role is Role.GROUP and text in amounts and value not in range(len(GROUPS)):
            value = None
            unread.append(text)
        if column.topic.inverted and value in (0, 1) and 2 not in amounts.values():
            value = 1 - value
        one.answers[text] = AnswerGuess(text, value)
    if dates:
        question = (
            f"A spreadsheet seems to have turned ranges in {one.title} into dates, such as "
            f"{quoted(dates[0])}. Were they turned back rightly? {CORRECT_IT}"
        )
        _set(one, dates, None, Basis("a range that became a date", question), keep=True)
    for text in one.amounts:
        if _NOT_LATELY.search(text) and not re.search(r"year|12 months|never", text.lower()):
            question = f"Should {quoted(text)} in {one.title} count as none? {CORRECT_IT}"
            _set(one, [text], 0, Basis("not lately", question))
    short_codes = [text for text, n in column.numbers.items() if 0 < n < 10 and text not in amounts]
    if short_codes and 0 in amounts.values() and max(amounts.values()) > 1:
        named = f"{shortlist(short_codes)} in {one.title}"
        question = f"Is it right to take {named} as no answer? {CORRECT_IT}"
        _set(one, short_codes, None, Basis("far above the rest", question))
    _mark_unread(one, unread)
    if one.role is Role.GROUP:
        _ask_about_groups(one)


def _mark_unread(one: Candidate, unread: Sequence[str]) -> None:
    """A choice that few made is shown. What students typed is not, as it may be personal."""
    column = one.column
    one.typed = [text for text in unread if not (text in column.numbers or column.can_show(text))]
    if not column.closed:
        one.typed += [
            text for text in one.amounts if says_more(text) and not column.is_shared(text)
        ]
    for text in one.typed:
        del one.answers[text]
        one.amounts.pop(text, None)
    _set(one, [text for text in unread if text in one.answers], None, Basis(_NOT_UNDERSTOOD))


def unchosen_labels(one: Candidate) -> list[AnswerGuess]:
    """The choices that a file labels and nobody made, which somebody may make next year."""
    column = one.column
    if not one.amounts or column.topic.inverted:
        return []
    labels = [text for text in column.labels if text not in column.counts]
    answers = []
    for text in labels:
        if text in column.declared or is_no_answer(text):
            continue
        if amount := _amount(one, text):
            answers.append(AnswerGuess(text, amount.low, NOBODY_GAVE))
    return answers + [AnswerGuess(text, None, NOBODY_GAVE) for text in filter(is_no_answer, labels)]


def ask_about_unread(one: Candidate) -> None:
    if left := [text for text in _unread(one) if text not in one.stated]:
        question = (
            f"What is meant by {shortlist(map(quoted, left), 3)} in {one.title}? An answer "
            "that is given no meaning counts as no answer."
        )
        _set(one, left, None, Basis(_NOT_UNDERSTOOD, question))


def read_leading_numbers(one: Candidate) -> None:
    """An answer in another language, such as "3-4 Gläser", may still start with its amount."""
    found = {
        text: float(start[0])
        for text in _unread(one)
        if (start := re.match(r"\d\d?(?![\d.,])", text))
    }
    question = (
        f"Do the answers to {one.title} stand for the numbers that they start with? {CORRECT_IT}"
    )
    for text, number in found.items():
        _set(one, [text], number, Basis("the number that it starts with", question))


def _amount(one: Candidate, text: str) -> AnswerRange | None:
    value: float | None = None
    if one.role is Role.GROUP:
        value = (group_named(text) or (None,))[0]
    elif one.column.topic.last_drink:
        value = drank_within_a_year(text)
    elif _NOT_LATELY.search(text) and one.role not in AMOUNTS:
        value = 0
    elif amount := read_amount(text):
        return amount
    elif one.role in AMOUNTS:
        return None
    elif re.fullmatch(r"current(ly)?( drink\w*)?|drinker|i (currently )?drink\b.*", text.lower()):
        value = 1
    else:
        value = yes_or_no(text)
        value = 1 if value is None and one.role is Role.PROBLEM and _is_tick(one) else value
    return None if value is None else AnswerRange(value, value)


def _is_tick(one: Candidate) -> bool:
    return len(one.column.counts) == 1


def _ask_about_groups(one: Candidate) -> None:
    if codes := codes_of(one):
        order = {3: (0, 1, 4), 4: (0, 1, 2, 4)}.get(len(codes), (0, 1, 2, 3, 4))
        question = (
            f"Are the answers to {one.title} codes for {listed([GROUPS[n] for n in order])} "
            f"drinkers, in that order? {CORRECT_IT}"
        )
        _recode(one, codes, order, Basis("seems to be a code", question))
    unsure = {
        text: found[0] for text in one.amounts if (found := group_named(text)) and not found[1]
    }
    sorting = (
        shortlist(f"{quoted(text)} as {GROUPS[group]}" for text, group in unsure.items())
        if unsure
        else ""
    )
    basis = Basis("the nearest group", f"Is it right to count {sorting}? {CORRECT_IT}")
    _set(one, unsure, None, basis, keep=True)


def _set(
    one: Candidate, texts: Iterable[str], value: float | None, basis: Basis, keep: bool = False
) -> None:
    """Give these answers this basis, and this worth unless they `keep` their own."""
    for text in texts:
        one.answers[text] = AnswerGuess(text, one.answers[text].value if keep else value, basis)


def doubt(one: Candidate, texts: Iterable[str], reason: str, question: str) -> None:
    """Put this question about these answers, which keep their worth."""
    _set(one, texts, None, Basis(reason, f"{question} {CORRECT_IT}"), keep=True)


def _doubt_codes(one: Candidate, question: str) -> None:
    texts = [text for text in codes_of(one) or one.column.amounts if one.answers[text].basis.sure]
    lowest = sorted(texts, key=one.column.amounts.__getitem__)[: _MOST_CODES + 1]
    doubt(one, lowest, "may be a code", question)


def _ask_if_drinks(one: Candidate) -> None:
    _doubt_codes(one, f"Are the answers to {one.title} numbers of drinks, and not codes?")


def ask_about_bare_codes(one: Candidate) -> None:
    """Where the wording gave no hint of the role, small numbers could be the codes of anything."""
    codes, topic = codes_of(one), one.column.topic
    if topic.role or not codes or not all(one.answers[text].basis.sure for text in codes):
        return
    if one.role in AMOUNTS:
        _ask_if_drinks(one)
    elif len(codes) > 2 or (codes and not _has_none(one)):
        _doubt_codes(one, f"{one.title} may hold codes. Has each the right meaning?")


def _recode(one: Candidate, codes: Sequence[str], worths: Sequence[float], basis: Basis) -> None:
    for position, text in enumerate(codes):
        _set(one, [text], worths[min(position, len(worths) - 1)], basis)


def codes_of(one: Candidate) -> list[str]:
    """Its answers in order, if all are small whole numbers and so may be the codes of choices."""
    numbers = one.column.amounts
    whole = all(number % 1 == 0 and number <= _MOST_CODES for number in numbers.values())
    whole = whole or (len(numbers) == 2 and one.role not in AMOUNTS)
    if one.amounts or not whole:
        return []
    return sorted(numbers, key=numbers.__getitem__)


def is_recoded(one: Candidate) -> bool:
    """Whether its numbers are the codes of choices, by the guess or by the user's word."""
    meant, numbers = one.meant, one.column.numbers
    return any(meant[text].value not in (None, numbers[text]) for text in codes_of(one))


def _has_none(one: Candidate) -> bool:
    return any(answer.value == 0 for part in one.parts for answer in part.answers.values())


def _lost(one: Candidate) -> list[str]:
    """The answers that are taken as none given, the empty cell among them."""
    return ["", *(text for text, answer in one.answers.items() if answer.value is None)]


def _unread(one: Candidate) -> list[str]:
    return [text for text, answer in one.answers.items() if answer.basis.reason == _NOT_UNDERSTOOD]


def read_none_codes(one: Candidate) -> None:
    """88 is the code for "none" in some surveys, and for no answer in others."""
    texts = [text for text, number in one.column.numbers.items() if number in _NONE_CODES]
    texts = [text for text in texts if one.answers[text].value is None]
    if texts and not _has_none(one) and one.column.share(texts) > _NOTABLE:
        question = (
            'Do 88 and 888 mean "none", as in several health surveys? They were taken so. If '
            "they mean no answer, correct them."
        )
        _set(one, texts, 0, Basis('may mean "none"', question))
    # Some of those surveys write 2 days a week as 102, and 2 days a month as 202.
    days = one.column.amounts
    if one.role is Role.FREQUENCY and all(100 < n < 108 or 200 < n < 232 for n in days.values()):
        for text, code in days.items():
            weekly = code < 200
            reason = f"{code % 100:g} a {'week' if weekly else 'month'}"
            _set(one, [text], code % 100 * (4 if weekly else 1), Basis(reason))


def read_screen(one: Candidate, silent: Mask | None) -> None:
    """Find the answers that mean no drinking. `silent` rows report no amounts elsewhere."""
    column, codes = one.column, codes_of(one)

    def ends_it(text: str) -> bool:
        return silent is not None and share_of(silent, column.gave([text])) >= NEARLY_ALL

    for text in _unread(one):
        if silent is not None:
            if share_of(~silent, column.gave([text])) >= NEARLY_ALL and column.counts[text] > 2:
                _set(one, [text], 1, Basis("those who say so report drinks"))
            elif ends_it(text) and column.counts[text] > 2:
                question = f"Does {quoted(text)} in {one.title} mean an abstainer? {CORRECT_IT}"
                _set(one, [text], 0, Basis("those who say so report no drinks", question))
    ending = [text for text in codes if ends_it(text) and column.share([text]) > 0.02]
    none = [text for text in codes if one.answers[text].value == 0]
    if not codes or (none and (not ending or ending[0] == none[0])):
        if len(ending) > 1 or (column.topic.last_drink and codes):
            _doubt_codes(one, f"Is 0 the only code in {one.title} that marks an abstainer?")
        return
    asked = ~column.silent
    if silent is not None and not ending and one.role is Role.FREQUENCY:
        only_drinkers = share_of(silent, asked) < _NOTABLE
        if only_drinkers and share_of(silent, ~asked) > NEARLY_ALL:
            return
    none = ending or [codes[-1] if one.role is Role.DRANK and len(codes) == 2 else codes[0]]
    sure = len(ending) == 1 and none[0] in (codes[0], codes[-1]) and not column.topic.last_drink
    sure = sure and (len(codes) == 2 or not _has_none(one))
    question = f"{one.title} seems to hold codes. Is it {shortlist(none)} that means no drinking?"
    reason = "those who give it report no drinks" if ending else "a code, which may mean none"
    _set(one, none, 0, Basis(reason, "" if sure else f"{question} {CORRECT_IT}"))
    _set(one, [text for text in codes if text not in none], 1, Basis())


def read_blanks_as_none(one: Candidate, among: Mask) -> None:
    """Where nobody answers "none", those who would have done so may have left it unanswered."""
    lost = _lost(one)
    said_none = any(value == 0 and text not in lost for text, value in one.stated.items())
    if _has_none(one) or said_none or one.others:
        return
    common = [text for text in lost if share_of(one.column.gave([text]), among) > _NOTABLE]
    # One strange word may be "none", but several are a scale that was not understood.
    if len(unread := _unread(one)) > 1:
        common = [text for text in common if text not in unread]
    # A code or a "not applicable" is the likelier way to say none, if there is one.
    if texts := [text for text in common if text and not is_refusal(text)] or (
        [""] if "" in common else []
    ):
        shown = shortlist(quoted(text) if text else "an empty cell" for text in texts)
        question = (
            f'Nobody answers 0 to {one.title}. Is it right to take {shown} there as "none"? If '
            "not, correct it to no answer."
        )
        _set(one, texts, 0, Basis("nobody answers 0", question))


def read_not_applicable(one: Candidate) -> None:
    """Where nothing else finds the abstainers, some of them say that this does not apply."""
    texts = [text for text in _lost(one) if re.search(r"n/a|not appl", text.lower())]
    if one.column.share(texts) > 0.02:
        question = (
            f"Are those who answer {quoted(texts[0])} to {one.title} abstainers? {CORRECT_IT}"
        )
        _set(one, texts, 0, Basis("may be an abstainer's answer", question))


def read_drinks(one: Candidate, sober: Mask, binged: Floats | None, coded: bool) -> None:
    """Tell numbers of drinks from codes. `coded` says that other questions have codes."""
    column, codes = one.column, codes_of(one)
    numbers = column.amounts
    unlabelled = [numbers[text] for text in numbers if text not in column.labels]
    for text, amount in one.amounts.items():
        code = column.labels.get(text, "")
        if unlabelled and code.isdigit() and amount.low != int(code) <= max(unlabelled) + 1:
            _doubt_codes(one, f"Only some codes of {one.title} have labels. Are the rest drinks?")
    if len(codes) < 3 or one.role is Role.WEEKDAY or column.labels.keys() & set(codes):
        return
    first, last = numbers[codes[0]], numbers[codes[-1]]
    sober_say_first = share_of(column.gave(codes[:1]), sober) > NEARLY_ALL
    shifted = first == 1 and sober_say_first
    steps_of_one = last - first < len(codes) + 1
    few = last <= 6 or (last <= 9 and (coded or _ends_abruptly(one, codes)))
    few = few or (
        binged is not None and _all_binge(column.gave(codes[2:3]), binged) and first + 2 < 5
    )
    if not steps_of_one and len(codes) < 7 and sum(column.counts.values()) > 100:
        _ask_if_drinks(one)
    if first > 1 or not (shifted or (few and steps_of_one)):
        return
    # If the lowest code is not the abstainers', it is the smallest amount.
    drinkers_say_first = share_of(column.gave(codes[:1]), ~sober) > _NOTABLE and sober.any()
    unscreened = not sober.any() and share_of(column.silent, ~sober) < _NOTABLE
    has_none = not drinkers_say_first and (first == 0 or shifted or unscreened)
    steps = [numbers[text] - first + (not has_none) for text in codes]
    third = column.gave([text for text, step in zip(codes, steps, strict=True) if step == 3])
    if binged is not None and (third := third & ~np.isnan(binged)).any():
        ranges = share_of(binged > 0, third) > 0.8 or (coded and max(steps) <= 6)
    else:
        ranges = max(steps) <= (6 if coded or shifted else 5)
    ranges = (ranges or (first == 0 and not has_none)) and one.role is not Role.TOTAL
    worths = [(0, *_USUAL_RANGES)[min(int(s), 5)] if ranges else s for s in steps]
    if worths == [numbers[text] for text in codes]:
        _ask_if_drinks(one)
        return
    choices = "none, " * has_none + ("1-2, 3-4, 5-6 drinks" if ranges else "1, 2, 3 drinks")
    question = f"Are the answers to {one.title} codes for {choices} and so on? {CORRECT_IT}"
    _recode(one, codes, worths, Basis("seems to be a code", question))


def _all_binge(rows: Mask, binged: Floats) -> bool:
    known = rows & ~np.isnan(binged)
    return bool(known.sum() >= 20) and share_of(binged > 0, known) > NEARLY_ALL


def _ends_abruptly(one: Candidate, codes: Sequence[str]) -> bool:
    """Whether so many gave the highest answer that real amounts would have gone higher."""
    return one.column.counts[codes[-1]] >= 8


def read_count(one: Candidate, sober: Mask, drinks: Floats | None) -> None:
    """Find the code for "never" among binges or signs, which those who drink least will give."""
    column, codes = one.column, codes_of(one)
    if drinks is not None and not one.amounts and not column.amounts:
        _read_strange_words(one, drinks)
    if len(codes) < 2:
        return
    by_sober = [text for text in codes if share_of(column.gave([text]), sober) > NEARLY_ALL]
    none, sure = (by_sober[0], True) if by_sober else (codes[0], _has_none(one))
    if not by_sober and not sure and drinks is not None:
        ends = [drinks[column.gave([text]) & ~np.isnan(drinks)] for text in (codes[0], codes[-1])]
        if all(map(len, ends)) and ends[0].mean() > ends[1].mean():
            none = codes[-1]
        sure = len(codes) == 2 and min(map(len, ends)) > 20 and _differ(*ends)
    elif not by_sober and not sure and len(codes) == 2:
        none = max(codes, key=column.counts.__getitem__)
    if _has_none(one) and one.answers[none].value != 0 and len(codes) > 2:
        return
    ordered = codes if none == codes[0] else codes[::-1]
    five_points = column.numbers[codes[-1]] - column.numbers[codes[0]] <= 4
    if column.topic.size == AUDIT_BINGE and five_points and "how often" in column.words:
        question = (
            f"Are the answers to {one.title} codes for never, less than monthly, monthly, weekly "
            f"and daily? {CORRECT_IT}"
        )
        _recode(one, ordered, _AUDIT_RATES, Basis("times a month", question))
    elif one.answers[none].value != 0:
        skipped = share_of(column.gave([""]), ~sober)
        if not sure and skipped > 0.3 and sober.any():
            return  # it seems to be put only to those who had any
        question = (
            f'{one.title} seems to hold codes. Does {none} mean "never" or "no"? {CORRECT_IT}'
        )
        reason = "the code of those who drink least"
        _set(one, [none], 0, Basis(reason, "" if sure else question))
        _set(one, [text for text in codes if text != none], 1, Basis())


def _read_strange_words(one: Candidate, drinks: Floats) -> None:
    """Of answers in another language, "never" is likely the one of those who drink least."""
    known = ~np.isnan(drinks)
    own = {text: drinks[one.column.gave([text]) & known] for text in _unread(one)}
    means = {text: theirs.mean() for text, theirs in own.items() if len(theirs) >= _FEW}
    if len(means) > 1:
        none = min(means, key=means.__getitem__)
        question = f'In {one.title}, does {quoted(none)} alone mean "never" or "no"? {CORRECT_IT}'
        _set(one, means, 1, Basis("those who say so drink more", question))
        _set(one, [none], 0, Basis("those who say so drink least", question))


def _differ(some: Floats, others: Floats) -> bool:
    """Whether two means lie four standard errors apart."""
    error = np.sqrt(some.var() / len(some) + others.var() / len(others))
    return bool(abs(some.mean() - others.mean()) > 4 * error)
