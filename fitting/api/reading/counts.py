"""The preview of a table of counts."""

import contextlib
import functools
from dataclasses import replace

from fitting.api.reading.held_file import CheckedOptions, HeldFile
from fitting.api.reading.memo import Memo
from fitting.api.reading.records import Preview
from fitting.errors import InputError
from fitting.tables.counts.layouts.detection import find_count_table
from fitting.tables.counts.subgroups import possible_divisions
from fitting.tables.counts.surveys import campuses_and_years
from fitting.tables.values.options import Reading

_MOST_TRIED = 12


class CountsReader:
    """Reads a file as counts."""

    def __init__(self, file: HeldFile) -> None:
        self._file = file
        self._named = Memo[tuple[list[str], list[int]]](2)

    def preview(self, options: CheckedOptions) -> Preview:
        preview, given = Preview("counts", subgroup_headings=self._divisions), options.reading
        dates = Reading(year_starts=given.year_starts, date_order=given.date_order)
        for reading in (replace(dates, by=given.by), dates):
            with contextlib.suppress(InputError):
                campuses, years = self._named.get(reading, functools.partial(self._name, reading))
                preview = replace(preview, campuses=campuses, years=years)
                break
        preview = self._file.finished(preview, None, options)
        if not preview.table or not preview.table.named:
            return preview
        # A row that sums the other campuses is known to be none only from its figures.
        read = {one.campus for one in preview.table.surveys}
        read |= {one.campus for one in preview.table.left_out}
        return replace(preview, campuses=[name for name in preview.campuses if name in read])

    def _name(self, reading: Reading) -> tuple[list[str], list[int]]:
        return campuses_and_years(find_count_table(self._file.table_file, reading.by), reading)

    @functools.cached_property
    def _divisions(self) -> list[str]:
        """The headings that `by` can take."""
        try:
            possible = possible_divisions(find_count_table(self._file.table_file))
        except InputError:
            return []
        return [heading for heading in possible[:_MOST_TRIED] if self._divides(heading)]

    def _divides(self, heading: str) -> bool:
        try:
            return find_count_table(self._file.table_file, heading).subgroup_heading is not None
        except InputError:
            return False
