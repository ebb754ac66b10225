"""The report's charts, as embedded images with text alternatives.

Each panel is an image of its own, so that a phone can stack them at a size that can be read.
"""

from functools import partial

from fitting.campus.wetness.own_rates import OwnFit
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting import figures
from fitting.reporting import sentences as say
from fitting.reporting.images import Chart, chart
from fitting.reporting.views import fit as view
from fitting.support.arrays import Floats, Mask
from fitting.tables.survey import Survey


def survey_charts(
    survey: Survey, hidden: Mask, fit: CampusFit | None = None, own: OwnFit | None = None
) -> list[Chart]:
    level, modelled = figures.against(fit, own)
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


def standing_chart(fit: CampusFit, own: OwnFit | None) -> Chart:
    alt = f"This campus among others, in order of wetness. {view.standing(fit, own)}"
    return chart(partial(figures.draw_standing, fit=fit, own=own), alt)


def rates_chart(fit: CampusFit, own: OwnFit) -> Chart:
    alt = f"Each of the campus's rates as a multiple of the scale's. {view.rates(fit, own)}"
    return chart(partial(figures.draw_rates, fit=fit, own=own), alt, wide=True)
