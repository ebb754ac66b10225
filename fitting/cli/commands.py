"""The commands. Nothing numerical is imported until one of them runs."""

from pathlib import Path
from typing import Annotated

import typer

import fitting
from fitting.cli import options, output

_SURVEY_HELP = "A CSV table with the columns year, abstainer, light, moderate, problem and binge."

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"campusfit {fitting.__version__}")
        raise typer.Exit


@app.callback()
def campusfit(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """How wet is a campus, how sure is that, and what would each policy do?"""


@app.command()
def fit(
    survey: Annotated[Path, typer.Argument(metavar="SURVEY", help=_SURVEY_HELP)],
    leaving: options.Leaving = None,
    intake: options.Intake = None,
    ranges: options.Ranges = "published",
    level: options.Level = 0.95,
    campus: options.Campus = None,
    as_json: options.Json = False,
    report: options.Report = None,
    show_small_counts: options.ShowSmallCounts = False,
) -> None:
    """Estimate each campus's wetness, from 0 (dry) to 1 (wet), with its bounds."""
    output.check_report(report, survey)
    with output.progress_bar() as progress:
        result = fitting.fit_wetness(
            survey,
            leaving=leaving,
            intake=intake,
            ranges=ranges,
            level=level,
            campus=campus,
            progress=progress,
        )
    output.deliver(result, as_json, report, show_small_counts)


@app.command()
def whatif(
    survey: Annotated[Path | None, typer.Argument(metavar="SURVEY", help=_SURVEY_HELP)] = None,
    wetness: Annotated[
        str | None, typer.Option(metavar="W", help="Start from this wetness, with no survey.")
    ] = None,
    cut: Annotated[
        list[str] | None,
        typer.Option(metavar="PERCENTS", help="Lower wetness by these percentages, as in 20,60."),
    ] = None,
    penalty: Annotated[
        list[str] | None,
        typer.Option(metavar="1,2", help="Penalise heavy drinking: 1 is mild and 2 is strict."),
    ] = None,
    leaving: options.Leaving = None,
    intake: options.Intake = None,
    ranges: options.Ranges = "published",
    level: options.Level = 0.95,
    campus: options.Campus = None,
    as_json: options.Json = False,
    report: options.Report = None,
    show_small_counts: options.ShowSmallCounts = False,
) -> None:
    """Project what policies would do: by default cuts of 20, 40 and 60% and both penalties."""
    output.check_report(report, survey)
    with output.progress_bar() as progress:
        result = fitting.what_if(
            survey,
            wetness=wetness,
            cut=",".join(cut) if cut else None,
            penalty=",".join(penalty) if penalty else None,
            leaving=leaving,
            intake=intake,
            ranges=ranges,
            level=level,
            campus=campus,
            progress=progress,
        )
    output.deliver(result, as_json, report, show_small_counts)
