"""One campus's wetness in plain words: by own rates if they were fitted, else the shared scale."""

from collections.abc import Collection, Sequence

import numpy as np

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.model.college import college_model
from fitting.campus.model.published import other_campuses
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.cautions import applicable
from fitting.campus.wetness.own_rates import Interval, OwnFit, RankInterval
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting.charts import wetness as draw
from fitting.reporting.document import Answer, Block, Chart, Charts, Extent, Gauge, Section, Table
from fitting.reporting.views.sections import shared_scale
from fitting.reporting.views.sections.disclosure import Disclosure
from fitting.reporting.views.sections.layout import WETNESS
from fitting.reporting.views.sections.survey import (
    counts_table,
    drinkers,
    share_charts,
    survey_answer,
)
from fitting.reporting.views.text import interval_name, sentences, span
from fitting.support.arrays import Floats

_UNINFORMATIVE_WIDTH = 0.75
_CAUSES = {
    "by individual risk": "of their own accord",
    "through contact": "through friends",
    "by perceived norm": "to fit in",
}
_PROBABLY = 0.75
_FEWEST_TO_TELL = 100


def _leading(fit: CampusFit, own: OwnFit | None) -> tuple[float | None, Interval]:
    """The one wetness to show first, if it is known, and its one interval."""
    if own:
        return own.wetness, own.interval
    return fit.wetness if fit.determined else None, fit.cautious_interval


def estimate(fit: CampusFit, own: OwnFit | None) -> str:
    value, _ = _leading(fit, own)
    return "unknown" if value is None else f"{value:.2f}"


def with_interval(fit: CampusFit, own: OwnFit | None) -> str:
    interval = span(_leading(fit, own)[1])
    return f"{estimate(fit, own)} ({interval_name(fit.level)} {interval})"


def headline(fit: CampusFit, own: OwnFit | None) -> str:
    return f"{fit.campus}: wetness {with_interval(fit, own)}"


def gauge(value: float | None, low: float, high: float, cautious: Interval | None = None) -> Gauge:
    shown = "unknown" if value is None else f"{value:.2f}"
    description = f"Wetness {shown} on a scale from 0 to 1, with an interval of {span((low, high))}"
    return Gauge(description, value, (low, high), cautious)


def answers(fit: CampusFit, own: OwnFit | None, withheld: Collection[str]) -> list[Answer]:
    value, (low, high) = _leading(fit, own)
    vague = (
        "The survey says little: nearly any wetness fits."
        if high - low > _UNINFORMATIVE_WIDTH
        else ""
    )
    meaning = sentences(WETNESS, vague or _rank_in_words(fit, own))
    text = f"{with_interval(fit, own).capitalize()}. {meaning}"
    caption = f"{interval_name(fit.level)} {span((low, high))}. {meaning}"
    figure = estimate(fit, own).capitalize()
    found = [
        survey_answer(fit.survey, withheld),
        Answer("Wetness", "How wet is the campus?", figure, text, caption, gauge(value, low, high)),
    ]
    if own is None:
        verdict = shared_scale.verdict(fit).capitalize()
        reason = f"{verdict}. {shared_scale.verdict_reason(fit, withheld)}"
        return [*found, Answer("Shared scale", "Does the shared scale fit?", verdict, reason)]
    kind = "Unusual" if own.unusual else "Usual"
    kind = "Cannot tell" if _too_little_to_tell(fit, own) else kind
    return [
        *found,
        Answer("Own rates", "Is its mix of drinkers usual?", kind, _rates_in_words(fit, own)),
    ]


def expected_counts(fit: CampusFit, own: OwnFit | None) -> Floats:
    """Year × column, by the method that leads."""
    if own is None:
        return fit.expected
    return np.outer(fit.survey.respondents, [own.share[column] for column in fit.survey.columns])


def _rank_in_words(fit: CampusFit, own: OwnFit | None) -> str:
    """Empty where the campus cannot be compared with others."""
    place = _rank_interval(fit, own)
    if place is None:
        return ""
    fewest, most, among, member = place
    peers = "campuses of the scale's study" if fit.scale.study else "published campuses"
    others = f"the {among} {'other ' * member}{peers}"
    if fewest == among or most == 0:
        return f"It is probably {'wetter' if fewest else 'drier'} than any of {others}."
    if (fewest, most) == (0, among):
        return f"It cannot be placed among {others}."
    if fewest == 0:
        return f"It is probably drier than {among - most} or more of {others}."
    if most == among:
        return f"It is probably wetter than {fewest} or more of {others}."
    return f"It is wetter than roughly {_places(place)} of {others}."


def _rank_interval(fit: CampusFit, own: OwnFit | None) -> RankInterval | None:
    if own:
        return own.standing
    trusted = fit.determined and fit.fits is not False
    return RankInterval.of(fit.survey, fit.scale, fit.cautious_interval) if trusted else None


def _places(place: RankInterval) -> str:
    return " to ".join(map(str, dict.fromkeys((place.fewest_drier, place.most_drier))))


def _too_little_to_tell(fit: CampusFit, own: OwnFit) -> bool:
    """Whether the spread only repeats its prior."""
    thin = len(fit.survey.columns) == 2 or fit.survey.counts.sum() < _FEWEST_TO_TELL
    return bool(thin and not own.unusual)


def _rates_in_words(fit: CampusFit, own: OwnFit) -> str:
    if _too_little_to_tell(fit, own):
        what = "Two groups" if len(fit.survey.columns) == 2 else "So few respondents"
        return f"{what} cannot show whether its rates are unusual. The intervals allow for that."
    low, high = own.spread_interval
    size = f"about {own.spread:.0%} ({low:.0%} to {high:.0%})"
    if own.spread >= 0.5:
        size = "a factor of about {:.1f} ({:.1f} to {:.1f})".format(
            *np.exp([own.spread, low, high])
        )
    chances = {name: rate.chance_faster for name, rate in own.rates.items()}
    slowest, fastest = (pick(chances, key=chances.__getitem__) for pick in (min, max))
    leanings = [
        _leaning(_rate_label(fit.scale, name), own.rates[name].value, how_often)
        for name, how_often, chance in (
            (fastest, "more often", chances[fastest]),
            (slowest, "less often", 1 - chances[slowest]),
        )
        if chance >= _PROBABLY
    ]
    return sentences(
        f"Students change groups at rates that differ by {size} from the usual at this wetness.",
        *leanings or ["No single rate stands out."],
    )


def _leaning(label: str, rate: float, how_often: str) -> str:
    """A move in plain words, if the model labels it like "light to binge, by individual risk"."""
    move, _, cause = label.partition(", ")
    groups = move.split(" to ")
    if cause not in _CAUSES or len(groups) != 2:
        return f"Students probably make the move “{label}” {how_often} than usual."
    # A net flow below zero runs the other way.
    source, target = map(drinkers, groups[::-1] if rate < 0 else groups)
    change = f"become {target} {_CAUSES[cause]}"
    return f"{source.capitalize()} probably {change} {how_often} than usual."


def _rate_label(scale: Scale, name: str) -> str:
    return college_model(scale.model_text).parameters[name].about or name


def _rates_table(fit: CampusFit, own: OwnFit) -> Table:
    rows = [
        [
            f"{_rate_label(fit.scale, name)} ({name})",
            _rate(rate.value),
            " to ".join(map(_rate, rate.interval)),
            f"× {rate.factor:.2f}",
        ]
        for name, rate in own.rates.items()
    ]
    headings = ["Move", "Per year", interval_name(fit.level), "Against the scale"]
    return Table("", headings, rows, wide=True)


def _rate(value: float) -> str:
    return f"{value:z.{0 if abs(value) >= 10 else 1 if abs(value) >= 1 else 2}f}"


def survey_section(
    fit: CampusFit, own: OwnFit | None, disclosure: Disclosure, charted: bool, summarised: bool
) -> Section:
    drawn = (fit.survey, disclosure.hidden, fit.level, expected := expected_counts(fit, own))
    charts = Charts(share_charts(*drawn) if charted else [])
    blocks: list[Block] = [
        shared_scale.change_between_years(fit, disclosure.withheld),
        Section("", [charts, counts_table(fit.survey, disclosure.hidden, expected)], only="report"),
    ]
    return Section("The survey, year by year", blocks, only=None if summarised else "report")


def rates_section(fit: CampusFit, own: OwnFit | None, charted: bool) -> Section | None:
    if own is None:
        return None
    text = sentences(
        "Students move between groups at rates that rise or fall with wetness. This campus may "
        "also be faster or slower in each than the scale says. A survey fixes only a few "
        "combinations of the rates, so each one alone stays uncertain.",
        f"Each dot is a rate, and its bar the {interval_name(fit.level)}. Orange marks any that "
        "clearly differs."
        if charted
        else "",
    )
    labelled = [(_rate_label(fit.scale, name), rate) for name, rate in own.rates.items()]
    alt = f"Each of the campus's rates as a multiple of the scale's. {_rates_in_words(fit, own)}"
    chart = Chart(lambda axes: draw.own_rates(axes, labelled), alt, wide=True)
    numbers = Section("The rates as numbers", [_rates_table(fit, own)], folded=True)
    heading = "How the campus's rates differ from the scale's"
    return Section(
        heading, [text, Charts([chart] if charted else []), numbers], only="report", name="rates"
    )


def rank_section(fit: CampusFit, own: OwnFit | None) -> Section | None:
    if _rank_interval(fit, own) is None:
        return None
    text = (
        "Each dot is another campus, and the shading is this one's interval. The comparison is "
        "rough: their wetness is uncertain too"
    )
    text += "." if fit.scale.study else ", and their answers may have been grouped by other rules."
    title = "The study's campuses" if fit.scale.study else "The published campuses"
    drawn = (title, other_campuses(fit.survey, fit.scale), *_leading(fit, own))
    alt = f"This campus among others, in order of wetness. {_rank_in_words(fit, own)}"
    chart = Chart(lambda axes: draw.rank(axes, *drawn), alt)
    return Section("Among other campuses", [Charts([chart], text)], only="report")


def overview(
    fits: Sequence[tuple[CampusFit, OwnFit | None]], extent: Extent, show_small_counts: bool
) -> Table:
    rows = []
    for fit, own in fits:
        withheld = Disclosure.of(fit.survey, show_small_counts).withheld
        place = _rank_interval(fit, own)
        rows.append(
            [
                fit.campus,
                survey_answer(fit.survey, withheld).figure,
                estimate(fit, own),
                span(_leading(fit, own)[1]),
                f"{_places(place)} of {place.among}" if place else "",
                remark(fit.fits, own),
            ]
        )
    level = interval_name(fits[0][0].level)
    notes = ["" if extent == "report" else WETNESS]  # a report says it above the table
    if any("binge" not in fit.survey.columns for fit, _ in fits):
        notes.append(
            "A survey's binge figure includes problem drinkers unless it counts them apart."
        )
    if any(row[4] for row in rows):
        rank = "“Wetter than” counts the other campuses measured on this scale, roughly."
        notes[0] = sentences(notes[0], rank)
    headings = ["Campus", "Survey", "Wetness", level, "Wetter than", "Note"]
    return Table("How wet is each campus?", headings, rows, notes, wide=True)


def remark(fits: bool | None, own: OwnFit | OwnChange | None) -> str:
    """For a campus's row in a table."""
    if own is None:
        return "scale does not fit" if fits is False else ""
    return ", ".join(applicable({"unusual": own.unusual, "imprecise": not own.converged}))


def subgroup_table(fits: Sequence[tuple[CampusFit, OwnFit | None]]) -> Table:
    rows = [
        [str(fit.subgroup), estimate(fit, own), span(_leading(fit, own)[1]), remark(fit.fits, own)]
        for fit, own in fits
    ]
    headings = ["Subgroup", "Wetness", interval_name(fits[0][0].level), "Note"]
    return Table("How wet is each subgroup?", headings, rows, wide=True)
