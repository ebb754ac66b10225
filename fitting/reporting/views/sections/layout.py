"""How a campus job's document is arranged: one campus in full, or an overview and then each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fitting.reporting.document import Block, Bullets, Document, Extent, Section, Table

# These keep a report small and quick. Its overview still lists every campus.
MOST_DETAILED, MOST_CHARTED = 12, 2


class CampusPart(NamedTuple):
    """One campus's part of a document: the answers that open it, and the evidence for them."""

    name: str
    sample: str
    opening: Sequence[Block]
    evidence: Sequence[Block]


def detailed(campuses: int, extent: Extent) -> int:
    """How many of these campuses get a part of their own."""
    return 1 if campuses == 1 else min(campuses, MOST_DETAILED) * (extent == "report")


def lay_out(
    subtitle: str,
    campuses: int,
    parts: Sequence[CampusPart],
    overview: Sequence[Block],
    caveats: Sequence[str],
    closing: Block,
) -> Document:
    """The `overview` is for several campuses, and its tables have a row for each."""
    if campuses == 1:
        (part,) = parts
        opening = Section("", [*part.opening, Bullets(caveats)], name="answers")
        subtitle += f", from {part.sample}" if part.sample else ""
        return Document(part.name, subtitle, [opening, *part.evidence, closing])
    anchors = [f"campus-{number + 1}" for number in range(len(parts))]
    linked = [replace(one, links=anchors) if isinstance(one, Table) else one for one in overview]
    below = f"The first {len(parts)} campuses have a section below. " * (0 < len(parts) < campuses)
    hint = f'{below}For one campus in full, with its charts, add `campus="NAME"`.'
    complete = len(parts) == campuses <= MOST_CHARTED
    sections = [
        Section(name, [f"From {sample}.", *opening, *evidence], anchor=anchor, name="campus")
        for (name, sample, opening, evidence), anchor in zip(parts, anchors, strict=True)
    ]
    first = Section("", [*linked, Bullets(caveats), hint * (not complete)], name="overview")
    return Document(f"{campuses:,} campuses", subtitle, [first, *sections, closing])
