"""The commands that take any model."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import fitting
from fitting.cli import options, output
from fitting.cli.options import OUTPUT
from fitting.cli.reading import with_series_options
from fitting.errors import InputError

if TYPE_CHECKING:
    from fitting.api.models.base import ModelResult

_DATA, _SEARCH = "The data", "Search and uncertainty"
_CHANCE, _GRAPH = "Chance", "The network"
_MODEL_HELP = "A bundled model's name, or the path of a model file."

ModelName = Annotated[str, Argument(metavar="MODEL", help=_MODEL_HELP)]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Override a parameter or a start. Repeatable."),
]


def _option(metavar: str, purpose: str, panel: str | None = None) -> Any:
    return Option(metavar=metavar, help=purpose, rich_help_panel=panel)


def models(
    model: Annotated[str | None, Argument(metavar="[MODEL]", help=_MODEL_HELP)] = None,
    equations: Annotated[bool, Option("--equations", help="Print only its equations.")] = False,
    diagram: Annotated[bool, Option("--diagram", help="Print only its flow diagram.")] = False,
    source: Annotated[bool, Option("--source", help="Print its file, to copy and edit.")] = False,
    plot: options.Plot = None,
    as_json: options.Json = False,
    report: options.Report = None,
) -> None:
    """List the bundled models, or show one's flows, equations and parameters."""
    from fitting.reporting.views import catalogue as description

    if model is None and (equations or diagram or source or plot):
        raise InputError("no model is named. Name one, as in: campusfit models relapse --source")
    _check_outputs(report, plot, None, model or "")
    result = fitting.models(model)
    chosen, parts = result.models[0], []
    parts += ["\n".join(description.arrows(chosen)) + "\n"] * diagram
    parts += ["\n".join(description.equations(chosen)) + "\n"] * equations
    parts += [chosen.text] * source
    text = "".join(c if c.isprintable() or c in "\n\t" else " " for c in "\n".join(parts))
    _deliver(result, as_json, report, plot, text if parts else None)


def simulate(
    model: ModelName,
    until: Annotated[float, _option("T", "When the run ends.")],
    step: Annotated[float, _option("DT", "The time between rows.")] = 1.0,
    start: Annotated[float, _option("T", "When the run starts.")] = 0.0,
    values: Set = None,
    sweep: Annotated[
        list[str] | None,
        _option("NAME=A,B,C", "Run once for each value, or for LOW:HIGH:COUNT. Repeatable."),
    ] = None,
    show: Annotated[list[str] | None, _option("NAMES", "Definitions to add as columns.")] = None,
    engine: Annotated[
        str, _option("NAME", "ode; gillespie, for the Markov chain; or network.")
    ] = "ode",
    runs: Annotated[int | None, _option("N", "How many runs to make; else 1.", _CHANCE)] = None,
    seed: Annotated[int, _option("N", "The same seed gives the same runs.", _CHANCE)] = 1,
    level: Annotated[float, _option("P", "The level of bands and intervals.", _CHANCE)] = 0.95,
    extinct: Annotated[
        list[str] | None,
        _option("NAMES", "The compartments that can die out; else those with cases.", _CHANCE),
    ] = None,
    cap: Annotated[
        float | None, _option("N", "Stop, as a runaway, if a compartment passes this.", _CHANCE)
    ] = None,
    neighbours: Annotated[
        int | None,
        Option(
            "--neighbours",
            "--neighbors",
            metavar="K",
            help="Each node's ties on the ring.",
            rich_help_panel=_GRAPH,
        ),
    ] = None,
    rewire: Annotated[
        float | None, _option("P", "The share of ties moved at random.", _GRAPH)
    ] = None,
    fixed_graph: Annotated[
        bool, Option("--fixed-graph", help="Use one graph for all runs.", rich_help_panel=_GRAPH)
    ] = False,
    graph: Annotated[str | None, _option("FILE", "Your own edge list instead.", _GRAPH)] = None,
    sheet: Annotated[str | None, _option("NAME", "Its sheet, in a workbook.", _GRAPH)] = None,
    encoding: Annotated[str | None, _option("NAME", "Its text's encoding.", _GRAPH)] = None,
    summary: Annotated[
        bool,
        Option("--summary", help="Print a summary in place of the table.", rich_help_panel=OUTPUT),
    ] = False,
    out: options.Out = None,
    plot: options.Plot = None,
    workers: options.Workers = 1,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Run a model, and print its compartments over time as CSV."""
    _check_outputs(report, plot, out, model, graph or "")
    with output.progress_bar() as progress:
        result = fitting.simulate(
            model, until, step=step, start=start, set=values, sweep=sweep, show=show, engine=engine,
            runs=runs, seed=seed, level=level, extinct=extinct, cap=cap, graph=graph,
            neighbours=neighbours, rewire=rewire, fixed_graph=fixed_graph, workers=workers,
            cluster=cluster, progress=progress, sheet=sheet, encoding=encoding,
        )  # fmt: skip
    text = None if summary or as_json else "" if out else result.to_csv()
    _deliver(result, as_json, report, plot, text, out, result.write_csv)


@with_series_options
def estimate(
    model: ModelName,
    data: Annotated[
        str,
        Argument(metavar="DATA", help="A table with a row for each time, or - for standard input."),
    ],
    free: Annotated[
        list[str] | None, _option("NAMES", "The parameters to fit. A compartment frees its start.")
    ] = None,
    values: Set = None,
    bounds: Annotated[
        list[str] | None, _option("NAME=LOW:HIGH", "Replace a parameter's bounds. Repeatable.")
    ] = None,
    time: Annotated[str | None, _option("COLUMN", "The column of times or dates.", _DATA)] = None,
    observe: Annotated[
        list[str] | None,
        _option(
            "WHAT=COLUMN",
            "What a column measures: a compartment, a definition, a flow for its amount since the "
            "previous row, mean(X), or an expression of these. Repeatable.",
            _DATA,
        ),
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("COLUMNS", "Columns not to observe.", _DATA)
    ] = None,
    noise: Annotated[
        str, _option("KIND", "normal, poisson, negative-binomial or multinomial.", _DATA)
    ] = "normal",
    weights: Annotated[
        list[str] | None,
        _option(
            "COLUMN",
            "Weights, in proportion to 1 over the variance. For one observed column, write "
            "NAME=COLUMN or NAME=NUMBER. Repeatable.",
            _DATA,
        ),
    ] = None,
    series: Annotated[
        str | None, _option("COLUMN", "The column that tells several series apart.", _DATA)
    ] = None,
    separate: Annotated[
        list[str] | None, _option("NAMES", "Parameters to fit for each series by itself.", _DATA)
    ] = None,
    start: Annotated[
        str | None, _option("T", "When the model starts; else at 0, or the first date.", _DATA)
    ] = None,
    time_unit: Annotated[
        str | None,
        _option("UNIT", "For dates: hours, days (the default), weeks, months or years.", _DATA),
    ] = None,
    starts: Annotated[int, _option("N", "Search from this many starts.", _SEARCH)] = 1,
    bootstrap: Annotated[int, _option("N", "Also refit this many simulated sets.", _SEARCH)] = 0,
    profile: Annotated[
        bool,
        Option(
            help="Intervals from profiles, or quicker from the errors.", rich_help_panel=_SEARCH
        ),
    ] = True,
    level: options.Level = 0.95,
    seed: options.Seed = 1,
    out: Annotated[
        Path | None, _option("FILE.csv", "Also write the predictions and their bands.", OUTPUT)
    ] = None,
    plot: options.Plot = None,
    workers: options.Workers = 1,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    report: options.Report = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Fit a model's parameters to measurements over time, with errors and intervals."""
    _check_outputs(report, plot, out, model, data)
    with output.progress_bar() as progress:
        result = fitting.estimate(
            model, data, free or (), set=values, bounds=bounds, time=time, observe=observe,
            ignore=ignore, noise=noise, weights=weights, series=series, separate=separate,
            start=start, time_unit=time_unit, starts=starts, bootstrap=bootstrap, profile=profile,
            level=level, seed=seed, workers=workers, cluster=cluster,
            progress=progress, **reading,
        )  # fmt: skip
    _deliver(result, as_json, report, plot, None, out, result.write_csv)


def analyze(
    model: ModelName,
    values: Set = None,
    vary: Annotated[
        list[str] | None, _option("NAME=LOW:HIGH", "Follow the equilibria over this range.")
    ] = None,
    out: Annotated[
        Path | None, _option("FILE.csv", "Also write the equilibria, or the branches.", OUTPUT)
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Find a model's R0, its equilibria and their stability, and its bifurcations."""
    _check_outputs(report, plot, out, model)
    result = fitting.analyze(model, set=values, vary=vary)
    _deliver(result, as_json, report, plot, None, out, result.write_csv)


def _check_outputs(report: Path | None, plot: Path | None, out: Path | None, *inputs: str) -> None:
    output.check_out(out, ".csv", *inputs)
    output.check_views(report, plot, *inputs)


def _deliver(
    result: "ModelResult",
    as_json: bool,
    report: Path | None,
    plot: Path | None,
    text: str | None = None,
    out: Path | None = None,
    save: Callable[[Path], None] | None = None,
) -> None:
    """`text` is printed in place of the result's summary."""
    with output.showing(result, as_json, text):
        output.write(out, save)
        output.write(report, result.write_report)
        output.write(plot, result.write_plot)
