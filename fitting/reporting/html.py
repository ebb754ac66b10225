"""The self-contained HTML report."""

from collections.abc import Sequence
from dataclasses import dataclass

import jinja2
import numpy as np

from fitting.arrays import Mask
from fitting.campus import cautions, diagnostics, policies
from fitting.campus.calibration.explain import Explanation
from fitting.campus.calibration.findings import Calibration
from fitting.campus.diagnostics import Cell
from fitting.campus.projection import CampusProjection
from fitting.campus.wetness import CampusFit
from fitting.reporting import charts, sentences, study_charts, study_sentences
from fitting.reporting.disclosure import SMALLEST_SHOWN, hidden_cells
from fitting.reporting.provenance import rows_in_words
from fitting.reporting.study_records import range_rows
from fitting.tables.reader import Provenance
from fitting.tables.survey import GROUPS, Survey
from fitting.version import __version__

# Charts cost about a second and 0.4 MB a campus. The overview still lists every campus.
MOST_DETAILED = 12


@dataclass(frozen=True)
class _Shown:
    """What the report may show of one survey."""

    hidden: Mask
    withheld_groups: frozenset[str]
    worst_cells: list[Cell]
    hidden_intake: bool


def render(
    projections: Sequence[CampusProjection], provenance: Provenance | None, show_small_counts: bool
) -> str:
    page = _template("report.html", provenance, show_small_counts)
    return page.render(projections=projections, detailed=projections[:MOST_DETAILED])


def render_counts(
    surveys: Sequence[Survey], provenance: Provenance | None, show_small_counts: bool
) -> str:
    page = _template("counts.html", provenance, show_small_counts)
    return page.render(surveys=surveys, most_detailed=MOST_DETAILED)


def render_study(
    calibration: Calibration,
    explanation: Explanation | None,
    provenance: Provenance | None,
    show_small_counts: bool,
) -> str:
    return _template("study.html", provenance, show_small_counts).render(
        calibration=calibration,
        explanation=explanation,
        range_rows=range_rows(calibration),
        tell=study_sentences,
        study_charts=study_charts,
    )


def _template(name: str, provenance: Provenance | None, show_small_counts: bool) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fitting.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        say=sentences,
        charts=charts,
        cautions=cautions,
        diagnostics=diagnostics,
        policies=policies,
        groups=GROUPS,
        smallest_shown=SMALLEST_SHOWN,
        shown_of=lambda fit: _shown(fit, show_small_counts),
        hidden_of=lambda survey: _hidden(survey, show_small_counts),
        rows_in_words=rows_in_words,
        provenance=provenance,
        show_small_counts=show_small_counts,
        version=__version__,
    )
    return environment.get_template(name)


def _hidden(survey: Survey, show_small_counts: bool) -> Mask:
    return hidden_cells(survey.counts) & (not show_small_counts)


def _shown(fit: CampusFit, show_small_counts: bool) -> _Shown:
    survey = fit.survey
    hidden = _hidden(survey, show_small_counts)
    places = {(survey.years[row], survey.columns[column]) for row, column in np.argwhere(hidden)}
    new = np.zeros(1) if survey.new_students is None else survey.new_students
    measured = fit.assumptions.intake_source == "table"
    return _Shown(
        hidden,
        frozenset(group for _, group in places),
        [cell for cell in sentences.missed_cells(fit) if (cell.year, cell.group) not in places],
        measured and not show_small_counts and bool(hidden_cells(new[None]).any()),
    )
