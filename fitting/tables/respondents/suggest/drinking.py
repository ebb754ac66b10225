"""Chooses the questions that decide the groups, and works out who skipped which."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from fitting.errors import quoted, shortlist
from fitting.support.arrays import Mask
from fitting.tables.respondents.suggest import meanings
from fitting.tables.respondents.suggest.abstainers import abstainers_by_amount, abstainers_by_screen
from fitting.tables.respondents.suggest.candidates import (
    AMOUNTS,
    NEARLY_ALL,
    SCREENS,
    Candidate,
)
from fitting.tables.respondents.suggest.columns import go_together, share_of
from fitting.tables.respondents.suggest.reckoning import Reckoning
from fitting.tables.respondents.suggest.records import PROBLEM_SIGNS, Basis, Role
from fitting.tables.respondents.suggest.wording import short_title
from fitting.tables.respondents.windows import MONTH

_MOST_SIGNS = 30
_DAYS_OF_A_DIARY = 3


def reckon(candidates: Sequence[Candidate], row_count: int) -> Reckoning:
    """Choose among the columns that may be about drinking, and tell the groups from those."""
    candidates = _read(_about_drinking(candidates))
    if (group := _best(candidates, Role.GROUP)) and _group_is_preferred(group, candidates):
        return _by_group(group)
    plan = _by_amounts(_amount_questions(candidates), candidates, row_count)
    if group and (first := plan.first(Role.USUAL, Role.BINGE)):
        first.doubt(
            f"Should the groups come from the amounts, as here, or from {group.title}? For the "
            "latter, choose it as the ready-made group."
        )
    return plan


def reckon_as_placed(candidates: Sequence[Candidate], row_count: int) -> Reckoning:
    """Tell the groups from columns whose roles are settled."""
    candidates = _read(candidates)
    usual = _best(candidates, Role.USUAL)
    diary = [] if usual else [one for one in candidates if one.role is Role.WEEKDAY]
    total = None if usual or diary else _best(candidates, Role.TOTAL)
    amounts = (usual, *diary, _best(candidates, Role.MOST), total, _best(candidates, Role.BINGE))
    plan = _by_amounts([one for one in amounts if one], candidates, row_count)
    group = _best(candidates, Role.GROUP)
    return _by_group(group) if group else plan


def _read(candidates: Sequence[Candidate]) -> list[Candidate]:
    for one in candidates:
        meanings.read_literally(one)
        meanings.read_none_codes(one)
        if one.role in (*AMOUNTS, Role.BINGE):
            meanings.read_leading_numbers(one)
    return _joined(candidates)


def _by_group(group: Candidate) -> Reckoning:
    return Reckoning([group], group.values() == 0)


def _by_amounts(
    amounts: list[Candidate], candidates: Sequence[Candidate], row_count: int
) -> Reckoning:
    plan = Reckoning(amounts, np.zeros(row_count, dtype=bool))
    abstainers_by_screen(plan, [one for one in candidates if one.role in SCREENS])
    _read_amounts(plan)
    if not plan.abstainers:
        abstainers_by_amount(plan)
    _drop_needless(plan, candidates)
    _add_signs(plan, [one for one in candidates if one.role is Role.PROBLEM])
    _find_skips(plan, candidates)
    _set_binge_rule(plan)
    return plan


def _about_drinking(candidates: Sequence[Candidate]) -> list[Candidate]:
    """A question such as "How often?" is about drinking if it is silent where a named one is."""
    named = [one for one in candidates if one.named and one.role is not Role.PROBLEM]
    if not named:
        vague = [one for one in candidates if not one.column.topic.strange]
        for one in vague:
            one.doubt(f"Is {one.title} about alcohol?")
        return vague if any(one.role in AMOUNTS for one in vague) else []

    def agrees(one: Candidate, anchor: Candidate) -> bool:
        own = [one.column.gave([""])] if one.role is Role.PROBLEM else _endings(one)
        others = 0.8 if one.role is Role.BINGE else 0.4
        for mine, its in itertools.product(own, _endings(anchor)):
            # Abstainers have no binges, but then neither do many others.
            if anchor.role is Role.BINGE and share_of(its, mine) > 0.98 and not its.all():
                return True
            if share_of(mine, its) >= NEARLY_ALL and share_of(mine, ~its) < others:
                return True
        return False

    anchors = [one for one in named if one.role is not Role.BINGE] or named
    filled = {one.role for one in named if not one.column.topic.strange}
    return [
        one
        for one in candidates
        if one.named or (one.role not in filled and any(agrees(one, other) for other in anchors))
    ]


def _endings(one: Candidate) -> list[Mask]:
    """Its possible abstainers: the silent rows, or those with its first or last code."""
    codes = [] if one.column.worded else meanings.codes_of(one)
    return [one.silent, *(one.column.gave([text]) for text in codes[:1] + codes[-1:])]


def _joined(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Join the versions of one question that no respondent answers twice, as for men and women."""
    joined: list[Candidate] = []
    for one in candidates:
        versions = (
            earlier
            for earlier in joined
            if one.role == earlier.role
            and one.role not in (Role.WEEKDAY, Role.PROBLEM)
            and not any((_answered(part) & _answered(one)).any() for part in earlier.parts)
        )
        if earlier := next(versions, None):
            # A blank falls through to the next version, so only the last one's can have a worth.
            last = earlier.parts[-1]
            last.stated = {text: value for text, value in last.stated.items() if text}
            earlier.others.append(one)
        else:
            joined.append(one)
    return joined


def _answered(one: Candidate) -> Mask:
    column = one.column
    return ~column.silent | column.gave(text for text, n in column.numbers.items() if n == 0)


def _rank(one: Candidate) -> tuple[bool, ...]:
    """Lower for the plainer question."""
    topic = one.column.topic
    long_ago = one.role is Role.BINGE and (topic.window or MONTH) > MONTH
    last_time = bool(re.search(r"\blast (time|occasion)|\bmost recent", one.column.words))
    unsized = one.role is Role.BINGE and not topic.size and bool(topic.strange)
    vague = unsized or not topic.period_stated
    # Students drink most at weekends, so a weekday's drinks would miss the binges.
    midweek = bool(re.search(r"\bweek ?(day|night)", one.column.words))
    strange = len(topic.strange) > (2 if topic.size else 0)
    return (vague, last_time, long_ago, midweek, strange, not one.named)


def _coherent(rivals: list[Candidate], others: Sequence[Candidate]) -> list[Candidate]:
    """Drop any that is unrelated to the student's other answers, as a guess about peers is."""
    witnesses = [one.values() for one in others[:_MOST_SIGNS]]
    ties = [max((go_together(one.values(), w) for w in witnesses), default=0) for one in rivals]
    return [
        one for one, tie in zip(rivals, ties, strict=True) if tie > 0.3 or max(ties) - tie < 0.3
    ]


def _best(candidates: Sequence[Candidate], role: Role) -> Candidate | None:
    rivals = [one for one in candidates if one.role is role]
    if not rivals:
        return None
    if len(rivals) > 1 and role is not Role.GROUP:
        rivals = _coherent(
            rivals, [one for one in candidates if one.role not in (role, Role.PROBLEM)]
        )
    best = min(rivals, key=lambda one: (_rank(one), one.column.topic.size != 5))
    cuts = (0,) if role is Role.BINGE else (0, 2.5, 4.5)

    def differs(one: Candidate) -> bool:
        own, other = best.values(), one.values()
        both = ~np.isnan(own + other)
        return any(((own > cut) != (other > cut))[both].any() for cut in cuts)

    close = [one.title for one in rivals if _rank(one)[:3] == _rank(best)[:3] and differs(one)]
    if close:
        best.doubt(
            f"Is {best.title} the right question? It was chosen over {shortlist(close, 3)}. If "
            "another is better, choose that."
        )
    return best


def _group_is_preferred(group: Candidate, candidates: Sequence[Candidate]) -> bool:
    """Ready-made groups are used, unless students rated themselves and also gave amounts."""
    amounts = (one for one in candidates if one.role in (Role.USUAL, Role.BINGE))
    if not any(one.column.topic.period_stated for one in amounts):
        return True
    if re.search(r"\b(you|your|yourself|self)\b", group.column.words):
        return False
    group.doubt(
        f"Should the groups come from {group.title}, as here, or from the amounts that the survey "
        "also asks about? For the latter, do without this column and choose those."
    )
    return True


def _amount_questions(candidates: Sequence[Candidate]) -> list[Candidate]:
    usual, binge = _best(candidates, Role.USUAL), _best(candidates, Role.BINGE)
    diary = [one for one in candidates if one.role is Role.WEEKDAY]
    if usual or len(diary) < _DAYS_OF_A_DIARY:
        # "On a usual Friday night" on its own is a usual occasion.
        if not usual and diary:
            usual = diary[-1]
            usual.role = Role.USUAL
            usual.doubt(f"Can {usual.title} stand for the drinks on a usual occasion?")
        diary = []
    diary = list({one.column.topic.key_word[:3]: one for one in reversed(diary)}.values())[::-1]
    most = None if binge else _best(candidates, Role.MOST)
    total = None if usual or diary else _best(candidates, Role.TOTAL)
    return [one for one in (usual, *diary, most, total, binge) if one]


def _read_amounts(plan: Reckoning) -> None:
    coded = any(map(meanings.is_recoded, plan.playing(*SCREENS)))
    binge = plan.first(Role.BINGE)
    if binge:
        for part in binge.parts:
            coded = coded or (bool(meanings.codes_of(part)[2:]) and not (binge.values() == 0).any())
            meanings.read_count(part, plan.sober, plan.values(*AMOUNTS))
        meanings.read_blanks_as_none(binge, ~plan.sober)
    for one in plan.playing(*AMOUNTS):
        for part in one.parts:
            meanings.read_drinks(part, plan.sober, plan.values(Role.BINGE), coded)
        if one.role is Role.WEEKDAY:
            meanings.read_blanks_as_none(one, ~plan.sober)


def _drop_needless(plan: Reckoning, candidates: Sequence[Candidate]) -> None:
    """A weekly total adds nothing once abstainers and binges are known."""
    total, tested = plan.first(Role.TOTAL), [one for one, _ in plan.abstainers]
    if not total:
        return
    if plan.first(Role.BINGE, Role.MOST):
        if total not in tested:
            plan.used.remove(total)
        return
    often = (one for one in candidates if one.role is Role.FREQUENCY)
    days = (one for one in often if one.column.topic.window or one.chosen)
    if (one := next(days, None)) and one not in plan.used:
        plan.used.insert(0, one)


def _add_signs(plan: Reckoning, signs: list[Candidate]) -> None:
    signs = signs[:_MOST_SIGNS]
    nobody = np.zeros_like(plan.sober)
    for one in signs:
        meanings.read_count(one, nobody, plan.values(Role.USUAL, Role.BINGE))
        meanings.read_blanks_as_none(one, ~plan.sober)
    if len(signs) < PROBLEM_SIGNS or not plan.first(Role.USUAL, Role.BINGE, Role.MOST):
        return
    plan.used += signs
    # A short yes-or-no screen, such as CAGE, is commonly read by two signs. Lists of harms are not.
    screen = len(signs) <= 4 and any(re.search("cut|cage", o.column.topic.key_word) for o in signs)
    if not screen or any(np.nanmax(one.values(), initial=0) > 1 for one in signs):
        words = (one.column.topic.key_word or one.column.heading for one in signs)
        named = shortlist((short_title(word) for word in words), 3)
        plan.ask(
            f"Do {PROBLEM_SIGNS} or more of the {len(signs)} signs ({named}) make a problem "
            "drinker? If not, keep only the graver signs or answers, or do without signs."
        )


def _find_skips(plan: Reckoning, candidates: Sequence[Candidate]) -> None:
    """A drinker who had none lately skips the amounts, and then a blank there means 0."""
    gates = [one for one in candidates if one.role in (*SCREENS, Role.USUAL, Role.BINGE)]
    gates.sort(key=lambda one: one not in plan.used)
    for one in plan.playing(*AMOUNTS, Role.BINGE, Role.PROBLEM):
        unexplained = np.isnan(one.values()) & ~plan.sober
        for gate in gates:
            if gate is one or (gate.role is Role.BINGE and one.role in AMOUNTS):
                continue
            none = (gate.values() == 0) & ~plan.sober
            if (none & unexplained).any() and share_of(np.isnan(one.values()), none) >= NEARLY_ALL:
                plan.skipped_by.setdefault(one, []).append(gate)
                unexplained &= ~none
                if gate not in plan.used:
                    plan.used.insert(len(plan.playing(*SCREENS)), gate)


def _set_binge_rule(plan: Reckoning) -> None:
    binge = plan.first(Role.BINGE)
    plan.usual_drinks_mark_binges = not plan.first(Role.BINGE, Role.MOST)
    if not binge:
        return
    topic, values = binge.column.topic, binge.values()
    rare = [text for text, one in binge.meant.items() if 0 < (one.value or 0) < 1]
    offers_rare = any(0 < (one.value or 0) < 1 for one in binge.answers.values())
    if offers_rare and topic.size == meanings.AUDIT_BINGE:
        plan.usual_drinks_mark_binges = True
        plan.notes.append(Basis("As in the AUDIT rules, binges count from once a month."))
    elif ((values > 0) & (values < 1)).any():
        plan.rare_binges_count = bool(topic.window) or not binge.rated
        counted = "They do here" if plan.rare_binges_count else "Here they do not"
        plan.ask(
            f"Should those who answer {shortlist(map(quoted, rare or ['rarely']), 3)} to "
            f"{binge.title} count as binge drinkers? {counted}. To change that, correct what "
            "the answer means."
        )
