"""Mends a draft by the corrections that a user of the app can make."""

from dataclasses import replace
from typing import Any

import fitting
from benchmarks.drafts.scoring import SimulatedExport, agrees, true_counts
from fitting.support.files import MemoryFile
from fitting.tables.formats.table_file import open_table_file
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.suggest.drafter import Drafter
from fitting.tables.values.options import Reading

_SLOTS = {"binges": "heavy", "most": "most_drinks"}


def is_mended_by_clicks(export: SimulatedExport) -> bool:
    """Whether one correction at most, with every question then confirmed, gives the true counts."""
    drafter = Drafter(open_table_file(export.path, Reading()))
    edits = (_as_correction(drafter, *edit) for edit in export.edits.items())
    return any(_is_right(export, drafter, one) for one in (Corrections(), *filter(None, edits)))


def _as_correction(drafter: Drafter, place: str, value: Any) -> Corrections | None:
    table, name = place.split(".")
    slot = _SLOTS.get(name, name)
    if (place, value) == ("groups.problem", None):
        return Corrections({"sign": ()})
    slots = {one.name: one for one in drafter.corrected(Corrections()).question_map.slots}
    if table == "columns" and slot in slots and value in (None, *drafter.headings):
        return Corrections({slot: (value,) if value else ()})
    if table == "answers" and slot in slots and slots[slot].columns:
        return Corrections(answers={(slot, slots[slot].columns[0].heading): value})
    return None


def _is_right(export: SimulatedExport, drafter: Drafter, corrections: Corrections) -> bool:
    asked = frozenset(drafter.corrected(corrections).question_map.questions)
    draft = drafter.corrected(replace(corrections, settled=asked))
    if not all(draft.question_map.questions.values()):
        return False
    rules = MemoryFile("clicked.rules.toml", draft.rules_text.encode())
    try:
        return agrees(fitting.tabulate(export.path, rules=rules), true_counts(export))
    except fitting.InputError:
        return False
