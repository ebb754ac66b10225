"""The look that all charts share."""

from collections.abc import Iterable
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

PANEL_INCHES, WIDE_INCHES = (3.4, 2.6), (6.4, 4.0)

# Okabe and Ito's colour-blind-safe palette. Lines also differ in marker and dash, for grey print.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9",
)  # fmt: skip
INK, GREY = "#1B2430", "#8A939E"


def panels(
    count: int,
    title: str,
    across: int = 3,
    each: tuple[float, float] = PANEL_INCHES,
    wide: bool = False,
) -> tuple[Figure, list[Axes]]:
    """`wide` adds one more panel under the rest, whose long labels leave their columns alone."""
    from matplotlib import pyplot

    down = -(-count // across)
    heights = [down * each[1], WIDE_INCHES[1] * wide]
    figure = pyplot.figure(figsize=(across * each[0], sum(heights) + 0.3), layout="constrained")
    figure.suptitle(title, parse_math=False)
    top, *below = (
        figure.subfigures(2, squeeze=False, height_ratios=heights).flat if wide else [figure]
    )
    drawn = [top.add_subplot(down, across, index + 1) for index in range(count)]
    return figure, drawn + [part.add_subplot() for part in below]


def key(axes: Axes, entries: Iterable[tuple[str, Artist]]) -> None:
    """A panel with nothing but a legend."""
    legend(axes, entries, loc="center")
    axes.set_axis_off()


def legend(axes: Axes, entries: Iterable[tuple[str, Artist]], **placing: Any) -> None:
    labels, handles = zip(*entries, strict=True)
    # Labels may be users' text: set afterwards, none is dropped for its "_" or read as a formula.
    box = axes.legend(handles, [" "] * len(labels), frameon=False, handlelength=3, **placing)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)


def finish(axes: Axes, title: str, across: str, up: str, capital: bool = True) -> None:
    shown = title[0].upper() + title[1:] if capital else title
    axes.set_title(shown, loc="left", fontsize=11, fontweight="bold", parse_math=False)
    axes.set_xlabel(across, parse_math=False)
    axes.set_ylabel(up, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#E4E8EC", linewidth=0.8)
    axes.set_axisbelow(True)


def signed_percentages(axes: Axes, digits: int) -> None:
    axes.yaxis.set_major_formatter(
        lambda value, _: f"{100 * value:+z.{digits}g}%".replace("+0%", "0%")
    )
