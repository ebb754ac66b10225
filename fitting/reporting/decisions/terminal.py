"""Projections, plans and evaluations for a terminal."""

from collections.abc import Sequence

from rich.console import Console
from rich.table import Table

from fitting.campus.decisions.evaluation import Evaluation
from fitting.campus.decisions.planning import Plan
from fitting.campus.decisions.projection import RANKED_BY, CampusProjection
from fitting.reporting import sentences as say
from fitting.reporting.decisions import evaluation_words, plan_words, scenario_words
from fitting.reporting.screen import console, facts, table
from fitting.reporting.terminal import assumption_lines
from fitting.tables.survey import GROUPS

_MOST_YEARS = 8
_DETAILS = "For details, add --campus NAME, or --json."


def print_projections(projections: Sequence[CampusProjection]) -> None:
    screen = console()
    alone = len(projections) == 1
    for projection in projections:
        if projection.fits is False:
            _print_text(screen, scenario_words.MISFIT, "bold")
        _print_text(screen, scenario_words.headline(projection) + "\n", "bold")
        screen.print(_last_year(projection, GROUPS[::-1] if alone else (RANKED_BY,)))
        if alone and projection.known:
            screen.print(_by_year(projection))
        screen.print(facts(assumption_lines(projection.assumptions, projection.fit is not None)))
        screen.print()
    _print_text(screen, scenario_words.caveats(projections[0]))
    if not alone:
        screen.print("For the other groups and years, add --campus NAME, --out or --json.")


def _last_year(projection: CampusProjection, groups: Sequence[str]) -> Table:
    known, counted = projection.known, projection.known and projection.enrolment is not None
    ranged = projection.scenarios[0].ratio_interval is not None
    level = f"{say.level(projection.level)} interval"
    headings = ["Group", "Change", *[level] * ranged, "Share", *["Students"] * counted]
    grid = table("Policy", "Rank", *headings)
    for scenario in projection.ranked:
        before, after = scenario.share_without, scenario.share
        for group in groups:
            cells = (
                [scenario.name, scenario_words.rank(scenario)] if group == groups[0] else ["", ""]
            )
            cells += [group, scenario_words.change_in(scenario, group) if known else "unknown"]
            cells += [scenario_words.change_span(scenario, group)] * ranged
            cells += [f"{before[group]:.1%} -> {after[group]:5.1%}" if known else ""]
            if counted and scenario.students_change:
                gained = scenario_words.gain(scenario.students_change[group])
                cells.append(f"{scenario_words.students_in(scenario, group)} ({gained})")
            grid.add_row(*cells, style="bold" if group == RANKED_BY and len(groups) > 1 else None)
    return grid


def _by_year(projection: CampusProjection) -> Table:
    calendar = scenario_words.Calendar.of(projection)
    years = calendar.years(_MOST_YEARS)
    grid = table("Policy", *(str(year - calendar.origin) for year in years))
    grid.title = f"Change in binge drinkers, by {calendar.label.lower()}"
    grid.title_justify, grid.min_width = "left", len(grid.title)
    for scenario in projection.ranked:
        run = [year for year in years if year <= scenario.policy.years]
        grid.add_row(
            scenario.name, *(scenario_words.change_in(scenario, RANKED_BY, y) for y in run)
        )
    return grid


def print_plans(plans: Sequence[Plan]) -> None:
    screen = console()
    if len(plans) == 1:
        _print_plan(screen, plans[0])
    else:
        _print_misfits(screen, [plan.fit.fits for plan in plans])
        screen.print(f"Goal: {plan_words.goal(plans[0].goal)}\n", style="bold")
        level = f"{say.level(plans[0].fit.level)} interval"
        grid = table("Campus", "Model", "Wetness", "Goal", level, "Target", "Respondents")
        for plan in plans:
            needs_cut = plan.target_wetness is not None and not plan.already_met
            grid.add_row(
                plan.campus,
                say.verdict(plan.fit),
                say.wetness(plan.fit),
                plan_words.status(plan),
                plan_words.cut_span(plan.cut_interval) if any(plan.cut_interval or ()) else "",
                f"{plan.target_wetness:.2f}" if needs_cut else "",
                plan_words.respondents(plan),
            )
        screen.print(grid)
        _print_text(screen, f"Respondents are a year, {plan_words.design(plans[0])}. {_DETAILS}")
    _print_text(screen, plan_words.CAVEAT)


def _print_plan(screen: Console, plan: Plan) -> None:
    if plan.fit.fits is False:
        _print_text(screen, scenario_words.MISFIT, "bold")
    _print_text(screen, say.headline(plan.fit) + "\n", "bold")
    needed = plan_words.respondents(plan)
    lines = [
        ("Goal", plan_words.goal(plan.goal)),
        ("Now", plan_words.now(plan)),
        ("Answer", plan_words.answer(plan)),
        ("Target", plan_words.target(plan)),
        ("Cautious", plan_words.cautious(plan)),
        ("Respondents", needed and f"{needed} a year, {plan_words.design(plan)}."),
        ("", plan_words.scatter(plan)),
        *assumption_lines(plan.fit.assumptions, from_survey=True),
    ]
    screen.print(facts(lines))
    screen.print()


def print_evaluations(evaluations: Sequence[Evaluation]) -> None:
    screen, first = console(), evaluations[0]
    if len(evaluations) == 1:
        _print_evaluation(screen, first)
    else:
        _print_misfits(screen, [evaluation.fits for evaluation in evaluations])
        net = f", net of {first.comparison.survey.campus}" if first.comparison else ""
        _print_text(screen, f"Change in wetness from year {first.change_year}{net}\n", "bold")
        level = f"{say.level(first.level)} interval"
        change = "Net change" if first.comparison else "Change"
        grid = table("Campus", "Model", "Before", "After", change, level, "Test")
        for evaluation in evaluations:
            grid.add_row(
                evaluation.campus,
                evaluation_words.verdict(evaluation),
                *map(evaluation_words.wetness, evaluation.own.periods),
                evaluation_words.change(evaluation),
                evaluation_words.span(evaluation.change_interval),
                say.p_value(evaluation.p_value),
            )
        screen.print(grid)
        _print_text(screen, f"{evaluation_words.many_tests(first)} {_DETAILS}")
    _print_text(screen, evaluation_words.caveat(first))


def _print_evaluation(screen: Console, evaluation: Evaluation) -> None:
    words, own, other = evaluation_words, evaluation.own, evaluation.comparison
    if evaluation.fits is False:
        _print_text(screen, words.MISFIT, "bold")
    _print_text(screen, f"{evaluation.campus}: {say.sample(own.survey)}\n", "bold")
    interval = f"{say.level(evaluation.level)} interval {words.span(evaluation.change_interval)}"
    cautious = words.span(evaluation.cautious_change_interval)
    verdict = words.verdict(evaluation).capitalize() + words.misfit_sides(evaluation)
    lines = [
        ("Surveys", words.surveyed(own)),
        ("Before", words.period(own.periods[0], evaluation.level)),
        ("After", words.period(own.periods[1], evaluation.level)),
        ("Compared", words.course(other) if other else ""),
        ("Net change" if other else "Change", f"{words.change(evaluation)} ({interval})"),
        ("Cautious", f"{cautious}, {words.caution_scope(evaluation)}"),
        ("Answer", words.answer(evaluation)),
        ("Model", f"{verdict}. {words.scatter(evaluation)}"),
        *assumption_lines(own.assumptions, from_survey=True),
    ]
    screen.print(facts(lines))
    screen.print()


def _print_misfits(screen: Console, verdicts: Sequence[bool | None]) -> None:
    if missed := verdicts.count(False):
        text = (
            f"The model does not fit {missed} of these campuses, so do not rely on their figures."
        )
        _print_text(screen, text, "bold")


def _print_text(screen: Console, text: str, style: str | None = None) -> None:
    screen.print(text, style=style, soft_wrap=not screen.is_terminal)
