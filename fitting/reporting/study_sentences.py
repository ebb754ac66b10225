"""A calibration in plain words, shared by the terminal and the report."""

import itertools
import math

from fitting.campus.calibration.findings import Calibration
from fitting.campus.calibration.regression import Coefficient, Regression
from fitting.campus.calibration.uncertainty import INFORMED_FROM
from fitting.campus.model.scale_file import ENDS
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.errors import listed
from fitting.reporting import sentences as say
from fitting.reporting.records.wetness import Record
from fitting.support.arrays import Mask

NOT_A_CAUSE = "This is an association among campuses, and does not show cause."
ZERO_AND_UNIT = (
    "Surveys cannot tell where the scale's zero lies or how long its unit is. The intervals take "
    "both as given, so wetness from another start is not comparable."
)
_UNRESTRAINED = "The data fix only combinations of them, and no restraint holds the rest."
_CLEAR_GAIN = 2  # standard errors
_NOTABLE_DISPERSION = 1.5


def campuses(calibration: Calibration) -> str:
    count, simulated = len(calibration.members), calibration.simulated
    if simulated and not all(fit.survey.simulated for fit in calibration.fits):
        return f"{count} campuses, some simulated"
    return f"{count} {'simulated ' * simulated}campuses"


def headline(calibration: Calibration) -> str:
    return (
        f"Scale calibrated on {campuses(calibration)} by the {calibration.plan.method} method, "
        f"starting from {say.scale(calibration.start)}"
    )


def summary(calibration: Calibration, explanation: Regression | None) -> list[tuple[str, str]]:
    lines = [
        ("Search", f"{calibration.outcome.stop} {progress(calibration)}"),
        ("Tested", cross_validation(calibration)),
        ("Misfit", misfit(calibration)),
        ("Determined", determined(calibration)),
        ("Scale", ZERO_AND_UNIT),
    ]
    return lines + (
        [("Explained", f"{explained(explanation)} {NOT_A_CAUSE}")] if explanation else []
    )


def progress(calibration: Calibration) -> str:
    rounds = calibration.outcome.rounds
    return f"SSE went from {rounds[0].sse:.4f} to {rounds[-1].sse:.4f}."


def helped(calibration: Calibration) -> str:
    validation = calibration.cross_validation
    if validation is None:
        return "Not tested"
    if validation.gain <= 0:
        return "No"
    return "Yes" if validation.gain > _CLEAR_GAIN * validation.gain_stderr else "Perhaps"


def cross_validation(calibration: Calibration) -> str:
    validation = calibration.cross_validation
    if validation is None:
        return "No campuses were left out to test the scale on."
    verdict = {
        "Yes": "beats the starting one",
        "Perhaps": "does better than the starting one, but that could be chance",
        "No": "does not beat the starting one",
    }[helped(calibration)]
    return (
        f"On campuses left out, the calibrated scale {verdict}: deviance "
        f"{validation.calibrated.deviance:,.0f} against {validation.start.deviance:,.0f}, and "
        f"better for {validation.campuses_improved} of {validation.campuses}."
    )


def misfit(calibration: Calibration) -> str:
    dispersion = calibration.misfit.dispersion
    measured = (
        f"Campuses stray from the model with {dispersion:.1f} times the variance of sampling."
    )
    if dispersion < _NOTABLE_DISPERSION:
        return f"{measured} That is little or no lasting misfit."
    return f"{measured} The intervals are widened for that."


def determined(calibration: Calibration) -> str:
    found = calibration.determination
    if found is None:
        return f"None of the ranges. {calibration.outcome.diagnosis or _UNRESTRAINED}"
    rates = calibration.scale.rates

    def named(ends: Mask) -> list[str]:
        return [
            rate if all(both) else f"{rate} ({ENDS[both.argmax()]})"
            for rate, both in zip(rates, ends.T, strict=True)
            if any(both)
        ]

    firm, partly = named(found.determined), named(found.informed & ~found.determined)
    sentences = [
        f"The data determine {listed(firm)}." if firm else "The data determine no end by itself.",
        f"They partly determine {listed(partly)}." if partly else "",
        f"Of the {found.from_data.size} ends, {(~found.informed).sum()} mostly echo the start.",
        f"In combination the data see {found.directions_seen} directions, and outweigh the start "
        f"in {found.directions_decided}.",
    ]
    return " ".join(filter(None, sentences))


def end_source(row: Record) -> str:
    if row["from_data"] is None:
        return "not determined"
    word = "data" if row["determined"] else "both" if row["from_data"] >= INFORMED_FROM else "start"
    return f"{word} ({math.floor(100 * row['from_data'])}%)"


def end_span(row: Record) -> str:
    return "" if row["low"] is None else f"{row['low']:z.2f} to {row['high']:z.2f}"


def explained(explanation: Regression) -> str:
    def worded(name: str, slope: Coefficient) -> str:
        low, high = slope.interval
        places = max(1 - math.floor(math.log10(high - low or 1)), 0)
        return (
            f"{slope.slope:+z.{places}f} for each unit of {name} ({say.level(explanation.level)} "
            f"interval {low:z.{places}f} to {high:z.{places}f}, {say.p_value(slope.p_value)})"
        )

    slopes = itertools.starmap(worded, explanation.slopes.items())
    among = f" where {explanation.where}" if explanation.where else ""
    lacking = f" {explanation.lacking} more lack a value." * bool(explanation.lacking)
    return (
        f"Among {len(explanation.wetness)} campuses{among}, wetness differs by {listed(slopes)}. "
        f"R² is {explanation.r_squared:.2f}.{lacking}"
    )


def ranked(calibration: Calibration) -> list[CampusFit]:
    """The wettest first, and last those whose wetness is unknown."""
    return sorted(calibration.fits, key=lambda fit: (not fit.determined, -fit.wetness))


def best_and_worst(calibration: Calibration) -> dict[str, CampusFit]:
    """By X² for each degree of freedom, among the campuses whose fit can be tested."""
    tested = [
        fit for fit in calibration.fits if fit.fit_check and fit.likelihood.dispersion is not None
    ]
    tested.sort(key=lambda fit: fit.likelihood.dispersion or 0)
    return {"best": tested[0], "worst": tested[-1]} if tested else {}
