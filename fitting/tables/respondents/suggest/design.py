"""The columns that describe the survey: its year, campus and weights, and the rows to leave out."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from fitting.errors import quoted, shortlist
from fitting.tables.respondents.answer_text import NOT_AVAILABLE_KEYS
from fitting.tables.respondents.suggest.amounts import is_no_answer, yes_or_no
from fitting.tables.respondents.suggest.candidates import Candidate
from fitting.tables.respondents.suggest.columns import ExportColumn
from fitting.tables.respondents.suggest.records import AnswerGuess, Basis, Role
from fitting.tables.respondents.suggest.wording import any_of, short_title
from fitting.tables.respondents.trial_runs import is_trial
from fitting.tables.respondents.weights import BODY, BODY_WEIGHTS, NARROW
from fitting.tables.values.labels import read_label
from fitting.tables.values.subgroups import is_class_year, subgroup_kind
from fitting.tables.values.text import folded
from fitting.tables.values.years import SPREADSHEET_DATES, is_year, looks_like_year

_SURVEY_TIME = any_of(
    r"surv(ey)?|svy|srv|questionnaire|data|study|academic|acad|school|calendar|interview|int"
    r"|collect(ed|ion)|response|year|yr|ay|wave|round|cycle|term|semester|period|day|today|utc"
    r"|(start|end|submit)?(date)?(time)?(stamp)?|started|ended|recorded|submi(tted|ssion)|created"
    r"|complet(e|ed|ion)|sent|taken?|took|admin\w*|assessment|visit|fielded|redcap|event|name"
    r"|of|the|s|i|what|which|is|at|on|in|did|you|this|when|was|fill(ed)?|out"
)
_OTHER_TIME = any_of(
    r"birth\w*|born|dob|yob|bday|grad\w*|class|cohort|enrol\w*|entry|enter\w*|matric\w*|admi[st]\w+"
    r"|join\w*|car|vehicle|model|first|last|drink\w*|your|you (?!t[ao]|fill|complet)\w+"
    r"|expected|hire\w*|moved?"
)
_CAMPUS = any_of(r"campus|university|uni|institution|inst|college|school|site")
_CAMPUS_QUESTION = any_of(
    r"campus|university|uni|institution|inst|college|school|site|name|id(entifier)?|code|num|number|no|of|or"
    r"|which|what|do|you|your|are|is|the|attend\w*|at|currently|enrolled|in|study(ing)?|go|to"
    r"|select|please|primary|main|home|location|survey|selected|choice|based|from|our"
)
_FACULTY = any_of(
    r"engineering|business|arts|sciences?|nursing|education|law|medicine|humanities|agriculture"
    r"|public|private|urban|rural|on|off|yes|no"
)
_WEIGHT = re.compile(r"\b(weights?|wgt|wght|ipw|rak(e|ed|ing)|post ?strat\w*)\b|wts?\b|^wt")
_WEIGHT_HEADING = re.compile(r"(\w{1,5} )?(weights?|wgt|wght|ipw|\w*wts?)( \w{1,4})?")
_SURVEY_WEIGHT = any_of(
    r"survey|svy|sampl\w+|final|fin|person|analy\w+|design|post\w*|ps|non ?response|nr|rak\w+|p"
    r"|ipw|prob\w*|norm\w*|case|adj\w*|pop\w*|base|respondent"
)
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_ELIGIBLE = re.compile(
    r"^(informed )?consent\w*( given)?$|\b(you|i) consent\b|agree to (participate|take part)"
    r"|^are you (currently )?(enrolled|an? (current |college |university )*student( at .*)?$)"
)


def find_design(columns: Sequence[ExportColumn]) -> list[Candidate]:
    filled = [column for column in columns if column.counts]
    found = [_year(filled), _campus(filled), _weight(filled), *_filters(filled)]
    chosen = {one.column: one for one in reversed(found) if one}
    return list(chosen.values())[::-1]


def why_not_the_year(column: ExportColumn) -> str:
    if is_class_year(column.wording, list(column.counts)[:50]):
        return "it is a class, not the survey's year"
    return "it does not seem to say when the survey was held" if column.dated else ""


def pooling_doubts(design: Sequence[Candidate], unused: Sequence[ExportColumn]) -> list[Basis]:
    """Ask about a column that may tell surveys apart, since pooling them would pass unseen."""
    if any(one.role is Role.YEAR for one in design):
        return []

    def may_be_a_time(column: ExportColumn) -> bool:
        if "cohort" in column.words:
            return len(_years_in(column)) > 1
        timed = re.search(r"date|stamp|term|semester|wave|period|surv\w* y", column.words)
        return bool(timed) and _says_only(column, _SURVEY_TIME) and len(column.counts) > 1

    return [
        Basis(
            question=f"Is it right to count all of {quoted(column.heading)} as one survey? If it "
            "tells years apart, choose it as the year, and give each of its answers one."
        )
        for column in filter(may_be_a_time, unused)
    ][:1]


def _says_only(column: ExportColumn, words: re.Pattern[str]) -> bool:
    return all(word.isdigit() or words.fullmatch(word) for word in column.words.split())


def _years_in(column: ExportColumn) -> set[int]:
    return {year for year in map(year_in, column.counts) if year}


def year_in(text: str) -> int | None:
    return int(found[0]) if (found := _YEAR.search(text)) else None


def _year(columns: Sequence[ExportColumn]) -> Candidate | None:
    possible = [
        column
        for column in columns
        if not is_class_year(column.wording, list(column.counts)[:50])
        and not _OTHER_TIME.search(column.words)
    ]
    headed = [
        column
        for column in possible
        if _says_only(column, _SURVEY_TIME) or column.words.endswith("timestamp")
    ]
    dated = [c for c in headed if c.dated and re.search(r"\d\d", next(iter(c.counts)))]
    dated += [column for column in headed if _holds_serial_dates(column)]
    stamps = [column for column in dated if not column.has_choices or not _is_named_year(column)]
    # A "year" that the timestamps contradict is a year of birth or of graduation.
    stamped = {year + shift for c in stamps[:1] for year in _years_in(c) for shift in (-1, 0, 1)}
    named = [c for c in dated if c not in stamps and (not stamped or _years_in(c) <= stamped)]
    named = [column for column in named if not _follows_age(column, columns)]
    if column := next(iter(named + stamps), None):
        return with_gaps(Candidate(column, Role.YEAR, Basis("its heading and its dates")))
    possible = [column for column in possible if column not in dated]
    for column in (column for column in headed if column in possible):
        if 1 < len(column.counts) < 30 and all(map(_YEAR.search, column.counts)):
            question = f"Does {quoted(column.heading)} give the year in which each survey was held?"
            answers = {text: AnswerGuess(text, year_in(text)) for text in column.counts}
            return Candidate(column, Role.YEAR, Basis("its answers", question), answers=answers)
    for column in possible:
        waves = column in headed and re.search("wave|round|cycle|survey y", column.words)
        nameless = column.dated and not re.search(r"\b(year|yr)\b", column.words)
        if (waves and 1 < len(column.counts) < 30 and all(map(is_year, column.counts))) or (
            len(_years_in(column)) > 1 and (nameless or (column.dated and _is_short(column)))
        ):
            question = (
                f"Does {quoted(column.heading)} tell apart surveys that were held in different "
                "years? If not, do without it, and all rows count as one survey."
            )
            return with_gaps(Candidate(column, Role.YEAR, Basis("its answers", question)))
    return None


def _holds_serial_dates(column: ExportColumn) -> bool:
    """Whether it has dates that lost their format in a spreadsheet."""
    days = [number // 1 for number in column.numbers.values()]
    within = all(SPREADSHEET_DATES.start <= day < SPREADSHEET_DATES.stop for day in days)
    return bool(days) and within and re.search("date|stamp", column.words) is not None


def _is_short(column: ExportColumn) -> bool:
    return max(_years_in(column)) - min(_years_in(column)) < 12


def _is_named_year(column: ExportColumn) -> bool:
    return all(len(re.findall(r"\d+", text)) < 3 for text in column.counts)


def _follows_age(column: ExportColumn, columns: Sequence[ExportColumn]) -> bool:
    """Whether the later the year, the younger the student, as with a year of birth."""
    for age in (one for one in columns if re.search(r"\bage\b|how old", one.words)):
        years, ages = column.by_row(column.numbers), age.by_row(age.amounts)
        both = ~np.isnan(years + ages)
        if both.any() and (years + ages)[both].std() < ages[both].std() / 2:
            return True
    return False


def with_gaps(one: Candidate) -> Candidate:
    """Mark its codes for no answer."""
    column = one.column
    gaps = [text for text in column.counts if text not in column.numbers and len(text) < 30]
    gaps = [text for text in gaps if not text[0].isdigit() and is_no_answer(text)]
    gaps = [text for text in gaps if one.role is not Role.YEAR or not looks_like_year(text)]
    gaps += [text for text, number in column.numbers.items() if number < 0]
    one.answers = {text: AnswerGuess(text, None) for text in gaps}
    return one


def _campus(columns: Sequence[ExportColumn]) -> Candidate | None:
    shared = [
        column
        for column in columns
        if 0 < 2 * len(column.counts) <= sum(column.counts.values())
        and not subgroup_kind("", list(column.counts)[:50])
    ]
    headed = [
        column
        for column in shared
        if _CAMPUS.search(column.words)
        and _says_only(column, _CAMPUS_QUESTION)
        and 2 * sum(bool(_FACULTY.fullmatch(_last_word(text))) for text in column.counts)
        < len(column.counts)
    ]
    found = headed or [column for column in shared if _names_campuses(column)]
    if not found:
        return None
    column = min(found, key=lambda one: (bool(one.numbers), read_label(one.heading).rank))
    question = ""
    # Under "school", numbers may be years of schooling, and names may be faculties.
    vague = not re.search(r"campus|uni|inst|site|\b(id|identifier|code)\b", column.words)
    within = vague and (column.numbers or any(_FACULTY.search(t.lower()) for t in column.counts))
    yes_or_no_coded = set(column.counts) == {"0", "1"}
    typed = sum(count == 1 for count in column.counts.values()) > 2
    if not headed or within or yes_or_no_coded or typed:
        question = (
            f"Does each answer to {quoted(column.heading)} name a campus of its own? If not, "
            "do without it, and all rows count as one campus."
        )
    return with_gaps(Candidate(column, Role.CAMPUS, Basis("its heading", question)))


def _names_campuses(column: ExportColumn) -> bool:
    if re.search(r"high|previous|transfer|parent|mother|father|educ|degree|live", column.words):
        return False
    names = [
        t
        for t in column.counts
        if re.search(r"\w (University|College|Campus|State)$|^University of", t)
    ]
    located = re.fullmatch(r"(survey )?location|redcap data access group|branch", column.words)
    return 1 < len(column.counts) < 200 and (bool(located) or column.share(names) > 0.5)


def _last_word(text: str) -> str:
    return "".join(re.findall(r"[a-z]+", text.lower())[-1:])


def _weight(columns: Sequence[ExportColumn]) -> Candidate | None:
    has_height = any(re.search(r"\b(height|ht|bmi|tall)\b", column.words) for column in columns)
    found: list[tuple[bool, ExportColumn]] = []
    for column in columns:
        whole = not any(number % 1 for number in column.numbers.values())
        if (whole and not _WEIGHT.search(column.words)) or BODY.search(column.words):
            continue
        if column.share(column.numbers) < 0.9 or re.search(r"\byour?\b", column.words):
            continue
        weights = column.by_row(column.numbers)
        if (weights < 0).mean() > 0.1 or sum(n < 0 for n in column.numbers.values()) > 3:
            continue
        if not (weights := weights[weights > 0]).size or weights.min() == weights.max():
            continue
        low, middle, high = np.percentile(weights, [5, 50, 95])
        fractions, spread = bool((weights % 1).any()), high > NARROW * low
        plain = _WEIGHT_HEADING.fullmatch(column.words) is not None
        if not _WEIGHT.search(column.words):
            # Weights are commonly scaled to an average of 1, as little else is.
            if fractions and abs(weights.mean() - 1) < 0.03 and 0 not in column.numbers.values():
                found.append((False, column))
        elif _SURVEY_WEIGHT.search(column.words) or middle > BODY_WEIGHTS[1]:
            found.append((True, column))
        elif middle < BODY_WEIGHTS[0] and (fractions or plain):
            found.append((plain and fractions and (middle < 7 or spread), column))
        elif not has_height and spread:
            found.append((False, column))
    if not found:
        return None
    sure, column = max(found, key=lambda pair: (pair[0], "final" in pair[1].words))
    rivals = [quoted(one.heading) for rival, one in found if rival and one is not column]
    question = (
        f"Is {quoted(column.heading)} the survey weight to use"
        + (f", rather than {shortlist(rivals, 3)}" if rivals else "")
        + "? If not, choose another, or do without one."
    )
    basis = Basis("its heading and its numbers", "" if sure and not rivals else question)
    return with_gaps(Candidate(column, Role.WEIGHT, basis))


def _filters(columns: Sequence[ExportColumn]) -> Iterator[Candidate]:
    def leaving_out(column: ExportColumn, texts: list[str], basis: Basis) -> list[Candidate]:
        # Among codes, "NA" is an empty cell, and nothing shows that such a row passes.
        coded = any(map(str.isdigit, texts))
        gaps = [text for text in column.counts if coded and folded(text) in NOT_AVAILABLE_KEYS]
        answers = {text: AnswerGuess(text, 0) for text in (*texts, *gaps)}
        few = 0 < column.share(texts) < 0.5
        return [Candidate(column, Role.FILTER, basis, answers=answers)] if few else []

    previews: list[Candidate] = []
    for column in columns:
        if re.fullmatch(r"status|response type|distribution channel", column.words):
            coded = "Response Type" in column.names
            texts = [text for text in column.counts if is_trial(text, coded)]
            previews += leaving_out(column, texts, Basis("previews and tests are no respondents"))
        elif column.has_choices and (asked := _ELIGIBLE.search(column.words)):
            texts = [text for text in column.counts if _declines(text)]
            question = (
                f"Should those who answer no to {short_title(column.heading)} be left out, as "
                "here? If not, do without this column."
            )
            consent = re.search("consent|participate|take part", asked[0])
            basis = Basis("no consent") if consent else Basis("not students", question)
            yield from leaving_out(column, texts, basis)
    yield from previews[:1]


def _declines(text: str) -> bool:
    return text == "0" or yes_or_no(text) == 0 or text.lower().startswith("i do not ")
