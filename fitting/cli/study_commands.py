"""The commands on a study of many campuses."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import fitting
from fitting.cli import options, output
from fitting.cli.reading import with_reading_options

if TYPE_CHECKING:
    from fitting.tables.values.options import ReadingOptions

_FITTING, _DOUBT, _EXPLAINING = "Fitting the scale", "Uncertainty", "Explaining wetness"


@with_reading_options
def calibrate(
    study: Annotated[str, Argument(metavar="STUDY", help='A survey table with a "campus" column.')],
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="joint, iterative (the paper's), per-campus or pooled.",
            rich_help_panel=_FITTING,
        ),
    ] = "joint",
    ranges: Annotated[
        str,
        Option(
            "--ranges",
            "--scale",
            metavar="SCALE",
            help="The start: published, initial or a calibration file.",
            rich_help_panel=_FITTING,
        ),
    ] = "published",
    restraint: Annotated[
        float | None,
        Option(
            metavar="X",
            help="How firmly rates are held near their start; 0 for not at all.",
            show_default="0.1",
            rich_help_panel=_FITTING,
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The most rounds.",
            show_default="15; for joint, 100",
            rich_help_panel=_FITTING,
        ),
    ] = None,
    model: Annotated[
        str | None,
        Option(
            metavar="FILE.toml",
            help="An edited copy of the college model.",
            rich_help_panel=_FITTING,
        ),
    ] = None,
    folds: Annotated[
        int,
        Option(metavar="N", help="Parts for cross-validation; 0 for none.", rich_help_panel=_DOUBT),
    ] = 5,
    bootstrap: Annotated[
        int,
        Option(
            metavar="N", help="Resample the campuses and refit, this often.", rich_help_panel=_DOUBT
        ),
    ] = 0,
    seed: options.Seed = 1,
    explain: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMNS",
            help="Regress wetness on these covariates.",
            rich_help_panel=_EXPLAINING,
        ),
    ] = None,
    where: Annotated[
        str | None,
        Option(
            metavar="CONDITION",
            help='Only for these campuses, as in "residential == 1".',
            rich_help_panel=_EXPLAINING,
        ),
    ] = None,
    leaving: options.Leaving = None,
    intake: options.Intake = None,
    level: options.Level = 0.95,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE.json",
            help="Also write the calibration, for --ranges.",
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
    """Fit the wetness scale itself to a study of many campuses."""
    output.check_views(report, plot, study)
    output.check_out(out, ".json", study, ranges)
    with output.progress_bar(log=True) as progress:
        result = fitting.calibrate(
            study,
            method=method,
            ranges=ranges,
            restraint=restraint,
            iterations=iterations,
            folds=folds,
            bootstrap=bootstrap,
            seed=seed,
            explain=",".join(explain) if explain else None,
            where=where,
            model=model,
            leaving=leaving,
            intake=intake,
            level=level,
            workers=workers,
            cluster=cluster,
            progress=progress,
            **reading,
        )
    output.write(out, result.save)  # first, since it took the longest to make
    output.deliver(result, as_json, report, plot, show_small_counts)


def synthesize(
    campuses: Annotated[
        int | None, Option(metavar="N", help="How many campuses.", show_default="32")
    ] = None,
    respondents: Annotated[
        int, Option("--respondents", "--size", metavar="N", help="Students in each survey.")
    ] = 250,
    years: Annotated[int, Option(metavar="N", help="Yearly surveys of each campus.")] = 4,
    noise: Annotated[
        float, Option(metavar="SD", help="Lognormal scatter of each share, new each year.")
    ] = 0.0,
    misfit: Annotated[
        float, Option(metavar="SD", help="Lognormal miss of each share, the same in all years.")
    ] = 0.0,
    rate_factor: Annotated[
        float,
        Option(metavar="F", help="The true ranges differ from --ranges by up to this factor."),
    ] = 1.0,
    wetness: Annotated[
        str | None,
        Option(
            metavar="VALUES",
            help="One for all campuses, or one each.",
            show_default="like the 32 published",
        ),
    ] = None,
    seed: options.Seed = 1,
    ranges: options.Ranges = "published",
    leaving: Annotated[
        str,
        Option(
            metavar="RATE",
            help="Yearly rate of dropout and graduation.",
            rich_help_panel=options.ASSUMPTIONS,
        ),
    ] = "0.25",
    intake: Annotated[
        str | None,
        Option(
            metavar="SHARES",
            help="Five shares of new students.",
            show_default="0.2 each",
            rich_help_panel=options.ASSUMPTIONS,
        ),
    ] = None,
    out: options.Out = None,
    truth: Annotated[
        Path | None,
        Option(
            metavar="FILE.json",
            help="Write the true wetness and ranges here.",
            show_default="with --out, beside it",
            rich_help_panel=options.OUTPUT,
        ),
    ] = None,
    as_json: options.Json = False,
    report: options.Report = None,
    show_small_counts: options.ShowSmallCounts = False,
) -> None:
    """Print a simulated study, whose truth is known, as CSV."""
    output.check_views(report, None)
    output.check_out(out, ".csv")
    truth = truth or (out and out.with_suffix(".truth.json"))
    output.check_out(truth, ".json", ranges)
    result = fitting.synthesize(
        campuses=campuses,
        seed=seed,
        respondents=respondents,
        years=years,
        noise=noise,
        misfit=misfit,
        rate_factor=rate_factor,
        wetness=wetness,
        ranges=ranges,
        leaving=leaving,
        intake=intake,
    )
    output.write(truth, result.save_truth)
    output.deliver(
        result, as_json, report, None, show_small_counts, out is not None, out, result.write_csv
    )
