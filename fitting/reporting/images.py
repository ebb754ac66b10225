"""Drawings as images: embedded in a page with a text alternative, or as a file's bytes."""

import base64
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fitting.reporting.style import PANEL_INCHES, WIDE_INCHES
from fitting.support import files

_MARGINS = {"left": 0.26, "right": 0.96, "bottom": 0.185, "top": 0.89}
# Text stays text, so that the browser's fonts draw any script, and files are a third of the size.
_SVG = {"svg.hashsalt": "campusfit", "svg.fonttype": "none"}


@dataclass(frozen=True)
class Chart:
    source: str
    alt: str
    wide: bool = False


def chart(draw: Callable[[Axes], None], alt: str, wide: bool = False) -> Chart:
    image = io.BytesIO()
    with _fixed_style():
        figure = Figure(WIDE_INCHES, layout="constrained") if wide else Figure(PANEL_INCHES)
        axes = figure.subplots(gridspec_kw={} if wide else _MARGINS)
        draw(axes)
        figure.savefig(
            image,
            format="svg",
            metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")),
            # A key has no axes to line up with its neighbours', so it takes only the room it needs.
            bbox_inches=None if axes.axison or wide else _key_box(figure, axes),
        )
    encoded = base64.b64encode(image.getvalue()).decode()
    return Chart(f"data:image/svg+xml;base64,{encoded}", alt, wide)


def image_bytes(plot: Callable[[], Figure], suffix: str, dots_per_inch: int = 150) -> bytes:
    from matplotlib import pyplot

    image = io.BytesIO()
    with _fixed_style():
        figure = plot()
        figure.savefig(image, format=suffix.lower().removeprefix("."), dpi=dots_per_inch)
    pyplot.close(figure)
    return image.getvalue()


def write_image(path: Path, plot: Callable[[], Figure], inputs: Iterable[Path]) -> None:
    files.check_image(path, inputs)
    files.save(path, image_bytes(plot, path.suffix))


@contextmanager
def _fixed_style() -> Iterator[None]:
    """The same input then gives the same image, whatever the machine's settings."""
    with matplotlib.style.context(["default", _SVG]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def _key_box(figure: Figure, axes: Axes) -> Bbox:
    legend = axes.get_legend()
    assert legend is not None
    extent = legend.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
    return Bbox([[0, extent.y0], [PANEL_INCHES[0], extent.y1]])
