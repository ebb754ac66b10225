"""One campus's wetness, for a health officer first and then method by method."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.model.college import college_model
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.own_rates import Interval, OwnFit, RankInterval
from fitting.campus.wetness.priors import DEFAULT_SPREAD
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting import sentences as say
from fitting.reporting.views.parts import Answer, Table, sentences
from fitting.support.arrays import Floats
from fitting.tables.survey import HEAVY_DRINKERS, Survey

WETNESS = "Wetness is how strongly campus life draws students to drink, from 0 (dry) to 1 (wet)."
_UNINFORMATIVE_WIDTH = 0.75
_PROBABLY = 0.75
_FEWEST_TO_TELL = 100


def leading(fit: CampusFit, own: OwnFit | None) -> tuple[float | None, Interval]:
    """The one wetness to show first, if it is known, and its one interval."""
    if own:
        return own.wetness, own.interval
    return fit.wetness if fit.determined else None, fit.cautious_interval


def wetness(fit: CampusFit, own: OwnFit | None) -> str:
    value, _ = leading(fit, own)
    return "unknown" if value is None else f"{value:.2f}"


def with_interval(fit: CampusFit, own: OwnFit | None) -> str:
    interval = say.span(leading(fit, own)[1])
    return f"{wetness(fit, own)} ({say.level(fit.level)} interval {interval})"


def headline(fit: CampusFit, own: OwnFit | None) -> str:
    return f"{fit.campus}: wetness {with_interval(fit, own)}"


def answers(fit: CampusFit, own: OwnFit | None, withheld: Collection[str] = ()) -> list[Answer]:
    _, (low, high) = leading(fit, own)
    vague = "The survey says little: nearly any wetness fits." * (high - low > _UNINFORMATIVE_WIDTH)
    meaning = sentences(WETNESS, vague or standing(fit, own))
    text = f"{with_interval(fit, own).capitalize()}. {meaning}"
    caption = f"{say.level(fit.level)} interval {say.span((low, high))}. {meaning}"
    found = [
        survey_answer(fit.survey, withheld),
        Answer("Wetness", "How wet is the campus?", wetness(fit, own).capitalize(), text, caption),
    ]
    if own is None:
        verdict = say.verdict(fit).capitalize()
        reason = f"{verdict}. {say.fit_reason(fit, withheld)}"
        return [*found, Answer("Shared scale", "Does the shared scale fit?", verdict, reason)]
    kind = "Unusual" if own.unusual else "Usual"
    kind = "Cannot tell" if _too_little_to_tell(fit, own) else kind
    return [*found, Answer("Own rates", "Is its mix of drinkers usual?", kind, rates(fit, own))]


def survey_answer(survey: Survey, withheld: Collection[str] = ()) -> Answer:
    shares = {name: x for name, x in _pooled(survey).items() if name not in withheld}
    parts = [f"{say.percent(share)} {say.group(name)}" for name, share in shares.items()]
    hidden = "Shares that rest on a few students are hidden." * bool(withheld)
    first, last = survey.years[0], survey.years[-1]
    when = f"Over years {first} to {last}: " * (first != last)
    text = sentences(f"{when}{', '.join(parts)}." * bool(parts), hidden)
    column = _binge_column(survey)
    if column not in shares:
        return Answer("Survey", "What does the survey show?", "", text)
    if column in ("binge", HEAVY_DRINKERS):
        figure = f"{say.percent(shares[column])} binge"
        text += " Problem and binge drinkers are counted as one." * (column != "binge")
    else:
        name = min(shares, key=len)
        text += " It does not count those who binge, so their share below is the model's alone."
        figure = f"{say.percent(shares[name])} {say.group(name)}"
    return Answer("Survey", "What does the survey show?", figure, text)


def _pooled(survey: Survey) -> dict[str, float]:
    shares = survey.counts.sum(axis=0) / survey.counts.sum()
    return dict(zip(survey.columns, shares.tolist(), strict=True))


def _binge_column(survey: Survey) -> str:
    return next(column for column in survey.columns if "binge" in column.split("+"))


def expected_counts(fit: CampusFit, own: OwnFit | None) -> Floats:
    """Year × column, by the method that leads."""
    if own is None:
        return fit.expected
    return np.outer(fit.survey.respondents, [own.share[column] for column in fit.survey.columns])


def standing(fit: CampusFit, own: OwnFit | None) -> str:
    """Empty where the campus cannot be compared with others."""
    place = rank_interval(fit, own)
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


def rank_interval(fit: CampusFit, own: OwnFit | None) -> RankInterval | None:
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


def rates(fit: CampusFit, own: OwnFit) -> str:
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
        f"“{rate_label(fit.scale, name)}” is probably {pace}"
        for name, pace, chance in (
            (fastest, "faster", chances[fastest]),
            (slowest, "slower", 1 - chances[slowest]),
        )
        if chance >= _PROBABLY
    ]
    return sentences(
        f"Students change groups at rates that differ by {size} from the usual at this wetness.",
        f"The move {', and '.join(leanings)}." if leanings else "No single rate stands out.",
    )


def rate_label(scale: Scale, name: str) -> str:
    return college_model(scale.model_text).parameters[name].about or name


def rate_table(fit: CampusFit, own: OwnFit) -> Table:
    rows = [
        [
            f"{rate_label(fit.scale, name)} ({name})",
            _rate(rate.value),
            " to ".join(map(_rate, rate.interval)),
            f"× {rate.factor:.2f}",
        ]
        for name, rate in own.rates.items()
    ]
    headings = ["Move", "Per year", f"{say.level(fit.level)} interval", "Against the scale"]
    return Table("The campus's own rates", headings, rows)


def _rate(value: float) -> str:
    return f"{value:z.{0 if abs(value) >= 10 else 1 if abs(value) >= 1 else 2}f}"


def methods(fit: CampusFit, own: OwnFit | None, withheld: Collection[str] = ()) -> Table:
    least, known = fit.least_squares, fit.determined
    error = "none" if least.stderr is None else f"standard error {least.stderr:.3f}"
    rows = [
        ["Shared-scale likelihood", say.wetness(fit), say.span(fit.interval)],
        ["The same, cautious", say.wetness(fit), say.span(fit.cautious_interval)],
        ["The paper's least squares", f"{least.wetness:.2f}" if known else "unknown", error],
    ]
    if own:
        rows.insert(0, ["Own rates (shown above)", f"{own.wetness:.2f}", say.span(own.interval)])
    bound = "Its estimate is at an end of the scale, so its interval is one-sided."
    notes = [
        sentences(
            "The shared scale gives every campus of one wetness the same rates, so its intervals "
            "are too narrow where it fits, and of little use where it does not.",
            f"Here it {say.verdict(fit)}.",
            say.fit_reason(fit, withheld),
            bound * (fit.at_bound and known),
            say.from_study(fit),
        ),
        f"The cautious interval {say.caution_scope(fit.assumptions)}.",
    ]
    return Table(
        "Comparison of methods",
        ["Method", "Wetness", f"{say.level(fit.level)} interval"],
        rows,
        notes,
    )


def spread_source(scale: Scale, own: OwnFit) -> str:
    """What was assumed of how far a campus's rates depart from the scale."""
    usual = f"Campuses are taken to depart from the scale by about {own.spread_prior.median:.0%}"
    if scale.study is None:
        return f"{usual}."
    if own.spread_prior != DEFAULT_SPREAD:
        return f"{usual}, as in the scale's study."
    return f"{usual}. This calibration file has no figure of its own: calibrate again for one."


def overview(
    fits: Sequence[CampusFit],
    owns: Sequence[OwnFit | None],
    withheld: Callable[[CampusFit], Collection[str]] = lambda _: (),
) -> Table:
    rows = []
    for fit, own in zip(fits, owns, strict=True):
        place = rank_interval(fit, own)
        rows.append(
            [
                fit.campus,
                survey_answer(fit.survey, withheld(fit)).figure,
                wetness(fit, own),
                say.span(leading(fit, own)[1]),
                f"{_places(place)} of {place.among}" if place else "",
                remark(fit.fits, own),
            ]
        )
    level = f"{say.level(fits[0].level)} interval"
    notes = [WETNESS]
    if any("binge" not in fit.survey.columns for fit in fits):
        notes.append(
            "A survey's binge figure includes problem drinkers unless it counts them apart."
        )
    if any(row[4] for row in rows):
        notes[0] += " “Wetter than” counts the other campuses measured on this scale, roughly."
    headings = ["Campus", "Survey", "Wetness", level, "Wetter than", "Note"]
    return Table("How wet is each campus?", headings, rows, notes)


def remark(fits: bool | None, own: OwnFit | OwnChange | None) -> str:
    """For a campus's row in a table."""
    if own is None:
        return "scale does not fit" * (fits is False)
    return ", ".join(["unusual"] * own.unusual + ["rough"] * (not own.converged))


def methods_overview(fits: Sequence[CampusFit]) -> Table:
    rows = [
        [
            fit.campus,
            say.wetness(fit),
            say.span(fit.interval),
            say.span(fit.cautious_interval),
            say.verdict(fit),
            f"{fit.least_squares.wetness:.2f}" if fit.determined else "unknown",
        ]
        for fit in fits
    ]
    level = f"{say.level(fits[0].level)} interval"
    headings = ["Campus", "Likelihood", level, "Cautious", "Shared scale", "Least squares"]
    return Table("Comparison of methods: on the shared scale", headings, rows)
