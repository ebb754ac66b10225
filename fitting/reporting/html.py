"""The self-contained HTML report."""

from collections.abc import Sequence
from dataclasses import dataclass

import jinja2
import numpy as np
from numpy.typing import NDArray

from fitting.campus import cautions, diagnostics, policies
from fitting.campus.diagnostics import Cell
from fitting.campus.projection import CampusProjection
from fitting.campus.wetness import CampusFit
from fitting.reporting import charts, sentences
from fitting.reporting.disclosure import SMALLEST_SHOWN, hidden_cells
from fitting.tables.sheet import Origin
from fitting.tables.survey import GROUPS
from fitting.version import __version__

# Charts cost about a second and 0.4 MB a campus. The overview still lists every campus.
MOST_DETAILED = 12


@dataclass(frozen=True)
class _Shown:
    """What the report may show of one survey."""

    hidden: NDArray[np.bool_]
    withheld_groups: frozenset[str]
    worst_cells: list[Cell]


def render(
    projections: Sequence[CampusProjection], origin: Origin | None, show_small_counts: bool
) -> str:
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
    )
    return environment.get_template("report.html").render(
        projections=projections,
        detailed=projections[:MOST_DETAILED],
        origin=origin,
        version=__version__,
    )


def _shown(fit: CampusFit, show_small_counts: bool) -> _Shown:
    survey = fit.survey
    hidden = hidden_cells(survey.counts) & (not show_small_counts)
    places = {(survey.years[row], survey.columns[column]) for row, column in np.argwhere(hidden)}
    return _Shown(
        hidden,
        frozenset(group for _, group in places),
        [cell for cell in sentences.missed_cells(fit) if (cell.year, cell.group) not in places],
    )
