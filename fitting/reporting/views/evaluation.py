"""Whether a campus changed, in plain words and tables."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.decisions.evaluation.shared_scale import BeforeAndAfter, Evaluation, Period
from fitting.reporting.charts import evaluation as draw
from fitting.reporting.document import (
    Answer,
    Answers,
    Block,
    Chart,
    Charts,
    Document,
    Extent,
    Section,
    Table,
)
from fitting.reporting.views.sections import layout, shared_scale, subgroups, wetness
from fitting.reporting.views.sections.assumptions import (
    NO_OWN_RATES,
    assumptions_section,
    cautious_scope,
    figure_subtitle,
    method_section,
)
from fitting.reporting.views.sections.disclosure import Disclosure
from fitting.reporting.views.sections.survey import (
    binge_column,
    counts_table,
    drinkers,
    group_name,
    share_charts,
)
from fitting.reporting.views.text import (
    chance,
    interval_name,
    level,
    p_value,
    percent,
    sentences,
    signed,
)
from fitting.support.arrays import Floats

_SIGNIFICANCE = 0.05
_SCALE_CAVEAT = "The size of a change holds only on this scale."
_METHOD = (
    "Wetness has one value before the change and another from it on. The change happens inside the "
    "simulation, so the first survey after it catches the campus still adjusting."
)
_YEARLY = " Wetness may also swing by itself from year to year, and the interval allows for that."


class EvaluatedCampus(NamedTuple):
    """A campus's change, and what its chart needs. With no `own`, that is the `profile`."""

    evaluation: Evaluation
    own: OwnChange | None
    profile: tuple[Floats, Floats] | None = None


def document(
    campuses: Sequence[EvaluatedCampus], extent: Extent, show_small_counts: bool
) -> Document:
    count, first, own_rates = len(campuses), campuses[0].evaluation, campuses[0].own is not None
    parts = [
        _part(one, count <= layout.MOST_CHARTED, show_small_counts)
        for one in campuses[: layout.detailed(count, extent)]
    ]
    subtitle = f"before and after the start of year {first.change_year}"
    subtitle += f", against {first.comparison.survey.campus}" if first.comparison else ""
    method = method_section(first.scale, own_rates, _METHOD + (_YEARLY if own_rates else ""))
    listing = [overview(campuses)]
    surveys = [one.evaluation.history.survey for one in campuses]
    return layout.lay_out(
        subtitle, surveys, extent, parts, listing, caveats(first, own_rates), method
    )


def figure(campus: EvaluatedCampus) -> Document:
    evaluation, own, _ = campus
    survey = evaluation.history.survey
    hidden = Disclosure.of(survey, True).hidden
    charts = share_charts(survey, hidden, evaluation.level, change_year=evaluation.change_year)
    subtitle = figure_subtitle(own is not None, "Before-and-after alone does not show cause.")
    return Document(headline(evaluation, own), subtitle, [Charts(charts), _chart(campus)])


def _part(campus: EvaluatedCampus, charted: bool, show_small_counts: bool) -> layout.CampusPart:
    evaluation, own, _ = campus
    history, disclosure = (
        evaluation.history,
        Disclosure.of(evaluation.history.survey, show_small_counts),
    )
    caption = (
        f"{'The higher the bar' if own else 'The lower the curve'}, the better that change "
        "explains the surveys. The upright line is no change, and the shading is "
    ) + ("the interval." if own else "the shared scale's interval.")
    evidence: list[Block] = [
        *(_surveys(evaluation, one, charted, show_small_counts) for one in evaluation.histories),
        Section("Comparison of methods", [methods(evaluation, own)], name="methods"),
        assumptions_section(history.assumptions, evaluation.scale, disclosure, own is not None),
    ]
    opening = Answers(answers(evaluation, own, disclosure.withheld))
    doubt = Section("How sure is that?", [caption, _chart(campus)], only="report")
    return layout.CampusPart(evaluation.campus, [opening], evidence, doubt)


def _chart(campus: EvaluatedCampus) -> Charts | None:
    evaluation, own, profile = campus
    x_label = "Net change in wetness" if evaluation.comparison else "Change in wetness"
    ends = signed_span((own or evaluation).change_interval)
    alt = f"How well each change in wetness fits the surveys. The interval is {ends}."
    if own:
        return Charts([Chart(lambda axes: draw.posterior(axes, own, x_label), alt)])
    return profile and Charts(
        [Chart(lambda axes: draw.likelihood(axes, evaluation, profile, x_label), alt)]
    )


def _surveys(
    evaluation: Evaluation, history: BeforeAndAfter, charted: bool, show_small_counts: bool
) -> Section:
    survey, disclosure = history.survey, Disclosure.of(history.survey, show_small_counts)
    drawn = (survey, disclosure.hidden, evaluation.level, None, evaluation.change_year)
    blocks: list[Block] = [
        surveys_answer(history, disclosure.withheld).text * (history is not evaluation.history),
        Charts(share_charts(*drawn) if charted else []),
        counts_table(survey, disclosure.hidden),
    ]
    return Section(f"The surveys of {survey.campus}", blocks, only="report")


def signed_span(interval: tuple[float, float]) -> str:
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


def _before_and_after(history: BeforeAndAfter, own: OwnChange | None) -> str:
    return "{}'s wetness went from {} to {}".format(history.survey.campus, *_sides(history, own))


def headline(evaluation: Evaluation, own: OwnChange | None) -> str:
    net = f"net of {evaluation.comparison.survey.campus} " if evaluation.comparison else ""
    return (
        f"{_before_and_after(evaluation.history, own)}; change {net}{change(evaluation, own)} "
        f"({interval_name(evaluation.level)} {signed_span(interval(evaluation, own))})"
    )


def finding(evaluation: Evaluation, own: OwnChange | None) -> str:
    low, high = interval(evaluation, own)
    if own is None and evaluation.fits is False:
        return "cannot tell"
    if low <= 0 <= high:
        return "no clear change"
    return ("relatively " if evaluation.comparison else "") + ("drier" if high < 0 else "wetter")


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
    went = _before_and_after(evaluation.history, own)
    went += f", while {_before_and_after(other, own and own.comparison)}" if other else ""
    ranged = f"{interval_name(evaluation.level)} {signed_span(interval(evaluation, own))}"
    size, meaning = change(evaluation, own).capitalize(), f"{went}, where 0 is dry and 1 is wet."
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
    group = binge_column(history.survey)
    before, after = (percent(one.shares[group], 1) for one in history.periods)
    first, second = map(_years, history.periods)
    shown = group not in withheld
    who = "drinkers" if group_name(group) == "drinkers" else drinkers(group)
    moved = (
        f"The share of {who} went from {before} in {first} to {after} in {second}." if shown else ""
    )
    text = sentences(moved, _difference(history))
    return Answer(
        "Surveys", "What do the surveys show?", f"{before} → {after}" if shown else "", text
    )


def _difference(history: BeforeAndAfter) -> str:
    sampling, overdispersed = history.sampling_p_value, history.survey_p_value
    if sampling is None or overdispersed is None:
        return ""
    over_all, p = "Over all groups, the years differ", p_value(sampling)
    if sampling >= _SIGNIFICANCE:
        return f"{over_all} no more than sampling explains ({p})."
    differ = f"{over_all} by more than sampling explains ({p})"
    if len(history.survey.years) == 2:
        return f"{differ}, but one survey on each side cannot rule out a swing between years."
    if overdispersed >= _SIGNIFICANCE:
        return f"{differ}, but swings between years could explain that ({p_value(overdispersed)})."
    return f"{differ}, and by more than years on the same side do ({p_value(overdispersed)})."


def caveats(evaluation: Evaluation, own_rates: bool) -> list[str]:
    cause = "Before-and-after alone does not show cause: whatever else changed shows up here too."
    remedy = "Comparing with a campus that had no such policy removes what both share."
    if evaluation.comparison:
        remedy = "The comparison takes both campuses to have been on the same course otherwise."
    return [cause, remedy, _SCALE_CAVEAT if own_rates else NO_OWN_RATES]


def methods(evaluation: Evaluation, own: OwnChange | None) -> Table:
    shared, history = change(evaluation, None), evaluation.history
    rows = [
        [
            "Shared scale",
            shared,
            signed_span(evaluation.change_interval),
            p_value(evaluation.p_value),
        ],
        ["Shared scale, cautious", shared, signed_span(evaluation.cautious_change_interval), ""],
    ]
    if own:
        drier = f"chance of a fall {chance(own.chance_drier)}"
        rows.insert(
            0,
            [
                "Own rates (shown above)",
                signed(own.change),
                signed_span(own.change_interval),
                drier,
            ],
        )
    model_free = {"No model, sampling alone": history.sampling_p_value}
    if len(history.survey.years) > 2:
        model_free["No model, with yearly swings"] = history.survey_p_value
    if not evaluation.comparison:
        rows += [[name, "", "", p_value(p)] for name, p in model_free.items() if p is not None]
    verdict = shared_scale.VERDICTS[evaluation.fits]
    doubtful = max(evaluation.histories, key=lambda one: len(one.assumptions.alternatives()))
    notes = [
        f"{shared_scale.SAME_RATES}, and takes wetness to hold still on each side, so it "
        f"gives too many false alarms. Here it {verdict}.",
        sentences(
            cautious_scope(doubtful.assumptions) * bool(doubtful.assumptions.alternatives()),
            "Swings among years on the same side widen the cautious interval."
            if evaluation.overdispersion.df
            else "",
        ),
    ]
    headings = ["Method", "Change", interval_name(evaluation.level), "Test"]
    return Table("", headings, rows, notes, wide=True)


def overview(campuses: Sequence[EvaluatedCampus]) -> Table:
    first, first_own, _ = campuses[0]
    rows = [
        [
            evaluation.campus,
            *_sides(evaluation.history, own),
            change(evaluation, own),
            signed_span(interval(evaluation, own)),
            finding(evaluation, own),
            wetness.remark(evaluation.fits, own),
        ]
        for evaluation, own, _ in campuses
    ]
    other, ranged = first.comparison, interval_name(first.level)
    net = (
        f"{_before_and_after(other, first_own and first_own.comparison)}, which is netted out."
        if other
        else ""
    )
    by_chance = level(1 - first.level)
    note = f"Where nothing changed, about {by_chance} of campuses may show a change by chance."
    label = "Net change" if other else "Change"
    headings = ["Campus", "Before", "After", label, ranged, "Finding", "Note"]
    title = f"Did wetness change on each campus from year {first.change_year}?"
    return Table(title, headings, rows, [sentences(net, note)], wide=True)


def subgroup_tables(parts: Sequence[EvaluatedCampus]) -> list[Block]:
    first = parts[0].evaluation
    other = first.comparison and first.comparison.survey.campus
    net = f"Each change is net of that in the same subgroup of {other}." if other else ""
    title = f"Did wetness change from year {first.change_year}?"
    names = [one.evaluation.subgroup for one in parts]
    return [subgroups.relabelled(overview(parts), names, title, net)]
