"""The self-contained HTML report."""

from dataclasses import dataclass

import numpy as np

from fitting.campus.calibration.findings import Calibration
from fitting.campus.calibration.regression import Regression
from fitting.campus.decisions.evaluation.shared_scale import BeforeAndAfter
from fitting.campus.wetness import cautions
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting import old_charts as charts
from fitting.reporting import sentences, study_charts, study_sentences
from fitting.reporting.decisions import charts as decision_charts
from fitting.reporting.disclosure import SMALLEST_SHOWN, hidden_cells
from fitting.reporting.provenance import rows_in_words
from fitting.reporting.study_records import range_rows
from fitting.reporting.templating import new_environment
from fitting.reporting.views import evaluate, whatif
from fitting.reporting.views import fit as fit_view
from fitting.reporting.views import plan as plan_view
from fitting.support.arrays import Mask
from fitting.tables.reader import Provenance
from fitting.tables.survey import Survey

# These keep a report small and quick. Its overview still lists every campus.
MOST_DETAILED, MOST_CHARTED = 12, 2


@dataclass(frozen=True)
class _Shown:
    """What the report may show of one survey."""

    hidden: Mask
    withheld_groups: frozenset[str]
    hidden_intake: bool


def render_study(
    calibration: Calibration,
    explanation: Regression | None,
    provenance: Provenance | None,
    show_small_counts: bool,
) -> str:
    return render(
        "study",
        provenance,
        show_small_counts,
        calibration=calibration,
        explanation=explanation,
        range_rows=range_rows(calibration),
        tell=study_sentences,
        study_charts=study_charts,
    )


def render(
    page: str, provenance: Provenance | None, show_small_counts: bool, **content: object
) -> str:
    environment = new_environment()
    environment.globals.update(
        most_detailed=MOST_DETAILED,
        most_charted=MOST_CHARTED,
        say=sentences,
        charts=charts,
        cautions=cautions,
        decision_charts=decision_charts,
        fit_view=fit_view,
        whatif_view=whatif,
        plan_view=plan_view,
        evaluate_view=evaluate,
        smallest_shown=SMALLEST_SHOWN,
        shown_of=lambda fit: _shown(fit, show_small_counts),
        withheld_of=lambda fit: _shown(fit, show_small_counts).withheld_groups,
        hidden_of=lambda survey: _hidden(survey, show_small_counts),
        rows_in_words=rows_in_words,
        provenance=provenance,
        show_small_counts=show_small_counts,
    )
    return environment.get_template(f"{page}.html").render(content)


def _hidden(survey: Survey, show_small_counts: bool) -> Mask:
    return hidden_cells(survey.counts) & (not show_small_counts)


def _shown(fit: CampusFit | BeforeAndAfter, show_small_counts: bool) -> _Shown:
    survey = fit.survey
    hidden = _hidden(survey, show_small_counts)
    new = np.zeros(1) if survey.new_students is None else survey.new_students
    measured = fit.assumptions.intake_source == "table"
    return _Shown(
        hidden,
        frozenset(np.compress(hidden.any(axis=0), survey.columns).tolist()),
        measured and not show_small_counts and bool(hidden_cells(new[None]).any()),
    )
