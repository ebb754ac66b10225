"""The base of the results of the jobs that take any model."""

import os
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fitting.api.common.metadata import run_metadata
from fitting.api.common.result import Result
from fitting.language.model import Model
from fitting.reporting.document import Notices
from fitting.reporting.records.plain import DataTable
from fitting.tables.formats.source import Origin


def origin_of(model: Model) -> Origin:
    return Origin(model.source, model.path, model.sha256)


@dataclass(frozen=True, eq=False, repr=False)
class ModelResult(Result):
    """A result that concerns a model and no campus.

    `_sources` has the files that were read, under their keys in the JSON.
    """

    _sources: Mapping[str, Origin]
    _settings: Mapping[str, object]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as the JSON object that the command prints."""
        read = {key: {"name": one.name, "sha256": one.sha256} for key, one in self._sources.items()}
        start = run_metadata(self._command, read.get("input", read.get("model")), self._settings)
        notices = {"notes": list(self.notes), "warnings": list(self.warnings)}
        return {**start, **read, **self._record(), **notices}

    def _notices(self, show_small_counts: bool = True) -> Notices:
        return Notices(self.notes, dict.fromkeys(self.warnings, ""))

    def _origins(self) -> list[Origin]:
        return list(self._sources.values())

    @abstractmethod
    def _record(self) -> dict[str, Any]:
        """The job's own keys of the JSON object."""


class CsvResult(ModelResult):
    """A model's result that has a table of values, which can be saved as CSV."""

    def to_csv(self) -> str:
        """Return the table of values as CSV text."""
        return self._table().to_csv()

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the table of values as CSV.

        Parameters
        ----------
        path : str or path
            The file to write. It may not be one of the inputs.
        """
        self._write_text(path, self.to_csv())

    @abstractmethod
    def _table(self) -> DataTable: ...
