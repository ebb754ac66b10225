"""Charts. Each draws on the axes it is given, so the report and `.plot()` share them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator, PercentFormatter

from fitting.campus.model.published import other_campuses
from fitting.campus.wetness.own_rates import OwnFit
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting import sentences as say
from fitting.reporting.style import BLUE, GREY, INK, SKY, VERMILION, finish, key, panels
from fitting.reporting.views import fit as view
from fitting.support.arrays import Floats, Mask
from fitting.tables.survey import Survey

_USUAL_LEVEL = 0.95
_FACTORS = (1.02, 1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 30, 100, 1000)


def draw_group(
    axes: Axes,
    survey: Survey,
    column: int,
    hidden: Mask,
    level: float = _USUAL_LEVEL,
    modelled: Floats | None = None,
) -> None:
    """One column's shares with Wilson error bars, against the model's if there are any."""
    years, shown = np.array(survey.years), ~hidden[:, column]
    low, high = survey.wilson_intervals(level)
    share = survey.shares[shown, column]
    bars = (share - low[shown, column], high[shown, column] - share)
    if modelled is not None:
        axes.plot(years, modelled[:, column], "_-", color=BLUE, markersize=22, mew=1.5)
    axes.errorbar(years[shown], share, bars, fmt="o", color=INK, markersize=4, capsize=3)
    axes.set_xlim(years[0] - 0.6, years[-1] + 0.6)
    highest = high[~hidden].max(initial=0.1 if modelled is None else modelled.max())
    axes.set_ylim(0, min(1.02, 1.1 * highest))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    across = "Survey year" if shown.all() else "Survey year (small counts hidden)"
    finish(axes, survey.columns[column], across, "Share of students")


def against(fit: CampusFit | None, own: OwnFit | None = None) -> tuple[float, Floats | None]:
    """The level and the model's shares, for `draw_group`."""
    if fit is None:
        return _USUAL_LEVEL, None
    return fit.level, view.expected_counts(fit, own) / fit.survey.respondents[:, None]


def group_key(level: float, modelled: bool) -> list[tuple[str, Artist]]:
    dot = Line2D([], [], color=INK, marker="o", markersize=4, linestyle="none")
    surveyed = (f"Survey, with its {say.level(level)}\nWilson interval", dot)
    return [surveyed, ("Model", Line2D([], [], color=BLUE))] if modelled else [surveyed]


def draw_group_key(axes: Axes, fit: CampusFit | None) -> None:
    key(axes, group_key(against(fit)[0], modelled=fit is not None))


def draw_profile(
    axes: Axes,
    curve: tuple[Floats, Floats],
    best: float | None,
    interval: tuple[float, float],
    allowance: float,
) -> None:
    """The rise in deviance along one quantity, with its cut-off and its interval."""
    axes.axvspan(*interval, color=SKY, alpha=0.25, linewidth=0)
    axes.axhline(allowance, color=GREY, linestyle="--", linewidth=1)
    axes.plot(*curve, color=BLUE)
    if best is not None:
        axes.plot(best, 0, "o", color=VERMILION, clip_on=False, zorder=3)
    axes.set(xlim=(curve[0][0], curve[0][-1]), ylim=(0, 3 * allowance))
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def draw_likelihood(axes: Axes, fit: CampusFit) -> None:
    low, high = fit.interval
    margin = 0.8 * (high - low)
    curve = fit.deviance_curve(max(low - margin, 0), min(high + margin, 1))
    best = fit.wetness if fit.determined else None
    draw_profile(axes, curve, best, fit.interval, fit.likelihood.allowance)
    finish(axes, "Shared-scale likelihood", "Wetness", "Deviance above the best")


def draw_standing(axes: Axes, fit: CampusFit, own: OwnFit | None) -> None:
    others, (wetness, interval) = (
        sorted(other_campuses(fit.survey, fit.scale)),
        view.leading(fit, own),
    )
    axes.axvspan(*interval, color=SKY, alpha=0.3, linewidth=0)
    axes.plot(others, range(1, len(others) + 1), "o", color=GREY, markersize=3)
    if wetness is not None:
        axes.axvline(wetness, color=BLUE, linewidth=2)
        side = 1 if wetness < 0.6 else -1
        axes.annotate(
            f"This campus\n{wetness:.2f}",
            (wetness, 0.8 if wetness < 0.15 else 0.04),
            xycoords=("data", "axes fraction"),
            xytext=(5 * side, 0),
            textcoords="offset points",
            horizontalalignment="left" if side > 0 else "right",
            color=INK,
        )
    ranks = np.linspace(0, len(others), 5).round().clip(1)
    axes.set(xlim=(-0.02, 1.02), ylim=(0, len(others) + 1), yticks=ranks)
    heading = "The study's campuses" if fit.scale.study else "The published campuses"
    finish(axes, heading, "Wetness", "Rank, from driest")


def draw_rates(axes: Axes, fit: CampusFit, own: OwnFit) -> None:
    """Each rate as a multiple of the scale's, from the fastest down."""
    rates = sorted(own.rates.items(), key=lambda item: item[1].factor)
    places = np.arange(len(rates))
    low, high = np.array([rate.factor_interval for _, rate in rates]).T
    colours = [BLUE if a <= 1 <= b else VERMILION for a, b in zip(low, high, strict=True)]
    axes.axvline(1, color=GREY, linewidth=1)
    axes.hlines(places, low, high, colors=colours, alpha=0.45, linewidth=3)
    axes.scatter([rate.factor for _, rate in rates], places, 18, colours, zorder=3)
    axes.set_yticks(
        places, [view.rate_label(fit.scale, n)[:40] for n, _ in rates], parse_math=False
    )
    reach = 1.1 * max(1 / low.min(), high.max())
    fitting = [one for one in _FACTORS if one < reach] or [1.01]
    steps = sorted({fitting[-1], min(_FACTORS, key=lambda one: abs(one**2 - fitting[-1]))})
    axes.set(xscale="log", xlim=(1 / reach, reach))
    axes.set_xticks(
        [*(1 / step for step in steps[::-1]), 1, *steps],
        [*(f"÷{step:g}" for step in steps[::-1]), "same", *(f"×{step:g}" for step in steps)],
    )
    axes.xaxis.set_minor_locator(NullLocator())
    finish(axes, "Own rates against the scale's", "Slower or faster than on the scale", "")


def plot_survey(survey: Survey) -> Figure:
    figure, drawn = panels(len(survey.columns) + 1, f"{survey.campus}: {say.sample(survey)}")
    _draw_groups(drawn, survey, None, None)
    return figure


def plot_fit(fit: CampusFit, own: OwnFit | None) -> Figure:
    used, ranked = len(fit.survey.columns) + 1, view.rank_interval(fit, own) is not None
    figure, drawn = panels(used + 1 + ranked, view.headline(fit, own), wide=own is not None)
    _draw_groups(drawn, fit.survey, fit, own)
    draw_likelihood(drawn[used], fit)
    if ranked:
        draw_standing(drawn[used + 1], fit, own)
    if own:
        draw_rates(drawn[-1], fit, own)
    return figure


def _draw_groups(
    drawn: Sequence[Axes], survey: Survey, fit: CampusFit | None, own: OwnFit | None
) -> None:
    hidden = np.zeros(survey.counts.shape, dtype=bool)
    for column in range(len(survey.columns)):
        draw_group(drawn[column], survey, column, hidden, *against(fit, own))
    draw_group_key(drawn[len(survey.columns)], fit)
