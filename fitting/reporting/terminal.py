"""Results for a terminal."""

from collections.abc import Sequence

from rich.console import Console

from fitting.campus.assumptions import Assumptions
from fitting.campus.wetness import CampusFit
from fitting.reporting import sentences as say
from fitting.reporting.screen import console, facts, table


def print_fits(fits: Sequence[CampusFit]) -> None:
    screen = console()
    if len(fits) == 1:
        _print_fit(screen, fits[0])
        return
    interval = f"{say.level(fits[0].level)} interval"
    grid = table("Campus", "Wetness", interval, "Cautious", "Model", "Least sq.", "Wetter than")
    for fit in fits:
        grid.add_row(
            fit.campus,
            say.wetness(fit) + (" (bound)" if fit.at_bound and fit.determined else ""),
            say.span(fit.interval),
            say.span(fit.cautious_interval),
            say.verdict(fit),
            f"{fit.least_squares.wetness:.2f}" if fit.determined else "",
            f"{fit.standing.drier} of {fit.standing.among}"
            if fit.standing and say.ranked(fit)
            else "",
        )
    screen.print(grid)
    leaving = {say.leaving(fit.assumptions) for fit in fits}
    intake = {say.intake(fit.assumptions, from_survey=True, withhold=True) for fit in fits}
    lines = [
        (label, texts.pop() if len(texts) == 1 else "differs by campus")
        for label, texts in (("Leaving", leaving), ("Intake", intake))
    ]
    if ranked := next(filter(say.ranked, fits), None):
        lines.append(("Wetter than", f"Among the {say.peers(ranked)}. {say.rank_caveat(ranked)}"))
    screen.print(facts([*lines, ("Details", "Add --campus NAME, or --json.")]))


def _print_fit(screen: Console, fit: CampusFit) -> None:
    screen.print(f"{fit.campus}: {say.sample(fit.survey)}\n", style="bold")
    one_sided = (
        " (one-sided: the estimate is on a bound)" if fit.at_bound and fit.determined else ""
    )
    cells = (
        f"year {cell.year} {cell.group}: {say.count(cell.observed)} seen, "
        f"{cell.expected:,.0f} expected"
        for cell in say.missed_cells(fit)
    )
    alternatives = (
        f"{say.alternative(other.assumptions, fit.assumptions)}: wetness {other.wetness:.2f} "
        f"({other.wetness - fit.wetness:+z.2f})"
        for other in fit.alternatives
        if fit.determined
    )
    lines = [
        ("Wetness", f"{say.wetness(fit)} (on {say.scale(fit.scale)}: 0 is dry and 1 is wet)"),
        (f"{say.level(fit.level)} interval", say.span(fit.interval) + one_sided),
        ("Cautious", f"{say.span(fit.cautious_interval)}, {say.caution_scope(fit.assumptions)}"),
        ("", say.why_wide(fit)),
        ("", say.from_study(fit)),
        ("Model", f"{say.verdict(fit).capitalize()}. {say.fit_reason(fit)}"),
        ("Years", say.change_between_years(fit)),
        ("Worst cells", "\n".join(cells)),
        ("Least squares", say.least_squares(fit)),
        ("Standing", say.standing(fit) + (f" {say.rank_caveat(fit)}" if say.ranked(fit) else "")),
        *assumption_lines(fit.assumptions, from_survey=True),
        ("If instead", "\n".join(alternatives)),
    ]
    screen.print(facts(lines))


def assumption_lines(assumptions: Assumptions, from_survey: bool) -> list[tuple[str, str]]:
    return [("Leaving", say.leaving(assumptions)), ("Intake", say.intake(assumptions, from_survey))]
