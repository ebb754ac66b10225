"""What a survey shows with no model: its size, its shares, its counts and how it was counted."""

from collections.abc import Collection
from functools import partial

from fitting.errors import listed, plural
from fitting.reporting.charts import tabulation as draw
from fitting.reporting.document import Answer, Chart, Table
from fitting.reporting.views.sections.suppression import SMALLEST_SHOWN
from fitting.reporting.views.text import count, level, percent, sentences
from fitting.support.arrays import Floats, Mask
from fitting.tables.survey import GROUPS, HEAVY_DRINKERS, Survey


def group_name(column: str) -> str:
    members = column.split("+")
    if len(members) == len(GROUPS) - 1:
        (rest,) = set(GROUPS).difference(members)
        return "drinkers" if rest == "abstainer" else "other"
    return listed(members, "or")


def drinkers(column: str) -> str:
    return "abstainers" if column == "abstainer" else f"{listed(column.split('+'))} drinkers"


def column_heading(column: str) -> str:
    return column.capitalize().replace("+", " + ")


def binge_column(survey: Survey) -> str:
    return next(column for column in survey.columns if "binge" in column.split("+"))


def is_weighted(survey: Survey) -> bool:
    return bool((survey.counts % 1).any())


def survey_years(survey: Survey) -> str:
    """Empty for a lone survey numbered 1, as one is if its file gives no year."""
    first, last = survey.years[0], survey.years[-1]
    if first == last:
        return str(first) if first != 1 else ""
    return f"{first} to {last}"


def sample_size(survey: Survey) -> str:
    noun = "effective respondent" if is_weighted(survey) else "respondent"
    respondents = plural(round(float(survey.counts.sum())), noun)
    return f"{respondents} in {plural(len(survey.years), 'survey')}"


def survey_answer(survey: Survey, withheld: Collection[str]) -> Answer:
    pooled = zip(survey.columns, survey.counts.sum(axis=0) / survey.counts.sum(), strict=True)
    shares = {name: share for name, share in pooled if name not in withheld}
    parts = [f"{percent(share)} {group_name(name)}" for name, share in shares.items()]
    hidden = "Shares that rest on a few students are hidden." if withheld else ""
    first, last = survey.years[0], survey.years[-1]
    when = f"Over years {first} to {last}: " if first != last else ""
    text = sentences(f"{when}{', '.join(parts)}." if parts else "", hidden)
    column = binge_column(survey)
    if column not in shares:
        figure = ""
    elif column in ("binge", HEAVY_DRINKERS):
        figure = f"{percent(shares[column])} binge"
        text += " Problem and binge drinkers are counted as one." if column != "binge" else ""
    else:
        name = min(shares, key=len)
        text += " It does not count those who binge, so their share below is the model's alone."
        figure = f"{percent(shares[name])} {group_name(name)}"
    return Answer("Survey", "What does the survey show?", figure, text)


def counts_table(survey: Survey, hidden: Mask, expected: Floats | None = None) -> Table:
    def cell(row: int, column: int) -> str:
        model = "" if expected is None else f" ({count(expected[row, column].round())})"
        return "hidden" if hidden[row, column] else count(survey.counts[row, column]) + model

    rows = [
        [str(year), *(cell(row, column) for column in range(len(survey.columns)))]
        for row, year in enumerate(survey.years)
    ]
    why = (
        f"Counts from 1 to {SMALLEST_SHOWN - 1} are hidden, along with any count that would give "
        "them away."
    )
    notes = [why if expected is None else f"{why} The fit uses them all."] if hidden.any() else []
    brackets = "" if expected is None else ", with the model's expectation in brackets"
    headings = ["Year", *map(column_heading, survey.columns)]
    return Table(f"Students counted{brackets}", headings, rows, notes, name="counts")


def share_charts(
    survey: Survey,
    hidden: Mask,
    confidence: float = 0.95,
    expected: Floats | None = None,
    change_year: int | None = None,
) -> list[Chart]:
    """A panel for each group and a key, with the `expected` counts or a `change_year` if given."""
    modelled = None if expected is None else expected / survey.respondents[:, None]

    def between(shares: Floats) -> str:
        return " to ".join(dict.fromkeys(map(percent, (shares.min(), shares.max()))))

    def chart(column: int) -> Chart:
        seen = survey.shares[~hidden[:, column], column]
        alt = f"Share of {survey.columns[column]} by year: "
        alt += f"{between(seen) if seen.size else 'hidden'} in the survey"
        alt += "." if modelled is None else f", and {between(modelled[:, column])} in the model."
        drawn = (survey, column, hidden, confidence, modelled, change_year)
        return Chart(lambda axes: draw.group_shares(axes, *drawn), alt)

    modelling, changing = modelled is not None, change_year is not None
    key = partial(draw.shares_key, level=level(confidence), modelled=modelling, change=changing)
    alt = "Key: dots with bars are the survey and its Wilson intervals."
    alt += " The line is the model." if modelling else ""
    alt += " Dashes mark the change." if changing else ""
    return [*map(chart, range(len(survey.columns))), Chart(key, alt, is_key=True)]
