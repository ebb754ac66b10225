"""What every job's result can do."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from fitting.api.common.metadata import run_metadata
from fitting.campus.record import CampusRecord
from fitting.errors import InputError, quoted, suggestion
from fitting.reporting.provenance import input_record
from fitting.support import files
from fitting.tables.reader import Provenance
from fitting.tables.respondents.tally import Tally

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_IN_REPR = 10


Campus = TypeVar("Campus", bound=CampusRecord)


@dataclass(frozen=True, eq=False, repr=False)
class Result(ABC, Generic[Campus]):
    """One record for each campus. Iterate over them, or pick one by name or position."""

    campuses: tuple[Campus, ...]
    _provenance: Provenance | None
    _settings: Mapping[str, object]
    _command: ClassVar[str]

    def __len__(self) -> int:
        return len(self.campuses)

    def __iter__(self) -> Iterator[Campus]:
        return iter(self.campuses)

    def __getitem__(self, campus: str | int) -> Campus:
        if not isinstance(campus, str):
            return self.campuses[campus]
        by_name = {record.campus: record for record in self.campuses}
        if campus not in by_name:
            raise InputError(f"no campus is named {quoted(campus)}. {suggestion(campus, by_name)}")
        return by_name[campus]

    def __repr__(self) -> str:
        lines = [
            line for campus in self.campuses[:_MOST_IN_REPR] for line in self._describe(campus)
        ]
        if len(self) > _MOST_IN_REPR:
            lines.append(f"and {len(self) - _MOST_IN_REPR} more: see .to_frame()")
        return "\n".join(lines)

    @property
    def rows(self) -> Tally | None:
        """What became of the file's rows, if it had one for each respondent."""
        return self._provenance.tally if self._provenance else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every campus's, each after its campus's name if there are several."""
        return tuple(
            f"{one.campus}: {text}" if len(self) > 1 else text
            for one in self.campuses
            for text in one.warnings
        )

    @abstractmethod
    def plot(self, campus: str | int | None = None) -> "Figure": ...

    def write_plot(self, path: str | os.PathLike[str], campus: str | int | None = None) -> None:
        """Write that figure as PNG, SVG or PDF."""
        from fitting.reporting.images import write_image

        write_image(Path(path), lambda: self.plot(campus), self._inputs())

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        source = self._provenance and input_record(self._provenance)
        return {
            **run_metadata(self._command, source, {"ranges_sha256": None, **self._settings}),
            "campuses": [self._record(campus) for campus in self.campuses],
        }

    def write_report(
        self, path: str | os.PathLike[str], *, show_small_counts: bool = False
    ) -> None:
        """Write one self-contained HTML file."""
        files.check_report(Path(path), self._inputs())
        files.save(Path(path), self._page(show_small_counts))

    def _print_notices(self) -> None:
        from fitting.reporting.notices import print_notices

        print_notices(self.campuses, self.rows)

    def _warning_lines(self, campus: Campus) -> list[str]:
        return [f"  Warning: {warning}" for warning in campus.warnings]

    def _inputs(self) -> list[Path]:
        origins = (self._provenance.origin, self._provenance.rules) if self._provenance else ()
        return [origin.path for origin in origins if origin and origin.path]

    def _one(self, campus: str | int | None = None) -> Campus:
        if campus is None and len(self) > 1:
            raise InputError(
                f"this result has {len(self)} campuses. Name one, as in "
                f"result[{quoted(self.campuses[0].campus)}], result.plot(name) or --campus NAME."
            )
        return self[0 if campus is None else campus]

    @abstractmethod
    def _describe(self, campus: Campus) -> list[str]: ...

    @abstractmethod
    def _record(self, campus: Campus) -> dict[str, Any]: ...

    @abstractmethod
    def _print(self) -> None:
        """What the command shows."""

    @abstractmethod
    def _page(self, show_small_counts: bool) -> str: ...
