"""The commands. Nothing numerical is imported until one of them runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import fitting
from fitting.api.common.metadata import run_metadata
from fitting.cli import decision_commands, model_commands, options, output, study_commands
from fitting.cli.reading import with_reading_options
from fitting.errors import InputError
from fitting.support import files

if TYPE_CHECKING:
    from fitting.tables.values.options import ReadingOptions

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
@with_reading_options
def fit(
    survey: options.Survey,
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
    """Estimate each campus's wetness, from 0 (dry) to 1 (wet), and what each policy would do."""
    output.check_views(report, plot, survey)
    with output.progress_bar() as progress:
        result = fitting.fit_wetness(
            survey,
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


app.command()(decision_commands.whatif)
app.command()(decision_commands.plan)
app.command()(decision_commands.evaluate)


@app.command()
@with_reading_options
def tabulate(
    survey: Annotated[str, typer.Argument(metavar="FILE", help=options.SURVEY_HELP)],
    suggest_rules: Annotated[
        bool,
        typer.Option("--suggest-rules", help="Draft a rules file from the export's answers."),
    ] = False,
    campus: options.Campus = None,
    out: options.Out = None,
    as_json: options.Json = False,
    report: options.Report = None,
    plot: options.Plot = None,
    show_small_counts: options.ShowSmallCounts = False,
    *,
    reading: "ReadingOptions",
) -> None:
    """Print a survey as the clean count table, to see how it was read."""
    if suggest_rules:
        counting = {"rules": reading["rules"], "report": report, "plot": plot, "campus": campus}
        for option, given in counting.items():
            if given:
                raise InputError(
                    f"--suggest-rules drafts rules and counts nothing. Drop --{option}."
                )
        _suggest_rules(survey, reading, out, as_json)
        return
    output.check_views(report, plot, survey)
    output.check_out(out, ".csv", survey)
    result = fitting.tabulate(survey, campus=campus, **reading)
    output.deliver(
        result, as_json, report, plot, show_small_counts, out is not None, out, result.write_csv
    )


def _suggest_rules(survey: str, reading: "ReadingOptions", out: Path | None, as_json: bool) -> None:
    output.check_out(out, ".toml", survey)
    if out and out.exists():
        raise InputError(f"{out}: exists, and may hold your edits. Give the draft another name.")
    draft = fitting.suggest_rules(survey, sheet=reading["sheet"], encoding=reading["encoding"])
    if as_json:
        settings = {"sheet": reading["sheet"], "encoding": reading["encoding"]}
        output.print_json(
            {**run_metadata("tabulate", {"name": Path(survey).name}, settings), "rules": draft}
        )
    elif not out:
        files.print_text(draft)
    if out:
        files.save(out, draft)
        output.wrote(out)


app.command()(study_commands.calibrate)
app.command()(study_commands.synthesize)
for command in ("models", "simulate", "estimate", "analyze"):
    app.command(rich_help_panel="Any model")(getattr(model_commands, command))
app.command("analyse", hidden=True)(model_commands.analyze)


@app.command(rich_help_panel="The papers")
def reproduce(
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where the pages and figures go.")
    ] = Path("reports"),
    papers: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help="Only some of college, media, awareness and relapse."),
    ] = None,
    seed: options.Seed = 1,
    workers: options.Workers = 1,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Recompute the four papers' tables and figures, with a verdict on each claim."""
    output.check_views(report, None)
    files.make_folder(out)
    with output.progress_bar(log=True) as progress:
        result = fitting.reproduce(
            papers, seed=seed, workers=workers, cluster=cluster, progress=progress
        )
    with output.showing(result, as_json, None):
        output.write(out, result.save)
        output.write(report, result.write_report)
