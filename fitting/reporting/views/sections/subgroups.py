"""Who drinks? A campus's subgroups side by side, and the differences between them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from fitting.campus.subgroups import (
    FEWEST_FITTED,
    Measured,
    SubgroupFigures,
    pairwise_differences,
    surveyed_share,
)
from fitting.errors import quoted
from fitting.reporting.charts import subgroups as draw
from fitting.reporting.document import Block, Bullets, Chart, Charts, Extent, Section, Table
from fitting.reporting.views.sections import layout
from fitting.reporting.views.sections.disclosure import (
    Disclosure,
    SubgroupDisclosure,
    rounded_share,
    rounded_size,
)
from fitting.reporting.views.sections.suppression import SMALLEST_SHOWN
from fitting.reporting.views.sections.survey import binge_column, column_heading, is_weighted
from fitting.reporting.views.text import count, interval_name, percent, sentences, signed
from fitting.tables.survey import Survey

DESCRIPTIVE = (
    "A subgroup's wetness is descriptive. Students mix across subgroups, but each is fitted as if "
    "it were a campus of its own, so a difference does not show what makes students drink."
)
_TURNOVER = (
    "Each subgroup has the leaving and intake that were given or measured for it, or else for the "
    "campus. Failing those, it has a four-year stay, and new students like its own respondents or "
    "drier. Moving from one subgroup to another, as from class to class, is not modelled."
)
_OTHER_YEARS = (
    "Not every subgroup was surveyed in every year, so a difference may come from the years. To "
    "compare like with like, choose them with `years=`."
)
_HIDDEN = (
    f"Counts from 1 to {SMALLEST_SHOWN - 1} are hidden. Any figure that would give one away is "
    "hidden too, or rounded. A difference from a rounded share is rough, and its interval is "
    "widened to match. For the exact figures, add `show_small_counts=True`."
)
_MOST_PAIRED, _MOST_FOLDED = 4, 100
# The shares that are not shown exactly, each as its subgroup's name and its column.
_Rounded: TypeAlias = Collection[tuple[str, str]]
_MEASURES = {"wetness": "Wetness", "change": "Change in wetness"}


@dataclass(frozen=True)
class DividedCampus:
    """A campus's subgroups, with `figures` for each of its survey's.

    `measure` names the job's main figure, and `tables` are the job's own for these subgroups.
    """

    survey: Survey
    figures: Sequence[SubgroupFigures]
    level: float
    measure: str | None
    own_rates: bool
    tables: Sequence[Block] = ()

    def leading(self, figures: SubgroupFigures) -> Measured:
        return figures.own if self.own_rates else figures.shared_scale


@dataclass(frozen=True)
class _ShownSubgroup:
    """What may be shown of a subgroup. The shares of the `rounded` columns are not exact."""

    figures: SubgroupFigures
    respondents: float
    size: str
    rounded: frozenset[str]


def compared(campuses: int, extent: Extent) -> int:
    """How many of these campuses have their subgroups shown."""
    return min(campuses, _MOST_FOLDED if extent == "report" else layout.MOST_DETAILED)


def sections(
    campuses: Sequence[DividedCampus],
    among: int,
    named: bool,
    by: str | None,
    show_small_counts: bool,
) -> Section:
    """For the first of the `among` campuses that have subgroups, each under its name if `named`."""
    heading = f"Who drinks? By {quoted(by)}" if by and by.lower() != "subgroup" else "Who drinks?"
    charted, blocks = among <= layout.MOST_CHARTED, list[Block]()
    for campus in campuses:
        own = _blocks(campus, charted, show_small_counts)
        blocks += [Section(campus.survey.campus, own, folded=not charted)] if named else own
    if among > len(campuses):
        blocks.append(f'These are the first {len(campuses)}. For another, add `campus="NAME"`.')
    uneven = any(one.years != c.survey.years for c in campuses for one in c.survey.subgroups)
    caveats = [DESCRIPTIVE, _TURNOVER] if campuses[0].measure else []
    caveats += [_OTHER_YEARS] if uneven else []
    return Section(heading, [*blocks, Bullets(caveats)], name="subgroups")


def charts(campus: DividedCampus, figures: Sequence[SubgroupFigures]) -> Charts:
    def chart(
        title: str, by_name: Mapping[str, Measured], words: Callable[[float], str]
    ) -> list[Chart]:
        known = "; ".join(f"{name}: {words(one.value)}" for name, one in by_name.items() if one)
        x_label = f"With its {interval_name(campus.level)}"
        drawn = partial(draw.intervals, figures=by_name, title=title, x_label=x_label)
        alt, wide = f"{title}, by subgroup. {known}.", len(by_name) > draw.MOST_IN_PANEL
        return [Chart(partial(drawn, shares=words is percent), alt, wide)] if known else []

    column = binge_column(campus.survey)
    found = chart(column_heading(column), {f.name: f.share[column] for f in figures}, percent)
    if campus.measure:
        leading = {one.name: campus.leading(one) for one in figures}
        found += chart(_MEASURES[campus.measure], leading, "{:.2f}".format)
    return Charts(found)


def relabelled(table: Table, names: Sequence[str | None], title: str, *notes: str) -> Table:
    """A table of campuses, as one of subgroups."""
    rows = [[str(name), *row[1:]] for name, row in zip(names, table.rows, strict=True)]
    headings = ["Subgroup", *table.headings[1:]]
    return replace(table, title=title, headings=headings, rows=rows, notes=notes)


def _blocks(campus: DividedCampus, charted: bool, show_small_counts: bool) -> list[Block]:
    survey, disclosure = campus.survey, Disclosure.of(campus.survey, show_small_counts)
    shown = list(
        map(partial(_shown, campus.level), campus.figures, survey.subgroups, disclosure.subgroups)
    )
    figures = [one.figures for one in shown]
    rounded = {(one.figures.name, column) for one in shown for column in one.rounded}
    hides = any(one.size or one.pooled.any() for one in disclosure.subgroups)
    differences = _differences(shown)
    return [
        _shares_table(survey, shown, hides),
        *campus.tables,
        _differences_table(campus, differences, rounded) if differences else None,
        Section("", [charts(campus, figures) if charted else None], only="report"),
        Section(
            "The differences in every group",
            [_every_difference(campus, differences, rounded) if differences else None],
            only="report",
            folded=True,
        ),
    ]


def _shown(
    level: float, figures: SubgroupFigures, survey: Survey, hidden: SubgroupDisclosure
) -> _ShownSubgroup:
    """A hidden figure's interval comes from rounded numbers alone, so it tells nothing more."""
    respondents = float(survey.counts.sum())
    size, least = count(round(respondents)), respondents
    # A share's interval shows the size behind it, and a share with its size shows the count.
    covered = np.compress(hidden.pooled | hidden.size, survey.columns).tolist()
    if hidden.size:
        about, step = rounded_size(respondents) or (0, 0)
        size, least = f"about {count(about)}" if about else "hidden", about - step / 2
    shares = dict(figures.share)
    for column in covered:
        students = float(survey.counts[:, survey.columns.index(column)].sum())
        rough = rounded_share(students, respondents) if least else None
        shares[column] = rough and surveyed_share(rough[0], least, level, rough[1] / 2)
    return _ShownSubgroup(replace(figures, share=shares), respondents, size, frozenset(covered))


def _shares_table(survey: Survey, shown: Sequence[_ShownSubgroup], hides: bool) -> Table:
    def cell(subgroup: _ShownSubgroup, column: str) -> str:
        share = subgroup.figures.share[column]
        return _qualified(percent(share.value) if share else "", column in subgroup.rounded)

    rows = [
        [one.figures.name, one.size, *(cell(one, column) for column in survey.columns)]
        for one in shown
    ]
    size = "Effective respondents" if is_weighted(survey) else "Respondents"
    first, last = survey.years[0], survey.years[-1]
    title = "As surveyed" + (f", over years {first} to {last}" if first != last else "")
    headings = ["Subgroup", size, *map(column_heading, survey.columns)]
    return Table(title, headings, rows, [_HIDDEN if hides else ""], wide=True, name="surveyed")


def _differences(shown: Sequence[_ShownSubgroup]) -> list[SubgroupFigures]:
    """Every pair of those large enough to fit, or if there are many, each minus the largest."""
    enough = [one for one in shown if one.respondents >= FEWEST_FITTED]
    if len(enough) <= _MOST_PAIRED:
        return pairwise_differences([one.figures for one in enough])
    # Sizes are compared roughly, since their exact order could tell of a hidden one.
    largest = max(enough, key=lambda one: round(one.respondents, -2))
    return [one.figures.less(largest.figures) for one in enough if one is not largest]


def _differences_table(
    campus: DividedCampus, differences: Sequence[SubgroupFigures], rounded: _Rounded
) -> Table:
    column = binge_column(campus.survey)
    rows = [[_pair(one), _points(one, column, rounded)] for one in differences]
    headings = ["Subgroups", f"{column_heading(column)}, in points"]
    if campus.measure:
        headings.append(_MEASURES[campus.measure])
        for row, one in zip(rows, differences, strict=True):
            row.append(_ranged(campus.leading(one), 2) or "unknown")
    note = sentences(
        "A difference is clear if its interval leaves out 0.",
        "Among many, one may do so by chance." if len(rows) > 1 else "",
        "The shares' intervals allow for sampling alone, and take no student to be counted twice.",
        "Those for wetness are on the shared scale, without own rates, and are too narrow."
        if campus.measure and not campus.own_rates
        else "",
    )
    title = f"Differences, with their {interval_name(campus.level)}s"
    return Table(title, headings, rows, [note], wide=True, name="differences")


def _every_difference(
    campus: DividedCampus, differences: Sequence[SubgroupFigures], rounded: _Rounded
) -> Table:
    columns = campus.survey.columns
    rows = [[_pair(one), *(_points(one, c, rounded) for c in columns)] for one in differences]
    title = f"In percentage points, with their {interval_name(campus.level)}s"
    headings = ["Subgroups", *map(column_heading, columns)]
    return Table(title, headings, rows, wide=True, name="changes")


def _pair(difference: SubgroupFigures) -> str:
    return f"{difference.name} minus {difference.minus}"


def _points(difference: SubgroupFigures, column: str, rounded: _Rounded) -> str:
    rough = any((name, column) in rounded for name in (difference.name, difference.minus))
    return _qualified(_ranged(difference.share[column], 0 if rough else 1, scale=100), rough)


def _qualified(figure: str, rounded: bool) -> str:
    if not figure:
        return "hidden"
    return f"about {figure}" if rounded else figure


def _ranged(figure: Measured, decimals: int, scale: int = 1) -> str:
    """An end gets a further decimal where that shows which side of 0 it is on."""
    if figure is None:
        return ""
    low, high = (
        signed(end, decimals + (round(end, decimals) == 0 != round(end, decimals + 1)))
        for end in (scale * one for one in figure.interval)
    )
    return f"{signed(scale * figure.value, decimals)} ({low} to {high})"
