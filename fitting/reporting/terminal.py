"""The campus jobs' views, laid out for a terminal. Warnings go to standard error, not here."""

from collections.abc import Sequence

from rich.console import Console

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.decisions.evaluation.shared_scale import Evaluation
from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.campus.decisions.whatif.projection import CampusProjection, PolicyComparison
from fitting.campus.wetness.own_rates import OwnFit
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.reporting import sentences as say
from fitting.reporting.screen import console, facts, table
from fitting.reporting.views import evaluate, plan, whatif
from fitting.reporting.views import fit as fit_view
from fitting.reporting.views.parts import NO_OWN_RATES, Answer, Table

_MOST_YEARS = 8
_DETAILS = "For one campus in full, add --campus NAME."


def print_fit(projection: CampusProjection, outlook: PolicyComparison) -> None:
    screen, fit = console(), projection.fit
    assert fit is not None
    _print_first_screen(screen, projection, outlook)
    _print_table(screen, fit_view.methods(fit, outlook.fit))
    years = [("Years", say.change_between_years(fit))] * (len(fit.survey.years) > 1)
    assumed = say.assumption_lines(fit.assumptions, True, outlook.own_rates)
    spread = fit_view.spread_source(fit.scale, outlook.fit) if outlook.fit else ""
    scale = f"{say.scale(fit.scale)}. {spread}"
    screen.print(facts([*years, *assumed, ("Scale", scale[0].upper() + scale[1:])]))


def print_fits(
    fits: Sequence[CampusFit],
    owns: Sequence[OwnFit | None],
    projections: Sequence[CampusProjection],
    outlooks: Sequence[PolicyComparison],
) -> None:
    """There are no projections where they would make too long a list."""
    screen = console()
    _print_table(screen, fit_view.overview(fits, owns))
    if projections:
        _print_each_campus(screen, projections, outlooks)
    elif owns[0] is None:
        screen.print(f"{NO_OWN_RATES}\n")
    _print_table(screen, fit_view.methods_overview(fits))
    leaving = {say.leaving(fit.assumptions) for fit in fits}
    intake = {say.intake(fit.assumptions, from_survey=True, withhold=True) for fit in fits}
    lines = [
        (label, texts.pop() if len(texts) == 1 else "differs by campus")
        for label, texts in (("Leaving", leaving), ("Intake", intake))
    ]
    screen.print(
        facts([*lines, ("Details", _DETAILS + " For policies, use whatif." * (not projections))])
    )


def print_projections(
    projections: Sequence[CampusProjection], outlooks: Sequence[PolicyComparison]
) -> None:
    screen = console()
    if len(projections) > 1:
        _print_each_campus(screen, projections, outlooks)
        screen.print(_DETAILS)
        return
    projection, outlook = projections[0], outlooks[0]
    _print_first_screen(screen, projection, outlook)
    if lead := whatif.lead(outlook):
        screen.print(f"{lead}\n")
    _print_table(screen, whatif.each_group(projection, outlook))
    if outlook.known:
        _print_table(screen, whatif.by_year(outlook, _MOST_YEARS))
    if outlook.own_rates:
        _print_table(screen, whatif.methods(projection, outlook))
    for title, steps in whatif.definitions(projection, outlook):
        screen.print(f"{title}: {steps}")
    screen.print()
    assumed = (projection.assumptions, projection.fit is not None, outlook.own_rates)
    screen.print(facts(say.assumption_lines(*assumed)))


def _print_each_campus(
    screen: Console, projections: Sequence[CampusProjection], outlooks: Sequence[PolicyComparison]
) -> None:
    for projection, outlook in zip(projections, outlooks, strict=True):
        shown = whatif.policies(projection, outlook)
        title = f"{whatif.headline(projection, outlook)}\n{shown.title}"
        _print_table(screen, Table(title, shown.headings, shown.rows))
    screen.print(whatif.introduction(outlooks[0]))
    _print_caveats(screen, whatif.caveats(outlooks[0]))


def _print_first_screen(
    screen: Console, projection: CampusProjection, outlook: PolicyComparison
) -> None:
    if fit := projection.fit:
        title = f"{fit.campus}: {say.sample(fit.survey)}"
        _print_answers(screen, title, fit_view.answers(fit, outlook.fit))
    else:
        screen.print(f"{whatif.headline(projection, outlook)}\n", style="bold")
    _print_table(screen, whatif.policies(projection, outlook))
    _print_caveats(screen, whatif.caveats(outlook))


def print_plans(plans: Sequence[GoalPlan], owns: Sequence[OwnPlan | None]) -> None:
    screen, first, own = console(), plans[0], owns[0]
    if len(plans) > 1:
        _print_table(screen, plan.overview(plans, owns))
        _print_caveats(screen, plan.caveats(own))
        screen.print(_DETAILS)
        return
    title = f"{first.campus}: a goal of {plan.goal(first.goal)}"
    _print_answers(screen, title, plan.answers(first, own))
    _print_caveats(screen, plan.caveats(own))
    _print_table(screen, plan.methods(first, own))
    screen.print(facts(say.assumption_lines(first.fit.assumptions, True, own is not None)))


def print_evaluations(evaluations: Sequence[Evaluation], owns: Sequence[OwnChange | None]) -> None:
    screen, first, own = console(), evaluations[0], owns[0]
    if len(evaluations) > 1:
        _print_table(screen, evaluate.overview(evaluations, owns))
        _print_caveats(screen, evaluate.caveats(first, own is not None))
        screen.print(_DETAILS)
        return
    title = f"{first.campus}: {say.sample(first.history.survey)}"
    _print_answers(screen, title, evaluate.answers(first, own))
    _print_caveats(screen, evaluate.caveats(first, own is not None))
    _print_table(screen, evaluate.methods(first, own))
    screen.print(facts(say.assumption_lines(first.history.assumptions, True, own is not None)))


def _print_answers(screen: Console, title: str, answers: Sequence[Answer]) -> None:
    screen.print(f"{title}\n", style="bold")
    screen.print(facts((answer.label, answer.text) for answer in answers))
    screen.print()


def _print_table(screen: Console, shown: Table) -> None:
    screen.print(shown.title, style="bold")
    filled = [i for i in range(len(shown.headings)) if any(row[i] for row in shown.rows)]
    # Not every console has an arrow.
    rows = [[row[0], *(row[i].replace("→", "->") for i in filled[1:])] for row in shown.rows]
    headings = [shown.headings[i] for i in filled]
    widths = [max(map(len, column)) + 2 for column in zip(headings, *rows, strict=True)]
    grid = table(*headings)
    grid.caption = None
    for name, *cells in rows:
        if sum(widths) - 2 > screen.width:  # better than a break inside the interval
            cells = [cell.replace(" (", "\n(") for cell in cells]
        grid.add_row(name, *cells)
    screen.print(grid)
    for note in shown.notes:
        screen.print(note)
    screen.print()


def _print_caveats(screen: Console, caveats: Sequence[str]) -> None:
    screen.print(facts(("-", caveat) for caveat in caveats))
    screen.print()
