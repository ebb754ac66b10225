"""Joins the parts of one group, such as several answers, or heavy drinkers among bingers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fitting.errors import InputError, listed, quoted
from fitting.support.notes import Routine
from fitting.tables.counts.figures.amounts import CountReader
from fitting.tables.counts.table import CountTable, SurveyCells
from fitting.tables.counts.written_numbers import PERCENT, PROPORTION, ROUNDING, is_figure
from fitting.tables.values.labels import COUNTED_IN, DRINKERS, Label


def join_parts(table: CountTable, reader: CountReader) -> None:
    """Leave each survey with one cell for each group."""
    for entry in table.entries:
        if any(label.name and label.groups for label in entry.values):
            try:
                _join(table, reader, entry)
            except InputError as fault:
                entry.fault = entry.fault or fault


def _join(table: CountTable, reader: CountReader, entry: SurveyCells) -> None:
    by_group = defaultdict(list)
    for label in entry.cells_of("group"):
        by_group[label.groups].append(label)
    if any(COUNTED_IN in label.text for label in entry.values):
        _check_every_answer_is_known(entry)
    for labels in by_group.values():
        if not any(label.name for label in labels):
            continue
        whole, *parts = sorted(labels, key=lambda label: bool(label.name))
        if len({label.name for label in labels}) < len(labels):
            raise entry.values[parts[0]].error(
                f"{quoted(whole.text)} has two figures for one survey.", "Keep only the count."
            )
        names = listed(quoted(label.text) for label in parts or [whole])
        if parts and not whole.name and _lie_within(reader, entry, whole, parts):
            table.skip(names, f"those students are among {quoted(whole.text)}")
            for part in parts:
                del entry.values[part]
            continue
        if COUNTED_IN not in whole.text and parts:
            table.notes.append(
                Routine(f"{listed(quoted(one.text) for one in labels)} were added together.")
            )
        elif COUNTED_IN not in whole.text and whole.name != "heavy":
            raise entry.values[whole].error(
                f"{names} counts only some of those who binge.", 'Add all of them, as "binge".'
            )
        cell = entry.values.pop(whole)._replace(parts=tuple(map(entry.values.pop, parts)))
        entry.values[replace(whole, name="")] = cell


def _check_every_answer_is_known(entry: SurveyCells) -> None:
    for label, cell in {} if entry.cells_of("total", "size") else entry.cells_of("unknown").items():
        if is_figure(cell.text):
            raise cell.error(
                f"{quoted(label.text)} is not a known answer, so its students would be lost.",
                'Write it like "3-5 times", "Do not drink" or "No answer", or remove it.',
            )


def _lie_within(
    reader: CountReader, entry: SurveyCells, whole: Label, parts: Sequence[Label]
) -> bool:
    """Whether `whole` includes the students of its parts, or they stand beside it."""
    values = {
        label: reader.read(label, cell).value for label, cell in entry.cells_of("group").items()
    }
    every, inside = sum(values.values()), sum(values[part] for part in parts)
    could_nest = all(values[part] <= values[whole] for part in parts)
    others = {label.groups for label in values} - {whole.groups, ("abstainer",)}
    if could_nest and others == {DRINKERS}:
        return True
    stated = entry.cells_of("total", "size").items()
    totals = [reader.read(label, cell).value for label, cell in stated if cell.text]
    # Each way to read them is as good as the nearest total that it reaches.
    nested, beside = (
        min(abs(summed / total - 1) for total in (*totals, PERCENT, PROPORTION) if total)
        for summed in (every - inside, every)
    )
    if min(nested, beside) <= ROUNDING and (beside < nested or could_nest):
        return nested <= beside
    if could_nest and not others:  # a list of prevalences, which leaves the other students out
        return True
    raise entry.values[parts[0]].error(
        f"nothing shows whether the unknown group {quoted(parts[0].text)} lies within "
        f"{quoted(whole.text)} or beside it.",
        "Add the total. Or else remove this group if it lies within, and add the two if not.",
    )
