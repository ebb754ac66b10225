"""The base of every result: how it is shown, as text, a page, a notebook's cell or a figure."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from fitting.reporting.document import Document, Extent, Notices, Wording
from fitting.support import outputs
from fitting.support.progress import Progress
from fitting.tables.formats.source import Origin

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Result(ABC):
    """The outcome of a job, which can show and save itself.

    A job's result supplies its view, its notices and its sources. The renderers are imported only
    when they are used, since they are slow to load.
    """

    _command: ClassVar[str]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the result as the JSON object that the command prints."""

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame":
        """Return the main figures as a table."""

    def to_html(self) -> str:
        """Return the report, as one self-contained HTML page."""
        return self._page()

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the report, as one self-contained HTML page.

        Parameters
        ----------
        path : str or path
            A file name that ends in .html.
        """
        self._write_report(path)

    def plot(self) -> "Figure":
        """Return the report's charts, as one matplotlib figure."""
        from fitting.reporting.renderers.figure import as_figure

        return as_figure(self._view("summary", True))

    def write_plot(self, path: str | os.PathLike[str]) -> None:
        """Write the figure that `plot` draws.

        Parameters
        ----------
        path : str or path
            A file name that ends in .png, .svg or .pdf.
        """
        self._write_image(path, self.plot)

    def __repr__(self) -> str:
        from fitting.reporting.renderers.terminal import as_text

        return as_text(self._preview("text"))

    def _repr_html_(self) -> str:
        from fitting.reporting.renderers.html import as_notebook_cell

        return as_notebook_cell(self._preview("summary"))

    @abstractmethod
    def _view(self, extent: Extent, show_small_counts: bool) -> Document:
        """Compute whatever is still needed for this extent, then hand it to the job's view."""

    @abstractmethod
    def _notices(self, show_small_counts: bool = True) -> Notices: ...

    @abstractmethod
    def _origins(self) -> Sequence[Origin]:
        """The files that were read."""

    def _compute(self, progress: Progress | None = None, for_report: bool = True) -> None:
        """Do now, with a progress report, any long work that was left until first use.

        `for_report` includes the work that only the report needs.
        """
        return

    def _document(self, extent: Extent, show_small_counts: bool = True) -> Document:
        return replace(
            self._view(extent, show_small_counts),
            notices=self._notices(show_small_counts),
            sources=[(origin.name, origin.sha256) for origin in self._origins()],
        )

    def _preview(self, extent: Extent) -> Document:
        """What a Python prompt or a notebook shows. Notebooks get shared, so hide small counts."""
        return self._document(extent, show_small_counts=extent == "text")

    def _page(self, show_small_counts: bool = False, wording: Wording = str) -> str:
        from fitting.reporting.renderers.html import as_page

        return as_page(self._document("report", show_small_counts), wording)

    def _write_report(
        self, path: str | os.PathLike[str], show_small_counts: bool = False, wording: Wording = str
    ) -> None:
        outputs.check_report(Path(path), self._inputs())
        self._write_text(path, self._page(show_small_counts, wording))

    def _write_image(self, path: str | os.PathLike[str], plot: Callable[[], "Figure"]) -> None:
        from fitting.reporting.renderers.figure import image_bytes

        outputs.check_image(Path(path), self._inputs())
        outputs.save(Path(path), image_bytes(plot, Path(path).suffix))

    def _write_json(self, path: str | os.PathLike[str], record: dict[str, Any]) -> None:
        outputs.check_suffix(Path(path), ".json", self._inputs())
        self._write_text(path, json.dumps(record, indent=2, allow_nan=False) + "\n")

    def _write_text(self, path: str | os.PathLike[str], text: str) -> None:
        outputs.check_output(Path(path), self._inputs())
        piped = [origin.sha256 for origin in self._origins() if origin.piped]
        outputs.check_content(Path(path), piped, text)
        outputs.save(Path(path), text)

    def _inputs(self) -> list[Path]:
        """The paths that no output may overwrite."""
        return [origin.path for origin in self._origins() if origin.path]
