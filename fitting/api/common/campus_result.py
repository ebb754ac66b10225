"""The results of the jobs that have one record for each campus."""

import os
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar, Generic

from fitting.api.common import subgroups
from fitting.api.common.campuses import check_plottable
from fitting.api.common.metadata import run_metadata
from fitting.api.common.result import Result
from fitting.api.common.subgroups import Campus
from fitting.campus.record import survey_behind
from fitting.campus.subgroups import (
    Measured,
    SubgroupFigures,
    pairwise_differences,
)
from fitting.campus.wetness import cautions
from fitting.errors import InputError, quoted, shortlist, suggestion
from fitting.reporting.document import Block, Document, Extent, Notices
from fitting.reporting.records import subgroups as records
from fitting.reporting.records.common import Record, frame
from fitting.reporting.records.tabulation import input_record
from fitting.reporting.views.sections import subgroups as view
from fitting.reporting.views.sections.reading import (
    rows_in_words,
    who_is_counted,
    without_small_counts,
)
from fitting.tables.formats.source import Origin
from fitting.tables.reader import Provenance
from fitting.tables.respondents.tally import Tally
from fitting.tables.survey import LeftOut

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


_MOST_PREVIEWED = 15
# Each says that a count is next to nothing, so a report does not give it for a subgroup.
_REVEALING = (cautions.ONLY_DRINKERS, cautions.NOBODY_DRINKS)


@dataclass(frozen=True, eq=False, repr=False)
class CampusResult(Result, Generic[Campus]):
    """A result with a record for each campus. Iterate over it, or index it by name or position."""

    campuses: tuple[Campus, ...]
    _provenance: Provenance | None
    _settings: Mapping[str, object]
    _left_out: tuple[LeftOut, ...] = field(default=(), kw_only=True)
    # The figure by which subgroups are compared besides their shares, and the place among the
    # document's blocks where they go.
    _measure: ClassVar[str | None] = "wetness"
    _subgroups_at: ClassVar[int] = 1
    _prints_only_a_table: ClassVar[bool] = False  # so that notes must say how the file was read

    def __len__(self) -> int:
        return len(self.campuses)

    def __iter__(self) -> Iterator[Campus]:
        return iter(self.campuses)

    def __getitem__(self, campus: str | int) -> Campus:
        if not isinstance(campus, str):
            return self.campuses[campus]
        by_name = {record.campus: record for record in self.campuses}
        if campus not in by_name:
            raise InputError(f"no campus is named {quoted(campus)}.", suggestion(campus, by_name))
        return by_name[campus]

    @property
    def rows(self) -> Tally | None:
        """What became of the file's rows, if it had one for each respondent."""
        return self._provenance.tally if self._provenance else None

    @property
    def _settings_used(self) -> dict[str, object]:
        """The settings, with the defaults that a rules file gave."""
        return {**self._settings, **(self._provenance.reading if self._provenance else {})}

    @property
    def left_out(self) -> dict[str, str]:
        """Each campus that could not be used, with the reason."""
        return {one.campus: one.reason for one in self._left_out}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every campus's and subgroup's warnings, each after its name if there are several."""
        found = list(self._left_out_warnings())
        for one in self.campuses:
            name = f"{one.campus}: " if len(self) > 1 else ""
            found += (name + text for text in one.warnings)
            of_subgroups = subgroups.warnings(one, lambda record: record.warnings)
            found += (f"{name}{subgroup}: {text}" for subgroup, text in of_subgroups)
        return tuple(found)

    def to_dict(self) -> Record:
        """Return the result as the JSON object that the command prints."""
        source = self._provenance and input_record(self._provenance)
        return {
            **run_metadata(self._command, source, {"ranges_sha256": None, **self._settings_used}),
            "campuses": [self._divided_record(campus) for campus in self.campuses],
            "left_out": self.left_out,
        }

    def differences(self) -> "pd.DataFrame":
        """Return one row for each pair of a campus's subgroups: the first `minus` the second.

        Raises
        ------
        InputError
            If no campus has two subgroups.
        """
        rows = [
            records.difference_row(campus.campus, one, self._measure, self._shows_own)
            for campus in self.campuses
            for one in pairwise_differences(self._subgroup_figures(campus))
        ]
        if not rows:
            raise InputError("no campus has two subgroups.", "Split the survey with `by=`.")
        return frame(rows)

    def to_html(self, *, show_small_counts: bool = False) -> str:
        """Return the report, as one self-contained HTML page.

        Parameters
        ----------
        show_small_counts : bool, default False
            Show counts from 1 to 4, which could let a reader pick out students.
        """
        return self._page(show_small_counts)

    def write_report(
        self, path: str | os.PathLike[str], *, show_small_counts: bool = False
    ) -> None:
        """Write the report, as one self-contained HTML page.

        Parameters
        ----------
        path : str or path
            A file name that ends in .html.
        show_small_counts : bool, default False
            Show counts from 1 to 4, which could let a reader pick out students.
        """
        self._write_report(path, show_small_counts)

    def plot(self, campus: str | int | None = None) -> "Figure":
        """Return one campus's charts, as one matplotlib figure.

        Parameters
        ----------
        campus : str or int, optional
            The campus's name or position. It is needed only if there are several.
        """
        from fitting.reporting.renderers.figure import as_figure

        document = self._figure(campus)
        if (campus is not None or len(self) == 1) and self._subgroup_figures(self._one(campus)):
            divided = self._divided(self._one(campus), [])
            document = replace(
                document, blocks=[*document.blocks, view.charts(divided, divided.figures)]
            )
        return as_figure(document)

    def write_plot(self, path: str | os.PathLike[str], campus: str | int | None = None) -> None:
        """Write the figure that `plot` draws.

        Parameters
        ----------
        path : str or path
            A file name that ends in .png, .svg or .pdf.
        campus : str or int, optional
            As for `plot`.
        """
        self._write_image(path, lambda: self.plot(campus))

    @abstractmethod
    def _record(self, campus: Campus) -> Record: ...

    @abstractmethod
    def _figure(self, campus: str | int | None) -> Document: ...

    @abstractmethod
    def _job_view(self, extent: Extent, show_small_counts: bool) -> Document:
        """The job's document for the whole campuses."""

    @abstractmethod
    def _subgroup_tables(self, campus: Campus, show_small_counts: bool) -> list[Block]:
        """What the job says of a campus's subgroups, if it has figures for any."""

    def _estimates(self, subgroup: Campus) -> tuple[Measured, Measured]:
        """The `_measure`, on the shared scale and with own rates."""
        return None, None

    @property
    def _shows_own(self) -> bool:
        return False

    @property
    def _level(self) -> float:
        level = self._settings.get("level")
        return level if isinstance(level, float) else 0.95

    def _one(self, campus: str | int | None = None) -> Campus:
        if campus is None:
            check_plottable([one.campus for one in self.campuses])
        return self[0 if campus is None else campus]

    def _rows_by(self, rows_of: Callable[[Campus], Iterable[Record]]) -> list[Record]:
        """Each campus's rows and then its subgroups', named in a column if there are any."""
        if not any(campus.subgroups for campus in self.campuses):
            return [row for campus in self.campuses for row in rows_of(campus)]
        every = (one for campus in self.campuses for one in (campus, *campus.subgroups))
        return [row for one in every for row in records.with_subgroup(rows_of(one), one.subgroup)]

    def _subgroup_figures(self, campus: Campus) -> list[SubgroupFigures]:
        return subgroups.figures(campus, self._level, self._estimates)

    def _divided(self, campus: Campus, tables: Sequence[Block]) -> view.DividedCampus:
        survey, figures = survey_behind(campus), self._subgroup_figures(campus)
        assert survey is not None
        return view.DividedCampus(
            survey, figures, self._level, self._measure, self._shows_own, tables
        )

    def _divided_record(self, campus: Campus) -> Record:
        if not (figures := self._subgroup_figures(campus)):
            return self._record(campus)
        return self._record(campus) | {
            "subgroups": subgroups.records(campus, figures, self._record),
            "differences": [
                records.difference_record(one, self._measure, self._shows_own)
                for one in pairwise_differences(figures)
            ],
        }

    def _view(self, extent: Extent, show_small_counts: bool) -> Document:
        document = self._job_view(extent, show_small_counts)
        blocks = list(document.blocks)
        split = [one for one in self.campuses if subgroups.surveyed(one)]
        if divided := [
            self._divided(
                one, self._subgroup_tables(one, show_small_counts) if one.subgroups else []
            )
            for one in split[: view.compared(len(split), extent)]
        ]:
            by = self._provenance.by if self._provenance else None
            section = view.sections(divided, len(split), len(self) > 1, by, show_small_counts)
            blocks.insert(self._subgroups_at, section)
        opening = who_is_counted(self._provenance, self._settings_used, self.left_out)
        return replace(document, blocks=[opening, *blocks])

    def _shown_warnings(self, record: Campus) -> Sequence[str]:
        """A campus's or a subgroup's, as a reader is given them."""
        return record.warnings

    def _left_out_warnings(self) -> Iterator[str]:
        return (f"{quoted(one.campus)} was left out: {one.reason}" for one in self._left_out)

    def _without_small_counts(
        self, warnings: Iterable[str], show_small_counts: bool
    ) -> Iterator[str]:
        """These warnings, with no small count in the reason for leaving a campus out."""
        reasons = () if show_small_counts else tuple(self.left_out.values())
        return (without_small_counts(one) if one.endswith(reasons) else one for one in warnings)

    def _notices(self, show_small_counts: bool = True) -> Notices:
        self._compute(for_report=False)
        of_campuses: dict[str, list[str]] = {}
        of_subgroups: dict[str, list[str]] = {}
        unsaid = () if show_small_counts else tuple(map(cautions.of_subgroup, _REVEALING))
        for campus in self.campuses:
            for warning in self._shown_warnings(campus):
                of_campuses.setdefault(warning, []).append(quoted(campus.campus))
            within = f" of {quoted(campus.campus)}" if len(self) > 1 else ""
            for subgroup, warning in subgroups.warnings(campus, self._shown_warnings):
                if warning not in unsaid:
                    of_subgroups.setdefault(warning, []).append(quoted(subgroup) + within)
        warnings = dict.fromkeys(
            self._without_small_counts(self._left_out_warnings(), show_small_counts), ""
        )
        for warning in of_campuses | of_subgroups:
            campuses = of_campuses.get(warning, [])
            names = [*campuses, *of_subgroups.get(warning, [])]
            warnings[warning] = "" if len(campuses) == len(self) else shortlist(names, 5)
        headings = self._provenance.headings if self._provenance else {}
        notes = rows_in_words(self.rows, show_small_counts, headings) if self.rows else []
        instrument = self._provenance and self._provenance.instrument
        if instrument and (instrument.detected or self._prints_only_a_table):
            notes.insert(0, instrument.as_note(with_windows=self._prints_only_a_table))
        return Notices(notes, warnings)

    def _origins(self) -> list[Origin]:
        origins, scale_checksum = [], self._settings.get("ranges_sha256")
        if read := self._provenance:
            sheet = f", sheet {read.sheet}" if read.sheet else ""
            origins = [replace(read.origin, name=read.origin.name + sheet)]
            origins += [read.rules] if read.rules else []
        if scale_checksum:
            origins.append(Origin(str(self._settings["ranges"]), None, str(scale_checksum)))
        return origins

    def _document(self, extent: Extent, show_small_counts: bool = True) -> Document:
        document = super()._document(extent, show_small_counts)
        if not (self._provenance and self._provenance.rules):
            return document
        rules = (
            f"Each respondent was put in a group by the rules in {self._provenance.rules.name}. "
            "Wetness is comparable only between surveys that were classified alike."
        )
        notices = replace(document.notices, notes=[rules, *document.notices.notes])
        return replace(document, notices=notices)

    def _preview(self, extent: Extent) -> Document:
        """Of the first campuses only, so that looking at a large result stays quick."""
        if len(self) <= _MOST_PREVIEWED:
            return super()._preview(extent)
        document = replace(self, campuses=self.campuses[:_MOST_PREVIEWED])._preview(extent)
        title = f"The first {_MOST_PREVIEWED} of {len(self):,} campuses"
        return replace(document, title=title, blocks=[*document.blocks, "to_frame() has them all."])
