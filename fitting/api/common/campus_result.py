"""The results of the jobs that have one record for each campus."""

import os
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from fitting.api.common.metadata import run_metadata
from fitting.api.common.result import Result
from fitting.campus.decisions.whatif.exploration import Exploration, explore
from fitting.campus.decisions.whatif.projection import CampusBaseline
from fitting.campus.record import CampusRecord
from fitting.errors import ComputationError, InputError, quoted, shortlist, suggestion
from fitting.reporting.document import Document, Extent, Notices
from fitting.reporting.records.common import Record
from fitting.reporting.records.tabulation import input_record
from fitting.reporting.views.sections.layout import MOST_CHARTED
from fitting.reporting.views.sections.survey import rows_in_words
from fitting.support.executor import Executor
from fitting.support.lazy import Lazy
from fitting.support.progress import Progress
from fitting.tables.formats.source import Origin
from fitting.tables.reader import Provenance
from fitting.tables.respondents.tally import Tally

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PREVIEWED = 15

Campus = TypeVar("Campus", bound=CampusRecord)
Value = TypeVar("Value")


class OfOnlyCampus(Generic[Value]):
    """An attribute of a result that is the same-named attribute of its only campus."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: "CampusResult[Any] | None", owner: type) -> Value:
        if result is not None and len(result) > 1:
            remedy = f"Pick one, as in result[{quoted(result[0].campus)}].{self._name}."
            raise InputError(f"this result has {len(result)} campuses.", remedy)
        return self if result is None else getattr(result[0], self._name)  # type: ignore[return-value]


@dataclass(frozen=True, eq=False, repr=False)
class CampusResult(Result, Generic[Campus]):
    """A result with a record for each campus. Iterate over it, or index it by name or position."""

    campuses: tuple[Campus, ...]
    _provenance: Provenance | None
    _settings: Mapping[str, object]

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
    def warnings(self) -> tuple[str, ...]:
        """Every campus's warnings, each after its campus's name if there are several."""
        return tuple(
            f"{one.campus}: {text}" if len(self) > 1 else text
            for one in self.campuses
            for text in one.warnings
        )

    def to_dict(self) -> Record:
        """Return the result as the JSON object that the command prints."""
        source = self._provenance and input_record(self._provenance)
        return {
            **run_metadata(self._command, source, {"ranges_sha256": None, **self._settings}),
            "campuses": [self._record(campus) for campus in self.campuses],
        }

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

        return as_figure(self._figure(campus))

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

    def _one(self, campus: str | int | None = None) -> Campus:
        if campus is None and len(self) > 1:
            remedy = f"Name one, as in `campus={quoted(self[0].campus)}`."
            raise InputError(f"a plot shows one campus, but there are {len(self)}.", remedy)
        return self[0 if campus is None else campus]

    def _shown_warnings(self) -> Iterable[Sequence[str]]:
        """Each campus's, as a reader is given them."""
        return (campus.warnings for campus in self.campuses)

    def _notices(self, show_small_counts: bool = True) -> Notices:
        concerned: dict[str, list[str]] = {}
        for campus, warnings in zip(self.campuses, self._shown_warnings(), strict=True):
            for warning in warnings:
                concerned.setdefault(warning, []).append(quoted(campus.campus))
        return Notices(
            rows_in_words(self.rows, show_small_counts) if self.rows else (),
            {
                warning: "" if len(names) == len(self) else shortlist(names, 5)
                for warning, names in concerned.items()
            },
        )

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


class HasOwnRates(CampusRecord, Protocol):
    """A campus's record whose own-rates result is computed on first use."""

    @property
    def _own(self) -> Lazy[Any]: ...


SampledCampus = TypeVar("SampledCampus", bound=HasOwnRates)


@dataclass(frozen=True, eq=False, repr=False)
class OwnRatesResult(CampusResult[SampledCampus]):
    """A result whose JSON, text, plots and report lead with own rates, if `_with_own` holds."""

    _executor: Executor
    _with_own: bool

    def __post_init__(self) -> None:
        # A progress bar ends with its job, and would not pickle.
        object.__setattr__(self, "_executor", replace(self._executor, progress=None))
        if not self._with_own:
            object.__setattr__(self, "_settings", {**self._settings, "seed": None})

    def to_dict(self) -> Record:
        """Return the result as the JSON object that the command prints."""
        self._compute()
        return super().to_dict()

    def _compute(
        self, progress: Progress | None = None, campuses: Sequence[HasOwnRates] | None = None
    ) -> None:
        """Compute every campus's `own` now, shared among the job's workers."""
        pending = [c for c in campuses or self.campuses if self._with_own and not c._own.ready]
        executor = replace(self._executor, progress=progress)
        found = executor.each("Fitting own rates", _value_of, [(c.campus, c._own) for c in pending])
        for value, campus in zip(found, pending, strict=True):
            campus._own.fill(value)

    def _own_of(self, campus: SampledCampus) -> Any:
        return campus._own.value if self._with_own else None

    def _shown_warnings(self) -> Iterable[Sequence[str]]:
        """Those of the method that leads."""
        self._compute()
        return ((self._own_of(campus) or campus).warnings for campus in self.campuses)

    def _exploration(self, campus: CampusBaseline, extent: Extent) -> Exploration | None:
        """The runs behind a page's explorer."""
        wanted = extent == "report" and len(self) <= MOST_CHARTED
        return explore(campus, self._with_own) if wanted else None


def _value_of(named: tuple[str, Lazy[Any]]) -> Any:
    campus, own = named
    try:
        return own.value
    except ComputationError as error:
        raise error.at(f"campus {quoted(campus)}") from error
