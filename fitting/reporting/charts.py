"""The report's charts, as embedded images with text alternatives.

Each panel is an image of its own, so that a phone can stack them at a size that can be read.
"""

import base64
import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fitting.arrays import Mask
from fitting.campus.projection import CampusProjection
from fitting.campus.wetness import CampusFit
from fitting.errors import listed
from fitting.reporting import figures
from fitting.reporting import sentences as say
from fitting.reporting.style import PANEL_INCHES
from fitting.tables.survey import GROUPS, Survey

_MARGINS = {"left": 0.26, "right": 0.96, "bottom": 0.185, "top": 0.89}


@dataclass(frozen=True)
class Chart:
    source: str
    alt: str


def survey_charts(survey: Survey, hidden: Mask, fit: CampusFit | None = None) -> list[Chart]:
    charts = []
    for column, group in enumerate(survey.columns):
        seen = survey.shares[~hidden[:, column], column]
        surveyed = "hidden" if not seen.size else _between(seen.min(), seen.max())
        alt = f"Share of {group} by year: {surveyed} in the survey"
        if fit:
            alt += f", about {say.percent(fit.expected_shares[:, column].mean())} in the model"
        draw = partial(figures.draw_group, survey=survey, column=column, hidden=hidden, fit=fit)
        charts.append(chart(draw, f"{alt}."))
    key = "Key: dots with bars are the survey and its Wilson intervals"
    key += "; the line is the model." if fit else "."
    return [*charts, chart(partial(figures.draw_group_key, fit=fit), key)]


def _between(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(map(say.percent, (low, high))))


def likelihood_chart(fit: CampusFit) -> Chart:
    alt = f"Likelihood curve: wetness from {say.span(fit.interval)} lies under the cut-off."
    return chart(partial(figures.draw_likelihood, fit=fit), alt)


def standing_chart(fit: CampusFit) -> Chart:
    alt = f"This campus among others, in order of wetness. {say.standing(fit)}"
    return chart(partial(figures.draw_standing, fit=fit), alt)


def policy_charts(projection: CampusProjection) -> list[Chart]:
    scenarios, charts = projection.scenarios, []
    for group in reversed(GROUPS):
        ends = "; ".join(f"{say.policy(s.policy)}: {say.change(s.ratio[group])}" for s in scenarios)
        alt = f"Change in the {group} group year by year. In the last year: {ends}."
        charts.append(chart(partial(figures.draw_policies, scenarios=scenarios, group=group), alt))
    key = f"Key to the lines: {listed(say.policy(scenario.policy) for scenario in scenarios)}."
    return [chart(partial(figures.draw_policy_key, scenarios=scenarios), key), *charts]


def chart(draw: Callable[[Axes], None], alt: str) -> Chart:
    image = io.BytesIO()
    # A fixed style, salt and date make the same input give the same file on any machine's settings.
    with matplotlib.style.context(["default", {"svg.hashsalt": "campusfit"}]):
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
