"""A calibration, for a researcher: whether it worked, what the data determine, and each campus."""

import math
from functools import partial

from fitting.campus.calibration.identifiability import INFORMED_FROM
from fitting.campus.calibration.record import Calibration
from fitting.campus.calibration.regression import Coefficient, Regression
from fitting.campus.model.scale_file import ENDS
from fitting.campus.wetness import cautions
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.errors import listed
from fitting.reporting.charts import calibration as draw
from fitting.reporting.document import (
    Alarm,
    Answer,
    Answers,
    Block,
    Chart,
    Charts,
    Document,
    Extent,
    Gauge,
    Section,
    Table,
)
from fitting.reporting.records.calibration import range_rows
from fitting.reporting.records.common import Record
from fitting.reporting.views.sections import shared_scale
from fitting.reporting.views.sections.assumptions import CREDIT, scale_name
from fitting.reporting.views.sections.disclosure import Disclosure
from fitting.reporting.views.sections.survey import sample_size, share_charts
from fitting.reporting.views.sections.wetness import gauge
from fitting.reporting.views.text import interval_name, level, p_value, sentences, span

GRAVE_WARNINGS = (cautions.NOT_CONVERGED, cautions.RANGES_UNDETERMINED)
_CLEAR_GAIN = 2  # standard errors
_NOTABLE_DISPERSION = 1.5
_MOST_IN_SUMMARY = 40
_METHODS = {
    "joint": "All those values and every campus's wetness were fitted together, by likelihood.",
    "iterative": "Each round fitted all the rates to each campus, regressed each rate on wetness, "
    "took that line as the new scale, and fitted each campus's wetness again.",
    "per-campus": "All the rates were fitted to each campus alone, and each rate's range runs from "
    "the least of them to the greatest.",
    "pooled": "One set of rates was fitted to all campuses, and each rate's range is its 95% "
    "confidence interval.",
}


def document(
    calibration: Calibration, regression: Regression | None, extent: Extent, show_small_counts: bool
) -> Document:
    determined = Section("What do the data determine?", [_determined(calibration)], name="card")
    subtitle = (
        f"calibration of the wetness scale by the {calibration.settings.method} method, starting "
        f"from {scale_name(calibration.start)}"
    )
    blocks: list[Block] = [
        Section("", [Answers(_answers(calibration)), determined], name="answers"),
        Section("The campuses, from the wettest", [_ranking(calibration, extent)]),
        _regression(regression) if regression else None,
        _rates(calibration),
        _rounds(calibration),
        *_best_and_worst(calibration, show_small_counts),
        _method(calibration),
    ]
    return Document(_campuses(calibration), subtitle, blocks)


def figure(calibration: Calibration, regression: Regression | None) -> Document:
    blocks = [Charts(_rate_charts(calibration)), _regression(regression) if regression else None]
    return Document(f"Scale calibrated on {_campuses(calibration)}", "", blocks)


def _campuses(calibration: Calibration) -> str:
    count, simulated = len(calibration.campuses), calibration.simulated
    if simulated and not all(fit.survey.simulated for fit in calibration.fits):
        return f"{count} campuses, some simulated"
    return f"{count} {'simulated ' * simulated}campuses"


def _answers(calibration: Calibration) -> list[Answer]:
    fitted, dispersion = calibration.fit, calibration.discrepancy.dispersion
    converged = "Yes" if fitted.converged else Alarm("No")
    discrepancy = sentences(
        f"The campuses' shares miss the model's with {dispersion:.1f} times the variance that "
        "sampling alone would give.",
        "That is little or no model discrepancy."
        if dispersion < _NOTABLE_DISPERSION
        else "The intervals are widened for that discrepancy.",
    )
    return [
        Answer("Search", "Did it converge?", converged, f"{fitted.stop} {_progress(calibration)}"),
        Answer("Validation", "Did it help?", *_cross_validation(calibration)),
        Answer("Discrepancy", "How far off is the model?", f"{dispersion:.1f} ×", discrepancy),
    ]


def _progress(calibration: Calibration) -> str:
    first, last = calibration.fit.rounds[0].sse, calibration.fit.rounds[-1].sse
    return f"The sum of squared errors in the shares went from {first:.4f} to {last:.4f}."


def _cross_validation(calibration: Calibration) -> tuple[str, str]:
    validation = calibration.cross_validation
    if validation is None:
        return "Not tested", "No campuses were held out to test the scale on."
    helped: str
    if validation.gain <= 0:
        helped, verdict = Alarm("No"), "does not beat the starting one"
    elif validation.gain > _CLEAR_GAIN * validation.gain_stderr:
        helped, verdict = "Yes", "beats the starting one"
    else:
        helped, verdict = "Perhaps", "does better than the starting one, but that could be chance"
    return helped, (
        f"On campuses held out of the fit, the calibrated scale {verdict}. Its deviance is "
        f"{validation.calibrated.deviance:,.0f} against {validation.start.deviance:,.0f}, and it "
        f"does better for {validation.campuses_improved} of the {validation.campuses}."
    )


def _determined(calibration: Calibration) -> str:
    found, rates = calibration.identifiability, calibration.scale.rates
    if found is None:
        unpenalised = "The data fix only combinations of them, and no ridge penalty holds the rest."
        return f"None of the rates' ranges. {calibration.fit.diagnosis or unpenalised}"

    firm, informed = int(found.determined.sum()), int(found.informed.sum())
    rest = found.from_data.size - informed
    return sentences(
        f"The scale is {found.from_data.size} numbers: each of {len(rates)} rates on a dry campus "
        f"and on a wet one. The data determine {firm or 'none'} of them well, and "
        f"{informed - firm or 'none'} in part.",
        f"They say little about the other {rest}, which mostly reflect the starting scale."
        if rest
        else "",
        "The table of rates below says which are which.",
    )


def _ranking(calibration: Calibration, extent: Extent) -> Table:
    """The wettest first, and last those whose wetness is unknown."""

    def row(fit: CampusFit) -> list[str | Gauge]:
        remarks = {
            "left out": fit.campus in calibration.left_out,
            "years differ": cautions.YEARS_DIFFER in fit.warnings,
        }
        model = ", ".join([shared_scale.verdict(fit), *cautions.applicable(remarks)])
        return [
            fit.campus,
            shared_scale.estimate(fit)
            + (" (on a bound)" if fit.at_bound and fit.determined else ""),
            gauge(fit.wetness if fit.determined else None, *fit.interval, fit.cautious_interval),
            span(fit.interval),
            span(fit.cautious_interval),
            Alarm(model) if fit.fits is False else model,
        ]

    ranked = sorted(calibration.fits, key=lambda fit: (not fit.determined, -fit.wetness))
    rows, half = list(map(row, ranked)), _MOST_IN_SUMMARY // 2
    notes = [
        "Where two intervals overlap much, the order of those campuses is not known. The cautious "
        "interval also allows for doubt about leaving and new students, where those were assumed.",
        "Surveys cannot tell where the scale's zero lies or how long its unit is. Both come from "
        "the starting scale, so wetness from another start is not comparable.",
    ]
    if extent != "report" and len(rows) > _MOST_IN_SUMMARY:
        rows[half:-half] = [[f"{len(rows) - _MOST_IN_SUMMARY:,} more", *[""] * 5]]
        notes.insert(0, "For every campus, use `to_dict()`.")
    ranged = interval_name(calibration.settings.level)
    headings = ["Campus", "Wetness", "0 to 1", ranged, "Cautious", "Model"]
    return Table("", headings, rows, notes, wide=True, name="ranking")


def _regression(regression: Regression) -> Section:
    def worded(name: str, slope: Coefficient) -> str:
        low, high = slope.interval
        places = max(1 - math.floor(math.log10(high - low or 1)), 0)
        return (
            f"{slope.slope:+z.{places}f} for each unit of {name} ({interval_name(regression.level)}"
            f" {low:z.{places}f} to {high:z.{places}f}, {p_value(slope.p_value)})"
        )

    slopes = [worded(name, slope) for name, slope in regression.slopes.items()]
    among = f" where {regression.where}" if regression.where else ""
    text = sentences(
        f"Among {len(regression.wetness)} campuses{among}, wetness differs by {listed(slopes)}.",
        f"R² is {regression.r_squared:.2f}.",
        f"{regression.lacking} more lack a value." if regression.lacking else "",
        "This is an association among campuses, and does not show cause.",
    )
    charts = [
        Chart(
            partial(draw.draw_regression, regression=regression, column=column),
            f"Wetness against {name}, with a line of slope {one.slope:.3g}.",
        )
        for column, (name, one) in enumerate(regression.slopes.items())
    ]
    held = "Each line holds the other covariates at their means." if len(slopes) > 1 else ""
    return Section("What goes with wetness", [text, Charts(charts, held)])


def _rates(calibration: Calibration) -> Section:
    wetness, found = calibration.fit.wetness, calibration.identifiability
    naming = (
        "In a rate's name, r is individual risk, s social contact and n perceived norm. The digits "
        "say from which group to which: 1 abstainer, 2 light, 3 moderate, 4 problem and 5 binge."
    )
    reading = sentences(
        f"The campuses span wetness {span((wetness.min(), wetness.max()))}. Beyond that, each line "
        "is an extrapolation.",
        "Where the data say little about a rate, its band shows the ridge penalty and not the data."
        if found
        else "",
    )
    charts = Section("", [Charts(_rate_charts(calibration), reading, small=True)], only="report")
    rows = [
        [
            f"{row['rate']} {row['end']}",
            f"{row['start']:z.2f}",
            f"{row['value']:z.2f}",
            "" if row["low"] is None else f"{row['low']:z.2f} to {row['high']:z.2f}",
            _source(row),
        ]
        for row in range_rows(calibration)
    ]
    note = found and (
        "The percentage is how much of a value's prior variance the data remove. A value that they "
        "barely set reflects the starting scale. The data say more about combinations of the "
        f"values: they identify {found.identifiable_directions} independent ones, and "
        f"{found.data_driven_directions} of those are set mainly by the data."
    )
    headings = [
        "Rate",
        "Start",
        "Calibrated",
        interval_name(calibration.settings.level),
        "Set by the data",
    ]
    table = Table("", headings, rows, [note or ""], name="ranges")
    return Section("Each rate against wetness", [naming, charts, table])


def _source(row: Record) -> str:
    if row["from_data"] is None:
        return "not determined"
    partly = row["from_data"] >= INFORMED_FROM
    word = "yes" if row["determined"] else "partly" if partly else "barely"
    return f"{word} ({math.floor(100 * row['from_data'])}%)"


def _rate_charts(calibration: Calibration) -> list[Chart]:
    scale, start = calibration.scale, calibration.start
    key = partial(
        draw.draw_rate_key, calibration=calibration, level=level(calibration.settings.level)
    )
    return [
        Chart(
            key,
            "Key: the solid line is the calibrated rate, and the dashed line is its start.",
            is_key=True,
        ),
        *(
            Chart(
                partial(draw.draw_rate, calibration=calibration, column=column),
                f"{rate} runs from {scale.dry[column]:.2f} when dry to {scale.wet[column]:.2f} "
                f"when wet. It started from {start.dry[column]:.2f} to {start.wet[column]:.2f}.",
            )
            for column, rate in enumerate(scale.rates)
        ),
    ]


def _rounds(calibration: Calibration) -> Section:
    rounds, changes = calibration.fit.rounds, abs(calibration.changes_by_round()[-1])
    moved = abs(rounds[-1].wetness - rounds[0].wetness).max()
    charts = [
        Chart(partial(draw.draw_sse_by_round, calibration=calibration), _progress(calibration)),
        Chart(
            partial(draw.draw_wetness_by_round, calibration=calibration),
            f"Wetness by round. No campus ends more than {moved:.3f} from where it began.",
        ),
        *(
            Chart(
                partial(draw.draw_ends_by_round, calibration=calibration, end=end),
                f"The rates when {name}, by round. {calibration.scale.rates[changes[end].argmax()]}"
                f" moves most, by {changes[end].max():.0%} of its size.",
            )
            for end, name in enumerate(ENDS)
        ),
    ]
    text = sentences(
        "Round 0 is the start.",
        "The rates may go on drifting in combinations that the data barely identify, without "
        "changing any campus's wetness."
        if calibration.identifiability
        else "",
    )
    return Section("Round by round", [text, Charts(charts, small=True)], only="report")


def _best_and_worst(calibration: Calibration, show_small_counts: bool) -> list[Section]:
    """By Pearson's X² for each degree of freedom, among the campuses whose fit can be tested."""

    def section(which: str, fit: CampusFit) -> Section:
        disclosure, likelihood = Disclosure.of(fit.survey, show_small_counts), fit.likelihood
        text = (
            f"Wetness is {shared_scale.estimate(fit)}, from {sample_size(fit.survey)}. Pearson's "
            f"X² is {likelihood.chi_square:.1f} on {likelihood.df} degrees of freedom. "
            f"{shared_scale.verdict_reason(fit, disclosure.withheld)}"
        )
        charts = Charts(share_charts(fit.survey, disclosure.hidden, fit.level, fit.expected))
        return Section(f"The {which} fit: {fit.campus}", [text, charts], only="report")

    tested = [
        fit for fit in calibration.fits if fit.fit_check and fit.likelihood.dispersion is not None
    ]
    tested.sort(key=lambda fit: fit.likelihood.dispersion or 0)
    return [section("best", tested[0]), section("worst", tested[-1])] if tested else []


def _method(calibration: Calibration) -> Section:
    settings, scale, validation = (
        calibration.settings,
        calibration.scale,
        calibration.cross_validation,
    )
    fitting = sentences(
        "Every rate lies on a straight line from its dry value, at wetness 0, to its wet one, at "
        "1.",
        _METHODS[settings.method],
        f"A ridge penalty (the restraint) of {settings.restraint} held the rates near their start. "
        "The mean and spread of wetness were kept near those on the starting scale."
        if settings.restraint
        else "",
    )
    source = f"{len(scale.drawn)} bootstrap draws" if scale.drawn else "the Fisher information"
    uncertain = bool(scale.drawn or calibration.identifiability)
    intervals = sentences(
        "The intervals allow for the model discrepancy"
        + (f", and for uncertainty in the scale, from {source}" if uncertain else "")
        + ".",
        "A campus is said not to fit only if it is missed by more than is usual in this study.",
        f"The scale was cross-validated in {validation.folds} folds." if validation else "",
    )
    credit = f"The model is {'an edited copy of that in' if scale.model_text else 'from'} {CREDIT}"
    return Section("Method", [fitting, intervals, credit], only="report")
