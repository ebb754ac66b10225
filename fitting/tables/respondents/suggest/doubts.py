"""Checks the chosen questions against the answers, and asks about whatever does not fit."""

import re
from collections.abc import Sequence

import numpy as np

from fitting.errors import quoted, shortlist
from fitting.tables.respondents.suggest import meanings
from fitting.tables.respondents.suggest.amounts import says_no_drinking
from fitting.tables.respondents.suggest.candidates import AMOUNTS, NEARLY_ALL, SCREENS, Candidate
from fitting.tables.respondents.suggest.columns import ExportColumn, share_of
from fitting.tables.respondents.suggest.reckoning import Reckoning
from fitting.tables.respondents.suggest.records import BINGE_DRINKS, MODERATE_DRINKS, Basis, Role
from fitting.tables.respondents.suggest.wording import short_title
from fitting.tables.respondents.windows import MONTH, YEAR

_ENOUGH = 10  # respondents, for a share of them to tell anything
_MOST_STRANGE_WORDS = 2
_PLAIN_BINGE = re.compile("bing|hed|hdd|days|times|episod|freq|often")


def doubt_answers(one: Candidate) -> None:
    """Ask about whatever answers are left unexplained, once the rest have been worked out."""
    meanings.ask_about_unread(one)
    if one.chosen:
        meanings.ask_about_bare_codes(one)


def typed_doubts(in_use: Sequence[Candidate]) -> list[Basis]:
    return [
        Basis(
            question=f"Some answered {one.title} in their own words, which are not shown as they "
            "may be personal. May those count as no answer? If not, correct them in the file."
        )
        for one in in_use
        if one.typed
    ]


def raise_doubts(plan: Reckoning, unused: Sequence[ExportColumn]) -> None:
    """Add the questions about this plan. `unused` has the spare columns that may hold amounts."""
    if not plan.used:
        return
    for one in plan.used:
        _check_wording(one, plan)
        _check_ranges(one, plan)
    if group := plan.first(Role.GROUP):
        if not plan.sober.any():
            plan.ask(f"No answer to {group.title} names abstainers. Were only drinkers asked?")
        return
    _check_coverage(plan, unused)
    if all(one.basis.sure for one in plan.used):
        _check_agreement(plan)


def _check_wording(one: Candidate, plan: Reckoning) -> None:
    topic, words = one.column.topic, one.column.words
    plainly_put = topic.size or (topic.period_stated and one.column.wording.count(" ") > 4)
    partial = re.search(r"beer|wine|liquor|spirits|shot|cider|cocktail", " ".join(topic.strange))
    odd = partial or len(topic.strange) > (_MOST_STRANGE_WORDS if plainly_put else 0)
    if odd and one.role in (*AMOUNTS, Role.BINGE):
        one.doubt(
            f"Is {one.title} about all of the student's own drinking of alcohol? It also says "
            f"{shortlist(map(quoted, topic.strange), 3)}."
        )
    in_units = re.search(r"\b(units?|pints?)\b", " ".join((words, *one.column.worded)))
    if in_units and one.role in (Role.USUAL, Role.MOST, Role.WEEKDAY):
        plan.ask(
            f"Can the {in_units[0]} in {one.title} count as drinks, as here? A US drink is 14 g of "
            "alcohol and a UK unit 8 g, so you may want to correct what the answers mean."
        )
    # Beside how often, a bare "drinks" is the other half of a quantity-frequency pair.
    paired = plan.first(Role.FREQUENCY, Role.BINGE) and not re.search(r"\bda(y|ily)\b", words)
    if one.role is Role.USUAL and not (topic.role is one.role and (topic.period_stated or paired)):
        one.doubt(
            f"Is {one.title} the drinks on one occasion, as it was taken to be? Drinks in a week, "
            "or averaged over dry days too, would put students in the wrong groups."
        )
    if one.chosen and topic.unlike:
        plan.ask(f"Is {one.title} about the student's own drinking? By its words, {topic.unlike}.")
    if one.role is Role.BINGE and (topic.window or 0) > YEAR:
        plan.ask(f"{one.title} covers a whole life. Should any binge make a binge drinker?")
    if one.role is Role.BINGE and not (topic.size or _PLAIN_BINGE.search(words)):
        one.doubt(f"Is {one.title} about binges, which are five drinks or so on one occasion?")
    if one.role in SCREENS and topic.role is None:
        one.doubt(f"Is {one.title} how often the student drinks at all, and not how often heavily?")


def _check_ranges(one: Candidate, plan: Reckoning) -> None:
    """Ask about a range that lies on both sides of a limit, such as 2-3 drinks."""
    limits: list[float] = [1] if one.role is Role.BINGE or (one, 0) in plan.abstainers else []
    limits += [MODERATE_DRINKS] if one.role is Role.USUAL else []
    if one.role is Role.MOST or (one.role is Role.USUAL and plan.usual_drinks_mark_binges):
        limits.append(BINGE_DRINKS)
    for part in one.parts:
        astride = [
            text
            for text, amount in part.amounts.items()
            if any(amount.low < n <= amount.high and (n > 1 or amount.low == 0) for n in limits)
            and text not in part.stated
            and part.answers[text].basis.sure
        ]
        if astride:
            meanings.doubt(
                part,
                astride,
                "could belong to either of two groups",
                f"In {part.title}, those who answer {shortlist(map(quoted, astride), 3)} could "
                "belong to either of two groups. Should they go in the lighter, as here?",
            )


def _check_coverage(plan: Reckoning, unused: Sequence[ExportColumn]) -> None:
    """Ask where the questions in use leave a group unknown, or another might tell it."""
    has_binges = plan.first(Role.BINGE, Role.MOST)
    if diary := plan.playing(Role.WEEKDAY):
        plan.ask(
            f"Can the {len(diary)} days of the week stand for the student's drinking? The usual "
            "drinks were taken as the average of the days with any"
            + ("." if has_binges else f", and a day with {BINGE_DRINKS} or more as a binge.")
        )
    elif not has_binges and (total := plan.first(Role.TOTAL)):
        divided = plan.first(Role.FREQUENCY)
        plan.ask(
            f"{total.title} seems to add up several occasions. "
            + (
                f"Can it be divided by {divided.title} to give the usual drinks, as here? "
                f"The drinks were taken to be those of {total.column.topic.window or 7:g} days, "
                f"and the drinking days to be out of {_days_covered(divided):g}."
                if divided
                else "That cannot show binges, so is it enough to tell abstainers from drinkers? "
                "If a question asks how often they drink or binge, choose that too."
            )
        )
    elif not has_binges and not plan.first(Role.USUAL):
        plan.ask(
            "No question on amounts or binges is in use. Is it enough to tell abstainers from "
            "drinkers? If there is one, choose its column."
        )
    elif not (has_binges and plan.first(Role.USUAL)):
        overlooked = [short_title(one.heading) for one in unused if _may_be_an_amount(one, plan)]
        if overlooked:
            wanted = "the usual drinks" if has_binges else "binges"
            plan.ask(
                f"No question on {wanted} is in use. Is it right to leave out "
                f"{shortlist(overlooked, 3)}? If not, choose it for {wanted}."
            )
    if not plan.sober.any() and (plan.first(*AMOUNTS) or not plan.first(Role.BINGE)):
        plan.ask(
            "No abstainers were found. Were only drinkers asked? If a question tells who does not "
            "drink, choose its column, and check what its answers mean."
        )
    tested = [one for one, answer in plan.abstainers if not answer]
    habits = [one for one in tested if one.rated or any(map(says_no_drinking, one.amounts))]
    windows = [YEAR if one in habits else one.column.topic.window or YEAR for one in tested]
    if windows and max(windows) < MONTH and not plan.divides_total:
        plan.ask(
            f"{plan.abstainers[0][0].title} covers only {max(windows):g} days. Should all who had "
            "no drink in that time count as abstainers, as here?"
        )


def _days_covered(one: Candidate) -> float:
    return MONTH if one.rated else one.column.topic.window or MONTH


def _may_be_an_amount(column: ExportColumn, plan: Reckoning) -> bool:
    """Whether an unused column is about alcohol by its words, or by the abstainers' silence."""
    enough = np.count_nonzero(plan.sober) >= _ENOUGH
    skipped = enough and share_of(column.silent, plan.sober) > NEARLY_ALL
    if skipped and share_of(column.silent, ~plan.sober) < 0.8:
        return True
    return column.topic.alcohol and not column.topic.unlike


def _check_agreement(plan: Reckoning) -> None:
    """Answers that contradict each other suggest a wrong column, or codes read wrongly."""
    for one in plan.playing(*AMOUNTS, Role.BINGE):
        values = one.values()
        if share_of(values > (2 if one.role in AMOUNTS else 0), plan.sober) > 0.15:
            plan.ask(
                f"Many who were taken for abstainers report drinking in {one.title}. Are the "
                "columns and the meanings of their answers right?"
            )
            return
    usual, binge = plan.first(Role.USUAL), plan.first(Role.BINGE)
    if usual and binge:
        drinks, binges = usual.values(), binge.values()
        known = ~np.isnan(drinks + binges) & ~plan.sober
        heavy, light = known & (drinks > BINGE_DRINKS), known & (drinks < MODERATE_DRINKS)
        if (heavy.sum() >= _ENOUGH and share_of(binges == 0, heavy) > 0.3) or (
            light.sum() >= _ENOUGH and share_of(binges >= 1, light) > 0.6
        ):
            plan.ask(
                f"The drinks in {usual.title} often disagree with the binges in {binge.title}. Is "
                "the first for one occasion, and are both amounts and not codes?"
            )
