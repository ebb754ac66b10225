"""A document's charts as matplotlib figures: all in one, or each as an image for a page."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from fitting.errors import InputError
from fitting.reporting.document import Block, Chart, Charts, Document, Section
from fitting.reporting.renderers import backend, fonts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

PANEL_INCHES, WIDE_INCHES = (3.4, 2.6), (6.4, 4.0)
_MARGINS = {"left": 0.26, "right": 0.96, "bottom": 0.185, "top": 0.89}
# Text stays text, so that the browser's fonts draw any script, and files are a third of the size.
_SVG = {"svg.hashsalt": "campusfit", "svg.fonttype": "none"}
# The format of the file that is being drawn, if the figure is for a file and not for the caller.
_file_format: ContextVar[str | None] = ContextVar("file_format", default=None)
# A document may be rendered twice, in two wordings. Each image is dropped with its chart.
_data_urls: WeakKeyDictionary[Chart, str] = WeakKeyDictionary()


def as_figure(document: Document) -> "Figure":
    """Every chart of the document: small panels in a grid, and wide ones underneath."""
    # Keys go last, so that the panels of each section line up.
    charts = sorted(_charts(document.blocks), key=lambda chart: chart.is_key)
    if not charts:
        raise InputError("this result has nothing to draw.", "Leave out the plot.")
    small, wide = ([one for one in charts if one.wide == kind] for kind in (False, True))
    across = {0: 2, 1: 2, 2: 2, 4: 2}.get(len(small), 3 if len(small) <= 12 else 4)
    title = "\n".join(filter(None, (document.title, document.subtitle)))
    figure, panels = new_figure(title, len(small), across, len(wide))
    for chart, axes in zip((*small, *wide), panels, strict=True):
        chart.draw(axes)
    if _file_format.get() != "svg":
        fonts.cover_all_text(figure)
    return figure


def new_figure(
    title: str, small: int, across: int = 3, wide: int = 0
) -> tuple["Figure", list["Axes"]]:
    """Wide panels lie in a subfigure, so that their long labels leave the columns above alone."""
    down = -(-small // across)
    heights = [height for height in (down * PANEL_INCHES[1], wide * WIDE_INCHES[1]) if height]
    make = backend.plain_figure if _file_format.get() else backend.displayable_figure
    figure = make(figsize=(across * PANEL_INCHES[0], sum(heights) + 0.3), layout="constrained")
    figure.suptitle(title, parse_math=False)
    top, bottom = (
        figure.subfigures(2, squeeze=False, height_ratios=heights).flat
        if small and wide
        else (figure, figure)
    )
    panels = [top.add_subplot(down, across, index + 1) for index in range(small)]
    return figure, panels + [bottom.add_subplot(wide, 1, index + 1) for index in range(wide)]


def image_bytes(plot: Callable[[], "Figure"], suffix: str, dots_per_inch: int = 150) -> bytes:
    """The content of an image file of the kind that `suffix` names."""
    image, kind = io.BytesIO(), suffix.lower().removeprefix(".")
    with _for_file(kind):
        plot().savefig(image, format=kind, dpi=dots_per_inch)
    return image.getvalue()


def data_url(chart: Chart) -> str:
    """One chart as an SVG image that a page can hold within itself."""
    if chart not in _data_urls:
        _data_urls[chart] = f"data:image/svg+xml;base64,{base64.b64encode(_svg(chart)).decode()}"
    return _data_urls[chart]


def _svg(chart: Chart) -> bytes:
    """Matplotlib's time goes on measuring text, so each part is laid out no more than once."""
    image, wide = io.BytesIO(), chart.wide
    with _for_file("svg"):
        figure = backend.plain_figure(figsize=WIDE_INCHES if wide else PANEL_INCHES)
        axes = figure.subplots(gridspec_kw={} if wide else _MARGINS)
        chart.draw(axes)
        _fix_title(axes)
        if wide:
            _fill(figure)
        figure.savefig(
            image,
            format="svg",
            metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")),
            # A key has no axes to line up with its neighbours', so it takes only the room it needs.
            bbox_inches=_key_box(figure, axes) if chart.is_key else None,
        )
    return image.getvalue()


def _fix_title(axes: "Axes") -> None:
    """It needs to move only if the y axis has a multiplier, such as 1e6, in its way."""
    formatter = axes.yaxis.get_major_formatter()
    formatter.set_locs(list(axes.yaxis.get_majorticklocs()))
    if not formatter.get_offset():
        axes.set_title(axes.get_title(), y=1)


def _fill(figure: "Figure") -> None:
    """Leave just the margins that the labels need."""
    figure.tight_layout(pad=0.4)
    figure.set_layout_engine(None)  # or saving would draw it twice


def _charts(blocks: Sequence[Block]) -> Iterator[Chart]:
    for block in blocks:
        if isinstance(block, Section):
            yield from _charts(block.blocks)
        elif isinstance(block, Charts):
            yield from block.items


@contextmanager
def _for_file(kind: str) -> Iterator[None]:
    """The same input then gives the same image, whatever the machine's settings."""
    backend.import_matplotlib()
    import matplotlib.style

    token = _file_format.set(kind)
    try:
        with matplotlib.style.context(["default", _SVG]), warnings.catch_warnings():
            # `fonts` says this once and plainly, and for SVG the viewer chooses the fonts.
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
            yield
    finally:
        _file_format.reset(token)


def _key_box(figure: "Figure", axes: "Axes") -> "Bbox":
    from matplotlib.transforms import Bbox

    legend = axes.get_legend()
    assert legend is not None
    extent = legend.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
    return Bbox([[0, extent.y0], [PANEL_INCHES[0], extent.y1]])
