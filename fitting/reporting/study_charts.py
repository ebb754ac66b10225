"""The study report's charts, as embedded images with text alternatives."""

from functools import partial

from fitting.campus.calibration.findings import Calibration
from fitting.campus.calibration.regression import Regression
from fitting.campus.model.scale_file import ENDS
from fitting.reporting import study_figures as figures
from fitting.reporting import study_sentences as tell
from fitting.reporting.images import Chart, chart


def rate_charts(calibration: Calibration) -> list[Chart]:
    scale, start = calibration.scale, calibration.start
    key = "Key: the solid line is the calibrated rate, and the dashed line is its start."
    return [
        chart(partial(figures.draw_rate_key, calibration=calibration), key),
        *(
            chart(
                partial(figures.draw_rate, calibration=calibration, column=column),
                f"{rate} runs from {scale.dry[column]:.2f} when dry to {scale.wet[column]:.2f} "
                f"when wet. It started from {start.dry[column]:.2f} to {start.wet[column]:.2f}.",
            )
            for column, rate in enumerate(scale.rates)
        ),
    ]


def round_charts(calibration: Calibration) -> list[Chart]:
    rounds, changes = calibration.outcome.rounds, abs(calibration.changes_by_round()[-1])
    moved = abs(rounds[-1].wetness - rounds[0].wetness).max()
    return [
        chart(
            partial(figures.draw_sse_by_round, calibration=calibration), tell.progress(calibration)
        ),
        chart(
            partial(figures.draw_wetness_by_round, calibration=calibration),
            f"Wetness by round. No campus ends more than {moved:.3f} from where it began.",
        ),
        *(
            chart(
                partial(figures.draw_ends_by_round, calibration=calibration, end=end),
                f"The {name} ends by round. {calibration.scale.rates[changes[end].argmax()]} moves "
                f"most, by {changes[end].max():.0%} of its size.",
            )
            for end, name in enumerate(ENDS)
        ),
    ]


def explanation_charts(explanation: Regression) -> list[Chart]:
    return [
        chart(
            partial(figures.draw_explanation, explanation=explanation, column=column),
            f"Wetness against {name}, with a line of slope {one.slope:.3g}.",
        )
        for column, (name, one) in enumerate(explanation.slopes.items())
    ]
