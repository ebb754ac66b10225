"""What the result of any model's job can do."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from fitting.api.common.metadata import run_metadata
from fitting.language.model import Model
from fitting.reporting.models.view import View, print_view, view_text
from fitting.support import files
from fitting.tables.formats.source import Origin

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from fitting.reporting.models.panels import Panels


def origin_of(model: Model) -> Origin:
    return Origin(model.source, model.path, model.sha256)


@dataclass(frozen=True, eq=False, repr=False)
class ModelResult(ABC):
    """`_sources` has the files that were read, under their keys in the JSON."""

    _sources: Mapping[str, Origin]
    _settings: Mapping[str, object]
    warnings: tuple[str, ...]
    _command: ClassVar[str]

    def __repr__(self) -> str:
        return "\n".join([view_text(self._view()), *(f"Warning: {one}" for one in self.warnings)])

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        read = {key: {"name": one.name, "sha256": one.sha256} for key, one in self._sources.items()}
        start = run_metadata(self._command, read.get("input", read.get("model")), self._settings)
        return {**start, **read, **self._record(), "warnings": list(self.warnings)}

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame": ...

    def plot(self) -> "Figure":
        """The report's charts, as one matplotlib figure."""
        from fitting.reporting.models.panels import plot

        return plot(self._view(), self._panels())

    def write_plot(self, path: str | os.PathLike[str]) -> None:
        """Write that figure as PNG, SVG or PDF."""
        from fitting.reporting.images import write_image

        write_image(Path(path), self.plot, self._inputs())

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained HTML file."""
        from fitting.reporting.models.panels import page

        files.check_report(Path(path), self._inputs())
        sources = [(one.name, one.sha256) for one in self._sources.values()]
        html = page(self._view(), self._panels(), self.warnings, self._notes(), sources)
        files.save(Path(path), html)

    def _write(self, path: str | os.PathLike[str], text: str) -> None:
        files.check_output(Path(path), self._inputs())
        files.save(Path(path), text)

    def _inputs(self) -> list[Path]:
        return [one.path for one in self._sources.values() if one.path]

    def _print(self) -> None:
        print_view(self._view())

    def _print_notices(self) -> None:
        from fitting.reporting.notices import print_notices

        print_notices((), None, self.warnings, self._notes())

    def _notes(self) -> Sequence[str]:
        """How the input was read, where that was not the only way."""
        return ()

    @abstractmethod
    def _record(self) -> dict[str, Any]: ...

    @abstractmethod
    def _view(self) -> View: ...

    @abstractmethod
    def _panels(self) -> "Panels": ...
