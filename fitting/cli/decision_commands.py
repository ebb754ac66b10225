"""The commands that lead from a fit to a decision."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import fitting
from fitting.cli import options, output
from fitting.cli.reading import with_reading_options
from fitting.errors import InputError

if TYPE_CHECKING:
    from fitting.tables.values.options import ReadingOptions

_POLICIES = "Policies"


def _policy(metavar: str, purpose: str) -> object:
    return Option(metavar=metavar, help=purpose, rich_help_panel=_POLICIES)


def _joined(repeated: list[str] | None) -> str | None:
    return ",".join(repeated) if repeated else None


def _once(repeated: list[str] | None, option: str, remedy: str) -> str | None:
    """Typer would keep the last, and silently drop the rest."""
    if repeated and len(repeated) > 1:
        raise InputError(f"{option}: given {len(repeated)} times. {remedy}")
    return repeated[0] if repeated else None


@with_reading_options
def whatif(
    survey: Annotated[str | None, Argument(metavar="SURVEY", help=options.SURVEY_HELP)] = None,
    wetness: Annotated[
        str | None, Option(metavar="W", help="Start from this wetness, with no survey.")
    ] = None,
    cut: Annotated[
        list[str] | None, _policy("PERCENTS", "Lower wetness by these percentages, as in 20,60.")
    ] = None,
    penalty: Annotated[
        list[str] | None, _policy("1,2", "Penalise heavy drinking: 1 is mild and 2 is strict.")
    ] = None,
    to_wetness: Annotated[list[str] | None, _policy("W", "Bring wetness to these values.")] = None,
    to_percentile: Annotated[
        list[str] | None,
        _policy("P", "Become as dry as this percentile of the scale's campuses, as in 25."),
    ] = None,
    scenario: Annotated[
        list[str] | None, _policy("FILE.toml", "Run your own scenarios of timed changes.")
    ] = None,
    covariate: Annotated[
        list[str] | None,
        _policy(
            "NAME=CHANGE",
            "As in outlet_density=-25%, through the regression in a calibration given as --ranges.",
        ),
    ] = None,
    enrolment: Annotated[
        str | None,
        Option(
            "--enrolment",
            "--enrollment",
            metavar="N",
            help="The campus's size, to give results in students.",
        ),
    ] = None,
    leaving: options.Leaving = None,
    intake: options.Intake = None,
    ranges: options.Ranges = "published",
    level: options.Level = 0.95,
    own_rates: options.OwnRates = None,
    seed: options.Seed = 1,
    campus: options.Campus = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE.csv",
            help="Also write every group's figures, year by year.",
            rich_help_panel=options.OUTPUT,
        ),
    ] = None,
    workers: options.Workers = 1,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    report: options.Report = None,
    plot: options.Plot = None,
    show_small_counts: options.ShowSmallCounts = False,
    *,
    reading: "ReadingOptions",
) -> None:
    """Project what policies would do: by default cuts of 20, 40 and 60% and both penalties."""
    output.check_views(report, plot, survey)
    output.check_out(out, ".csv", *filter(None, [survey]))
    with output.progress_bar() as progress:
        result = fitting.what_if(
            survey,
            wetness=wetness,
            cut=_joined(cut),
            penalty=_joined(penalty),
            to_wetness=_joined(to_wetness),
            to_percentile=_joined(to_percentile),
            scenario=_once(scenario, "scenario", "Put all the scenarios in one file."),
            covariate=covariate,
            enrolment=enrolment,
            leaving=leaving,
            intake=intake,
            ranges=ranges,
            level=level,
            own_rates=own_rates,
            seed=seed,
            campus=campus,
            workers=workers,
            cluster=cluster,
            progress=progress,
            **reading,
        )
        result._sample(progress)
    output.deliver(result, as_json, report, plot, show_small_counts, False, out, result.write_csv)


@with_reading_options
def plan(
    survey: options.Survey,
    goal: Annotated[
        list[str],
        Option(metavar="GROUP=SHARE", help="As in binge=0.25 or problem+binge=30%."),
    ],
    years_before: Annotated[
        int, Option(metavar="N", help="Yearly surveys before the change, for the sample size.")
    ] = 2,
    years_after: Annotated[int, Option(metavar="N", help="Yearly surveys after it.")] = 2,
    leaving: options.Leaving = None,
    intake: options.Intake = None,
    ranges: options.Ranges = "published",
    level: options.Level = 0.95,
    own_rates: options.OwnRates = None,
    seed: options.Seed = 1,
    campus: options.Campus = None,
    workers: options.Workers = 1,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    report: options.Report = None,
    plot: options.Plot = None,
    show_small_counts: options.ShowSmallCounts = False,
    *,
    reading: "ReadingOptions",
) -> None:
    """Find the cut in wetness that reaches a goal, and the survey that would show it."""
    output.check_views(report, plot, survey)
    with output.progress_bar() as progress:
        result = fitting.plan(
            survey,
            goal=_once(goal, "goal", "Plan for one goal at a time.") or "",
            years_before=years_before,
            years_after=years_after,
            leaving=leaving,
            intake=intake,
            ranges=ranges,
            level=level,
            own_rates=own_rates,
            seed=seed,
            campus=campus,
            workers=workers,
            cluster=cluster,
            progress=progress,
            **reading,
        )
        result._sample(progress)
    output.deliver(result, as_json, report, plot, show_small_counts)


@with_reading_options
def evaluate(
    survey: options.Survey,
    change_year: Annotated[
        str,
        Option(metavar="YEAR", help="The first year of the policy. Its survey counts as after."),
    ],
    compare: Annotated[
        list[str] | None,
        Option(metavar="CAMPUS", help="Net out the change on this campus, which had no policy."),
    ] = None,
    leaving: options.Leaving = None,
    intake: options.Intake = None,
    ranges: options.Ranges = "published",
    level: options.Level = 0.95,
    own_rates: options.OwnRates = None,
    seed: options.Seed = 1,
    campus: options.Campus = None,
    workers: options.Workers = 1,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    report: options.Report = None,
    plot: options.Plot = None,
    show_small_counts: options.ShowSmallCounts = False,
    *,
    reading: "ReadingOptions",
) -> None:
    """Test whether wetness changed in a given year. That alone does not show cause."""
    output.check_views(report, plot, survey)
    with output.progress_bar() as progress:
        result = fitting.evaluate(
            survey,
            change_year=change_year,
            compare=_once(compare, "compare", "Compare with one campus at a time."),
            leaving=leaving,
            intake=intake,
            ranges=ranges,
            level=level,
            own_rates=own_rates,
            seed=seed,
            campus=campus,
            workers=workers,
            cluster=cluster,
            progress=progress,
            **reading,
        )
        result._sample(progress)
    output.deliver(result, as_json, report, plot, show_small_counts)
