"""The look that all charts share."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

# Okabe and Ito's colour-blind-safe palette. Lines also differ in marker and dash, for grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9")
BLUE, VERMILION, *_, SKY = COLOURS
INK, GREY = "#1B2430", "#8A939E"


def label(axes: "Axes", title: str, x_label: str, y_label: str = "") -> None:
    """Give a panel its words and its frame. They may be users' text, so none is read as maths."""
    axes.set_title(title, loc="left", fontsize=11, fontweight="bold", parse_math=False)
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#E4E8EC", linewidth=0.8)
    axes.set_axisbelow(True)


def few_ticks(axes: "Axes", axis: Literal["x", "y"], most: int, whole: bool = False) -> None:
    """Round values, and few enough of them for a small panel."""
    axes.locator_params(axis, nbins=most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=2 - whole)


def signed_percentages(axes: "Axes", digits: int) -> None:
    axes.yaxis.set_major_formatter(
        lambda value, _: f"{100 * value:+z.{digits}g}%".replace("+0%", "0%")
    )


def key(axes: "Axes", entries: Iterable[tuple[str, Mapping[str, Any]]]) -> None:
    """A panel with nothing but a legend. Each entry is a label and the style of its line."""
    legend(axes, [(text, axes.plot([], [], **line)[0]) for text, line in entries], loc="center")
    axes.set_axis_off()


def legend(axes: "Axes", entries: Iterable[tuple[str, "Artist"]], **placing: Any) -> None:
    labels, handles = zip(*entries, strict=True)
    # Labels may be users' text: set afterwards, none is dropped for its "_" or read as a formula.
    box = axes.legend(handles, [" "] * len(labels), frameon=False, handlelength=3, **placing)
    for text, wanted in zip(box.get_texts(), labels, strict=True):
        text.set(text=wanted, parse_math=False)
