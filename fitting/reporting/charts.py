"""The report's charts, as embedded images with text alternatives.

Each panel is an image of its own, so that a phone can stack them at a size that can be read.
"""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fitting.arrays import Floats, Mask
from fitting.campus.wetness import CampusFit
from fitting.reporting import figures
from fitting.reporting import sentences as say
from fitting.reporting.style import PANEL_INCHES
from fitting.tables.survey import Survey

_MARGINS = {"left": 0.26, "right": 0.96, "bottom": 0.185, "top": 0.89}
# Text stays text, so that the browser's fonts draw any script, and files are a third of the size.
_SVG = {"svg.hashsalt": "campusfit", "svg.fonttype": "none"}


@dataclass(frozen=True)
class Chart:
    source: str
    alt: str


def survey_charts(survey: Survey, hidden: Mask, fit: CampusFit | None = None) -> list[Chart]:
    level, modelled = figures.against(fit)
    draw = partial(figures.draw_group, survey=survey, hidden=hidden, level=level, modelled=modelled)
    charts = [
        chart(partial(draw, column=column), group_alt(survey, column, hidden, modelled))
        for column in range(len(survey.columns))
    ]
    key = "Key: dots with bars are the survey and its Wilson intervals"
    key += "; the line is the model." if fit else "."
    return [*charts, chart(partial(figures.draw_group_key, fit=fit), key)]


def group_alt(survey: Survey, column: int, hidden: Mask, modelled: Floats | None) -> str:
    seen = survey.shares[~hidden[:, column], column]
    surveyed = _between(seen) if seen.size else "hidden"
    model = "" if modelled is None else f", and {_between(modelled[:, column])} in the model"
    return f"Share of {survey.columns[column]} by year: {surveyed} in the survey{model}."


def _between(shares: Floats) -> str:
    return " to ".join(dict.fromkeys(map(say.percent, (shares.min(), shares.max()))))


def likelihood_chart(fit: CampusFit) -> Chart:
    alt = f"Likelihood curve: wetness from {say.span(fit.interval)} lies under the cut-off."
    return chart(partial(figures.draw_likelihood, fit=fit), alt)


def standing_chart(fit: CampusFit) -> Chart:
    alt = f"This campus among others, in order of wetness. {say.standing(fit)}"
    return chart(partial(figures.draw_standing, fit=fit), alt)


def chart(draw: Callable[[Axes], None], alt: str) -> Chart:
    image = io.BytesIO()
    # A fixed style, salt and date make the same input give the same file on any machine's settings.
    with matplotlib.style.context(["default", _SVG]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(figsize=PANEL_INCHES)
        axes = figure.subplots(gridspec_kw=_MARGINS)
        draw(axes)
        figure.savefig(
            image,
            format="svg",
            metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")),
            # A key has no axes to line up with its neighbours', so it takes only the room it needs.
            bbox_inches=None if axes.axison else _key_box(figure, axes),
        )
    return Chart("data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode(), alt)


def _key_box(figure: Figure, axes: Axes) -> Bbox:
    legend = axes.get_legend()
    assert legend is not None
    extent = legend.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
    return Bbox([[0, extent.y0], [PANEL_INCHES[0], extent.y1]])
