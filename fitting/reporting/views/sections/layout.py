"""How a campus job's document is arranged: one campus in full, or an overview and then each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fitting.reporting.document import Block, Bullets, Document, Extent, Section, Table
from fitting.reporting.views.sections.survey import is_weighted, sample_size, survey_years
from fitting.tables.survey import Survey

WETNESS = "Wetness is how strongly campus life draws students to drink, from 0 (dry) to 1 (wet)."
# These keep a report small and quick. Its overview still lists every campus.
MOST_DETAILED, MOST_CHARTED = 12, 2
# An overview of more campuses may run past the first printed page, so its caveats go before it.
_MOST_ON_A_PAGE = 3


class CampusPart(NamedTuple):
    """One campus's part of a document: the answers that open it, and the evidence for them.

    An `illustration` joins the answers on a printed report's first page.
    """

    name: str
    opening: Sequence[Block]
    evidence: Sequence[Block]
    illustration: Block = None
    says_what_wetness_is: bool = False


def detailed(campuses: int, extent: Extent) -> int:
    """How many of these campuses get a part of their own."""
    return 1 if campuses == 1 else min(campuses, MOST_DETAILED) * (extent == "report")


def lay_out(
    subtitle: str,
    surveys: Sequence[Survey],
    extent: Extent,
    parts: Sequence[CampusPart],
    overview: Sequence[Block],
    caveats: Sequence[str],
    closing: Block,
) -> Document:
    """The `overview` is for several campuses, and its tables have a row for each of `surveys`.

    There are no surveys if the wetness was given.
    """
    if len(surveys) <= 1:
        (part,) = parts
        meaning = WETNESS if extent == "report" and not part.says_what_wetness_is else ""
        blocks: list[Block] = [meaning, *part.opening, Bullets(caveats), part.illustration]
        opening = Section("", blocks, name="answers", ends_brief=True)
        subtitle += f", from {_sample(surveys[0], extent)}" if surveys else ""
        return Document(part.name, subtitle, [opening, *part.evidence, closing])
    campuses, anchors = len(surveys), [f"campus-{number + 1}" for number in range(len(parts))]
    tables = [replace(one, links=anchors) if isinstance(one, Table) else one for one in overview]
    blocks = _brief(surveys, tables, caveats) if extent == "report" else [*tables, Bullets(caveats)]
    below = f"The first {len(parts)} campuses have a section below. " * (0 < len(parts) < campuses)
    hint = f'{below}For one campus in full, with its charts, add `campus="NAME"`.'
    if not len(parts) == campuses <= MOST_CHARTED:
        blocks.append(Section("", [hint], name="on-screen"))
    sections = [
        Section(
            part.name,
            [f"From {_sample(survey, extent)}.", *part.opening, part.illustration, *part.evidence],
            anchor=anchor,
            name="campus",
        )
        for part, survey, anchor in zip(parts, surveys, anchors, strict=False)
    ]
    first = Section("", blocks, name="overview", ends_brief=True)
    return Document(f"{campuses:,} campuses", subtitle, [first, *sections, closing])


def _sample(survey: Survey, extent: Extent) -> str:
    years = survey_years(survey) if extent == "report" else ""
    noun = "year" if len(survey.years) == 1 else "years"
    return f"{sample_size(survey)} ({noun} {years})" if years else sample_size(survey)


def _brief(
    surveys: Sequence[Survey], tables: Sequence[Block], caveats: Sequence[str]
) -> list[Block]:
    """The overview, with all that it needs to be read by itself."""
    first, *others = tables
    assert isinstance(first, Table)
    rows = [
        [name, f"{round(survey.counts.sum()):,}", survey_years(survey), *cells]
        for (name, *cells), survey in zip(first.rows, surveys, strict=True)
    ]
    size = "Effective respondents" if any(map(is_weighted, surveys)) else "Respondents"
    headings = [first.headings[0], size, "Years", *first.headings[1:]]
    shown = [replace(first, headings=headings, rows=rows), *others]
    if len(surveys) <= _MOST_ON_A_PAGE:
        return [WETNESS, *shown, Bullets(caveats)]
    return [WETNESS, Bullets(caveats), *shown]
