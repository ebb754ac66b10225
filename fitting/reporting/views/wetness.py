"""A fit of each campus's wetness, for a health officer first and then method by method."""

from collections.abc import Sequence

from fitting.campus.wetness.own_rates import OwnFit
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting.charts import wetness as draw
from fitting.reporting.document import Block, Chart, Charts, Document, Extent, Facts
from fitting.reporting.views.sections import assumptions, layout, shared_scale, wetness
from fitting.reporting.views.sections.campus_report import SUBTITLE, ProjectedCampus, campus_report
from fitting.reporting.views.sections.disclosure import Disclosure
from fitting.reporting.views.sections.survey import share_charts
from fitting.support.arrays import Floats


def document(
    campuses: Sequence[ProjectedCampus], extent: Extent, show_small_counts: bool
) -> Document:
    fits = [one.projection.fit for one in campuses if one.projection.fit]
    return campus_report(campuses, "wetness", extent, show_small_counts, _shared_scale(fits))


def listing(fits: Sequence[tuple[CampusFit, OwnFit | None]]) -> Document:
    """A summary with no policies, for more campuses than would make a readable list of them."""
    overview = [wetness.overview(fits, "summary", True), *_shared_scale([fit for fit, _ in fits])]
    caveats = [assumptions.NO_OWN_RATES] if fits[0][1] is None else []
    closing = "For what each policy would do, use `what_if()`."
    surveys = [fit.survey for fit, _ in fits]
    return layout.lay_out(SUBTITLE, surveys, "summary", [], overview, caveats, closing)


def figure(fit: CampusFit, own: OwnFit | None, profile: tuple[Floats, Floats]) -> Document:
    hidden, expected = Disclosure.of(fit.survey, True).hidden, wetness.expected_counts(fit, own)
    charts = [
        *share_charts(fit.survey, hidden, fit.level, expected),
        Chart(lambda axes: draw.likelihood(axes, fit, profile), "The profile likelihood."),
    ]
    sections = [wetness.rank_section(fit, own), wetness.rates_section(fit, own, True)]
    return Document(wetness.headline(fit, own), "", [Charts(charts), *sections])


def _shared_scale(fits: Sequence[CampusFit]) -> list[Block]:
    def intake(fit: CampusFit) -> str:
        if fit.assumptions.intake_source == "default":
            return "assumed to be like the students surveyed"
        return assumptions.intake(fit.assumptions, None)

    stated = {
        "Leaving": {assumptions.leaving(fit.assumptions) for fit in fits},
        "New students": set(map(intake, fits)),
    }
    facts = [
        (label, texts.pop() if len(texts) == 1 else "differs by campus")
        for label, texts in stated.items()
    ]
    return [shared_scale.methods_overview(fits), Facts(facts)]
