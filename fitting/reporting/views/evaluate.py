"""Whether a campus changed, in plain words and tables."""

from collections.abc import Collection, Sequence

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.decisions.evaluation.shared_scale import BeforeAndAfter, Evaluation, Period
from fitting.reporting import sentences as say
from fitting.reporting.views import fit as fit_view
from fitting.reporting.views.parts import NO_OWN_RATES, Answer, Table, sentences

_SIGNIFICANCE = 0.05
_SCALE_CAVEAT = "The size of a change holds only on this scale."


def signed(change: float, decimals: int = 2) -> str:
    return f"{change:+.{decimals}f}" if round(change, decimals) else f"{0:.{decimals}f}"


def span(interval: tuple[float, float]) -> str:
    """With decimals enough to tell each end from the other, and from zero."""
    low, high = interval
    shown = {low, high, 0.0}
    decimals = next((n for n in (2, 3) if len({round(x, n) for x in shown}) == len(shown)), 4)
    return f"{signed(low, decimals)} to {signed(high, decimals)}"


def change(evaluation: Evaluation, own: OwnChange | None) -> str:
    return signed((own or evaluation).change) if own or evaluation.determined else "unknown"


def interval(evaluation: Evaluation, own: OwnChange | None) -> tuple[float, float]:
    return own.change_interval if own else evaluation.cautious_change_interval


def _sides(history: BeforeAndAfter, own: OwnChange | None) -> list[str]:
    if own:
        return [f"{own.before:.2f}", f"{own.after:.2f}"]
    return [f"{one.wetness:.2f}" if one.determined else "unknown" for one in history.periods]


def _years(period: Period) -> str:
    first, last = period.years[0], period.years[-1]
    return f"year {first}" if first == last else f"years {first} to {last}"


def _course(history: BeforeAndAfter, own: OwnChange | None) -> str:
    return "{}'s wetness went from {} to {}".format(history.survey.campus, *_sides(history, own))


def headline(evaluation: Evaluation, own: OwnChange | None) -> str:
    net = f"net of {evaluation.comparison.survey.campus} " if evaluation.comparison else ""
    return (
        f"{_course(evaluation.history, own)}; change {net}{change(evaluation, own)} "
        f"({say.level(evaluation.level)} interval {span(interval(evaluation, own))})"
    )


def finding(evaluation: Evaluation, own: OwnChange | None) -> str:
    low, high = interval(evaluation, own)
    if own is None and evaluation.fits is False:
        return "cannot tell"
    if low <= 0 <= high:
        return "no clear change"
    return "relatively " * bool(evaluation.comparison) + ("drier" if high < 0 else "wetter")


def answers(
    evaluation: Evaluation, own: OwnChange | None, withheld: Collection[str] = ()
) -> list[Answer]:
    other, found = evaluation.comparison, finding(evaluation, own)
    when = f", against {other.survey.campus}," if other else ""
    when += f" from year {evaluation.change_year}"
    verdict = {
        "cannot tell": "The shared scale does not fit these surveys, so it cannot tell.",
        "no clear change": f"There is no clear change in wetness{when}. That does not show that "
        "there was none: any change in the interval fits the surveys.",
    }.get(found, f"The campus became {found}{when}, by more than years vary by themselves.")
    seen = evaluation.history.survey_p_value
    if found == "no clear change" and not other and seen is not None and seen < _SIGNIFICANCE:
        verdict = (
            f"The mix of drinkers differs{when}, but not clearly in the way that a change in "
            "wetness would move it. Any change in the interval fits the surveys."
        )
    courses = _course(evaluation.history, own)
    courses += f", while {_course(other, own and own.comparison)}" if other else ""
    ranged = f"{say.level(evaluation.level)} interval {span(interval(evaluation, own))}"
    size, meaning = change(evaluation, own).capitalize(), f"{courses}, where 0 is dry and 1 is wet."
    label = "Net change" if other else "Change"
    return [
        surveys_answer(evaluation.history, withheld),
        Answer("Answer", "Did wetness change?", found.capitalize(), verdict),
        Answer(
            label, "By how much?", size, f"{size} ({ranged}). {meaning}", f"{ranged}. {meaning}"
        ),
    ]


def surveys_answer(history: BeforeAndAfter, withheld: Collection[str] = ()) -> Answer:
    """What the counts say with no model. No figure is given for a group in `withheld`."""
    group = next(name for name in history.survey.columns if "binge" in name.split("+"))
    before, after = (say.percent(one.shares[group], 1) for one in history.periods)
    first, second = map(_years, history.periods)
    shown = group not in withheld
    who = "drinkers" if say.group(group) == "drinkers" else say.drinkers(group)
    moved = f"The share of {who} went from {before} in {first} to {after} in {second}." * shown
    text = sentences(moved, _difference(history))
    return Answer("Surveys", "What do the surveys show?", f"{before} → {after}" * shown, text)


def _difference(history: BeforeAndAfter) -> str:
    sampling, scattered = history.sampling_p_value, history.survey_p_value
    if sampling is None or scattered is None:
        return ""
    over_all, p = "Over all groups, the years differ", say.p_value(sampling)
    if sampling >= _SIGNIFICANCE:
        return f"{over_all} no more than sampling explains ({p})."
    differ = f"{over_all} by more than sampling explains ({p})"
    if len(history.survey.years) == 2:
        return f"{differ}, but one survey on each side cannot rule out a swing between years."
    if scattered >= _SIGNIFICANCE:
        return f"{differ}, but swings between years could explain that ({say.p_value(scattered)})."
    return f"{differ}, and by more than years on the same side do ({say.p_value(scattered)})."


def caveats(evaluation: Evaluation, own_rates: bool) -> list[str]:
    cause = "Before-and-after alone does not show cause: whatever else changed shows up here too."
    remedy = "Comparing with a campus that had no such policy removes what both share."
    if evaluation.comparison:
        remedy = "The comparison takes both campuses to have been on the same course otherwise."
    return [cause, remedy, _SCALE_CAVEAT if own_rates else NO_OWN_RATES]


def methods(evaluation: Evaluation, own: OwnChange | None) -> Table:
    shared, history = change(evaluation, None), evaluation.history
    rows = [
        ["Shared scale", shared, span(evaluation.change_interval), say.p_value(evaluation.p_value)],
        ["The same, cautious", shared, span(evaluation.cautious_change_interval), ""],
    ]
    if own:
        drier = f"chance of a fall {say.chance(own.chance_drier)}"
        rows.insert(
            0, ["Own rates (shown above)", signed(own.change), span(own.change_interval), drier]
        )
    if history.survey_p_value is not None and not evaluation.comparison:
        rows.append(
            ["No model: any change in the mix", "", "", say.p_value(history.survey_p_value)]
        )
    verdict = {True: "fits", False: "does not fit", None: "cannot be tested"}[evaluation.fits]
    doubtful = max(evaluation.histories, key=lambda one: len(one.assumptions.alternatives()))
    notes = [
        "The shared scale gives every campus of one wetness the same rates, and takes wetness to "
        f"hold still on each side, so it gives too many false alarms. Here it {verdict}.",
        sentences(
            f"The cautious interval {say.caution_scope(doubtful.assumptions)}."
            * bool(doubtful.assumptions.alternatives()),
            "Swings among years on the same side widen the cautious interval."
            * bool(evaluation.swings.df),
        ),
    ]
    headings = ["Method", "Change", f"{say.level(evaluation.level)} interval", "Test"]
    return Table("Comparison of methods", headings, rows, list(filter(None, notes)))


def overview(evaluations: Sequence[Evaluation], owns: Sequence[OwnChange | None]) -> Table:
    first = evaluations[0]
    rows = [
        [
            evaluation.campus,
            *_sides(evaluation.history, own),
            change(evaluation, own),
            span(interval(evaluation, own)),
            finding(evaluation, own),
            fit_view.remark(evaluation.fits, own),
        ]
        for evaluation, own in zip(evaluations, owns, strict=True)
    ]
    other, level = first.comparison, f"{say.level(first.level)} interval"
    net = f"{_course(other, owns[0] and owns[0].comparison)}, which is netted out." if other else ""
    by_chance = say.level(1 - first.level)
    note = f"Where nothing changed, about {by_chance} of campuses may show a change by chance."
    label = "Net change" if other else "Change"
    headings = ["Campus", "Before", "After", label, level, "Finding", "Note"]
    title = f"Did wetness change on each campus from year {first.change_year}?"
    return Table(title, headings, rows, [sentences(net, note)])
