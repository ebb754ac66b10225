"""A table's columns, matched to what a model can predict."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fitting.errors import InputError, listed, quoted, shortlist
from fitting.inference.estimation.observables import read_observable
from fitting.inference.estimation.problem import Observations
from fitting.language.model import Model
from fitting.support.arrays import Floats, Indices
from fitting.tables.formats.book import TableSource
from fitting.tables.series import SeriesTable, plain
from fitting.tables.values.dates import DAYS_IN, date_text, read_dates
from fitting.tables.values.numbers import read_number
from fitting.tables.values.options import Reading

MAX_SERIES = 500
# A first row this many spans of the data after the start suggests calendar years.
_LONG_WAIT = 5


@dataclass(frozen=True)
class DataDescription:
    """How the user describes the table. `observe` pairs an expression with a column."""

    time: str | None
    observe: list[tuple[str, str]]
    ignore: list[str]
    weights: list[str]
    series: str | None
    start: float | str | None
    time_unit: str | None
    noise: str


class Matcher:
    def __init__(
        self, model: Model, source: TableSource, layout: DataDescription, reading: Reading
    ) -> None:
        self._model, self._layout, self._reading = model, layout, reading
        named = [layout.time or "", *(column for _, column in layout.observe)]
        self.table = SeriesTable(source, reading, [*model.compartments, *model.definitions, *named])
        self.notes, self.warnings = self.table.notes, list[str]()

    def observations(self) -> Observations:
        table, layout = self.table, self._layout
        series = table.find(layout.series, "series") if layout.series else None
        series = series or next((one for one in table.headings if plain(one) == "series"), None)
        time = layout.time and table.find(layout.time, "time")
        weighing = [self._weighing(text) for text in layout.weights]
        taken = {series, time, *(how for _, how in weighing)}
        taken |= {table.find(name, "ignore") for name in layout.ignore}
        pairs = self._pairs({one for one in taken if isinstance(one, str)})
        taken |= {heading for _, heading in pairs}
        time = time or table.time_heading({one for one in taken if isinstance(one, str)})
        table.drop_footer(time)
        if unused := [one for one in table.headings if one not in {*taken, time}]:
            self.notes.append(f"Columns not used: {shortlist(map(quoted, unused))}.")
        values = np.column_stack([self._values(heading) for _, heading in pairs])
        if layout.noise == "multinomial":
            pairs, values = self._categories(pairs, values)
        weights = self._weights(weighing, pairs, values)
        (times, start), (labels, members) = self._times(time), self._series(series)
        order = np.lexsort((times, members))
        data = Observations(
            tuple(read_observable(self._model, name) for name, _ in pairs),
            tuple(heading for _, heading in pairs),
            labels,
            members[order],
            times[order],
            np.where(weights > 0, values, np.nan)[order],
            np.where(weights > 0, weights, 1.0)[order],
            start,
        )
        return self._usable(data, repeats_noted=bool(unused) and not series)

    def _pairs(self, taken: set[str]) -> list[tuple[str, str]]:
        table, names = self.table, [*self._model.compartments, *self._model.definitions]
        pairs = [(name, table.find(column, "observe")) for name, column in self._layout.observe]
        if len(dict(pair[::-1] for pair in pairs)) < len(pairs):
            raise InputError("observe: a column is named twice. Say once what each one measures.")
        spoken_for = {*taken, *(part for pair in pairs for part in pair)}
        for heading in table.headings:
            # One letter in another case, as n is to N, may well mean something else.
            alike = [name for name in names if plain(name) == plain(heading) and len(name) > 1]
            name = heading if heading in names else alike[0] if len(alike) == 1 else None
            if name and not {name, heading} & spoken_for:
                pairs.append((name, heading))
        if not pairs:
            raise InputError(
                f"{table.sheet.source}: no column is named like a compartment or a definition of "
                f"{self._model.source}. Say what one measures, as in --observe {names[0]}=COLUMN. "
                f"The columns are {shortlist(map(quoted, table.headings))}."
            )
        return pairs

    def _values(self, heading: str) -> Floats:
        counts = self._layout.noise != "normal"
        values = self.table.numbers(heading, counts=counts)
        whole = np.round(values)
        for row in np.flatnonzero(
            counts & ((values < 0) | (np.abs(values - whole) > 1e-6))
        ).tolist():
            raise InputError(
                f"{self.table.place(row, heading)}: {values[row]:g} is not a count, which "
                f"{self._layout.noise} noise needs. Give whole numbers from 0 up, or use --noise "
                "normal."
            )
        if np.isnan(values).all():
            self.notes.append(f"The column {quoted(heading)} is empty.")
        return whole if counts else values

    def _categories(
        self, pairs: list[tuple[str, str]], values: Floats
    ) -> tuple[list[tuple[str, str]], Floats]:
        """A column that totals the rest is the sample size, and no category."""
        is_total = (np.nan_to_num(2 * values) == np.nansum(values, axis=1)[:, None]).all(axis=0)
        if len(pairs) > 2 and is_total.sum() == 1:
            _, heading = pairs.pop(int(np.argmax(is_total)))
            self.notes.append(f"The column {quoted(heading)} totals the others, and was left out.")
            values = values[:, ~is_total]
        if len(pairs) < 2:
            raise InputError(
                "noise: multinomial noise shares each row's total among two or more columns, and "
                f"only {quoted(pairs[0][1])} is observed. Add one for the rest, as in --observe "
                '"S + R=others".'
            )
        shared = (np.sum(~np.isnan(values), axis=1) > 1) & (np.nansum(values, axis=1) > 0)
        if lone := int(np.sum(~shared & (np.nansum(values, axis=1) > 0))):
            self.notes.append(
                f"{lone} row(s) with a single count tell no shares, and were left out."
            )
        return pairs, np.where(shared[:, None], values, np.nan)

    def _weighing(self, text: str) -> tuple[str, str | float]:
        """Which column is weighted, or "" for all, and by which column or number."""
        which, _, how = map(str.strip, text.rpartition("="))
        number = None if how in self.table.headings else read_number(how)
        if which and self._layout.noise == "multinomial":
            raise InputError(
                "weights: multinomial noise has one weight a row. Name its column alone."
            )
        if number is not None and not 0 <= number < np.inf:
            raise InputError(f"weights: {number:g} is not a weight. Give a number from 0 up.")
        return which, self.table.find(how, "weights") if number is None else number

    def _weights(
        self, weighing: list[tuple[str, str | float]], pairs: list[tuple[str, str]], values: Floats
    ) -> Floats:
        weights = np.ones(values.shape)
        for which, how in weighing:
            columns = [index for index, pair in enumerate(pairs) if not which or which in pair]
            if not columns:
                observed = listed(quoted(heading) for _, heading in pairs)
                raise InputError(
                    f"weights: {quoted(which)} is not observed. Choose from {observed}."
                )
            if isinstance(how, str):
                own = self.table.numbers(how)
                needed = ~np.isnan(values[:, columns]).all(axis=1)
                for row in np.flatnonzero(needed & ~(own >= 0)).tolist():
                    raise InputError(
                        f"{self.table.place(row, how)}: the weight is missing or negative. Give a "
                        "number above 0, or 0 to leave the row out."
                    )
            weights[:, columns] *= own[:, None] if isinstance(how, str) else how
        return weights

    def _times(self, heading: str) -> tuple[Floats, float]:
        times, dated = self.table.times(heading)
        given, unit = self._layout.start, self._layout.time_unit
        start = read_number(given) if isinstance(given, str) else given or 0.0
        if not dated and (unit or start is None):
            raise InputError(
                f"{'time-unit' if unit else 'start'}: the column {quoted(heading)} holds numbers, "
                "which are used as they are. " + ("Leave this out." if unit else "Give a number.")
            )
        if dated:
            origin = times.min()
            if start is None:
                (origin,) = read_dates([str(given)], self._reading.date_order, lambda _: "start")
            times = (times - origin) / DAYS_IN[unit or "days"]
            hint = " Change that with --time-unit, and --start DATE." * (not unit and not given)
            self.notes.append(f"Time is in {unit or 'days'} since {date_text(origin)}.{hint}")
        start = float(start or 0.0)
        if self._model.compartments and times.min() < start:
            raise InputError(
                f"{self.table.place(int(np.argmin(times)), heading)}: this is before the model "
                f"starts, at {given or 0}. Give an earlier --start, or remove the row."
            )
        waits = self._model.compartments and times.min() > _LONG_WAIT * np.ptp(times) > 0
        if waits and given is None:
            self.warnings.append(
                f"The model starts at time 0, long before the first row, at {times.min():g}. If "
                f"it should start there, add --start {times.min():g}."
            )
        return times, start

    def _series(self, heading: str | None) -> tuple[tuple[str, ...], Indices]:
        texts = self.table.texts(heading) if heading else [""] * len(self.table)
        if heading and "" in texts:
            raise InputError(
                f"{self.table.place(texts.index(''), heading)}: no series is named. Fill it in on "
                "every row."
            )
        labels = {text: index for index, text in enumerate(dict.fromkeys(texts))}
        if len(labels) > MAX_SERIES:
            raise InputError(
                f"series: {quoted(heading)} names {len(labels):,} series, over the limit of "
                f"{MAX_SERIES}. Check that it is the right column, or fit them in parts."
            )
        return tuple(labels), np.array([labels[text] for text in texts], dtype=np.intp)

    def _usable(self, data: Observations, repeats_noted: bool) -> Observations:
        self.notes += self._remarks(data, repeats_noted)
        values = np.where(data.spanless, np.nan, data.values)
        if self._layout.noise == "multinomial":
            values[np.nansum(values, axis=1) == 0] = np.nan
        if np.isnan(values).all():
            raise InputError(
                f"{self.table.sheet.source}: no observation is left to fit. Fill in "
                f"{listed(map(quoted, data.headings), 'or')}."
            )
        return replace(data, values=values)

    def _remarks(self, data: Observations, repeats_noted: bool) -> Iterator[str]:
        if (data.spanless & data.seen).any():
            yield (
                "Amounts and means at the model's start cover no time, and were left out. To use "
                "them, give the --start of the period that they cover."
            )
        if gap := _gap_in_counts(data):
            yield (
                f"The row at time {gap[0]:g} counts all since the row before, which is {gap[1]} "
                "times the usual span. If rows are missing there, add them with empty cells."
            )
        if repeats_noted and not np.diff(data.times).all():
            yield (
                "Some times repeat, and were taken as repeated measurements of one run. If a "
                "column tells several runs apart, name it with --series."
            )


def _gap_in_counts(data: Observations) -> tuple[float, int] | None:
    """The time of the first amount or mean that seems to follow missing rows, and its spans."""
    gathered = data.seen[:, [one.gathers for one in data.observables]].any(axis=1)
    for series in range(len(data.labels)):
        own = data.series == series
        times = np.unique(data.times[own])
        if times.size < 4:
            continue
        spans = np.diff(times) / np.median(np.diff(times))
        # Months differ by a tenth, so rows need not be exactly even to be regular.
        if np.mean(np.abs(spans - 1) < 0.15) > 0.6:
            long = (spans > 1.7) & np.isin(times[1:], data.times[own & gathered])
            for row in np.flatnonzero(long):
                return float(times[row + 1]), round(spans[row])
    return None
