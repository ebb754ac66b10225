"""Finds the abstainers: those with no drink in the longest window asked about, up to a year."""

from collections.abc import Sequence

import numpy as np

from fitting.support.arrays import Mask
from fitting.tables.respondents.suggest import meanings
from fitting.tables.respondents.suggest.amounts import says_no_drinking
from fitting.tables.respondents.suggest.candidates import AMOUNTS, NEARLY_ALL, Candidate
from fitting.tables.respondents.suggest.columns import share_of
from fitting.tables.respondents.suggest.reckoning import Reckoning
from fitting.tables.respondents.suggest.records import Role
from fitting.tables.respondents.windows import LIFETIME, YEAR

_MOST_SCREENS = 4


def abstainers_by_screen(plan: Reckoning, screens: Sequence[Candidate]) -> None:
    """Use the questions on whether, or how often, the student drinks."""
    plain = _plain_screens(plan, screens)
    if not plain:
        return
    # A bare name such as "drank" says nothing of its window, so it gives way to any that does.
    said = [one for one in plain if _window(one) or " " in one.column.wording]
    windows = [_window(one) or YEAR for one in said]
    longest = max((days for days in windows if days <= YEAR), default=0)
    deciding = [one for one in plain if (_window(one) or YEAR) >= longest][:_MOST_SCREENS]
    plan.used = [*deciding, *plan.used]
    for one in deciding:
        _add_test(plan, one)
    amount = plan.first(*AMOUNTS[:3])
    if all(_window(one) == LIFETIME for one in deciding):
        # Never to have drunk is too much to ask, so an amount of none counts too.
        if amount:
            meanings.read_blanks_as_none(amount, ~plan.sober)
            _add_test(plan, amount)
        return
    _ask_about_lapses(plan, deciding, plain)


def abstainers_by_amount(plan: Reckoning) -> None:
    """Use the amounts, where no question asks whether the student drinks."""
    if diary := plan.playing(Role.WEEKDAY):
        plan.sober = np.sum([one.values() for one in diary], axis=0) == 0
    elif one := plan.first(Role.USUAL, Role.TOTAL, Role.MOST):
        meanings.read_blanks_as_none(one, ~plan.sober)
        meanings.read_not_applicable(one)
        _add_test(plan, one)
    elif binge := plan.first(Role.BINGE):
        texts = [t for t in binge.amounts if says_no_drinking(t) and binge.meant[t].value == 0]
        plan.abstainers = [(binge, text) for text in texts]
        plan.sober = binge.column.gave(texts)


def _add_test(plan: Reckoning, one: Candidate) -> None:
    if (none := one.values() == 0).any():
        plan.abstainers.append((one, 0))
        plan.sober = plan.sober | none


def _window(one: Candidate) -> float | None:
    """The days that a screen looks back over, or None if it asks about a habit."""
    topic = one.column.topic
    if topic.last_drink:
        return YEAR
    looks_back = "past" in one.column.words or "last" in one.column.words
    return None if one.rated and not looks_back else topic.window


def _plain_screens(plan: Reckoning, screens: Sequence[Candidate]) -> list[Candidate]:
    """Read their codes, and keep those that are about all drinking and that some answer with no."""
    amounts, binge = plan.playing(*AMOUNTS), plan.first(Role.BINGE)
    silent: Mask = np.zeros_like(plan.sober)
    if amounts:
        silent = np.asarray(np.all([one.silent for one in amounts], axis=0))
    elif binge:
        silent = np.isnan(binge.values())
    for one in reversed(screens):
        for part in one.parts:
            meanings.read_screen(part, silent if silent.any() else None)
        if not silent.any() and one.role is Role.FREQUENCY:
            silent = one.silent
    if screens and not any((one.values() == 0).any() for one in (*screens, *amounts)):
        meanings.read_blanks_as_none(screens[0], ~plan.sober)
    screens = [one for one in screens if (one.values() == 0).any()]
    plain = [
        one
        for one in screens
        if one.chosen or not (one.column.topic.role and one.column.topic.strange)
    ]
    if any(_window(one) != LIFETIME for one in plain):
        return plain
    odd = [one for one in screens if one not in plain]
    # Whatever its words, it is about all drinking if those who say no report no drinks.
    borne_out = [one for one in odd if share_of(silent, one.values() == 0) >= NEARLY_ALL]
    if odd and not (amounts and silent.any()):
        odd[0].doubt(f'Does "none" or "no" in {odd[0].title} mean that a student abstains?')
        return [*plain, odd[0]]
    return plain + borne_out[:1] if amounts else plain


def _ask_about_lapses(
    plan: Reckoning, deciding: Sequence[Candidate], screens: Sequence[Candidate]
) -> None:
    """Ask about those who drink by one question, and have had none lately by another."""
    first = next(one for one in deciding if _window(one) != LIFETIME)
    if not first.basis.sure:
        return
    for one in screens:
        if one is first or not ((one.values() == 0) & (first.values() > 0)).any():
            continue
        counted, cause = ("abstainers", one) if one in deciding else ("drinkers", first)
        plan.ask(
            f"Some drink according to {first.title}, yet answer none to {one.title}. Is it right "
            f"to count them as {counted}? If not, do without {cause.title}."
        )
        if one not in plan.used:
            plan.used.insert(len(deciding), one)
        return
