"""The commands: one module for each job, gathered here into the typer application.

Each checks its output paths, makes one call to `fitting`, and delivers the result. None imports
anything numerical until it runs.
"""

from collections.abc import Callable
from typing import Annotated

import typer

import fitting
from fitting.cli.commands import (
    analysis,
    calibration,
    catalogue,
    estimation,
    evaluation,
    papers,
    planning,
    questionnaires,
    simulation,
    synthesis,
    tabulation,
    web,
    wetness,
    whatif,
)
from fitting.cli.options import with_option_groups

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


app.command()(web.app)
command: Callable[..., None]
for command in (wetness.fit, whatif.whatif, planning.plan, evaluation.evaluate):
    app.command()(with_option_groups(command))
app.command()(with_option_groups(tabulation.tabulate))
app.command()(with_option_groups(calibration.calibrate))
app.command()(with_option_groups(synthesis.synthesize, without=["plot"]))

_COUNTS = ["show_small_counts"]
app.command()(with_option_groups(questionnaires.instruments, [*_COUNTS, "plot"]))
for command in (catalogue.models, simulation.simulate, estimation.estimate, analysis.analyze):
    app.command(rich_help_panel="Any model")(with_option_groups(command, without=_COUNTS))
app.command("analyse", hidden=True)(with_option_groups(analysis.analyze, without=_COUNTS))
app.command(rich_help_panel="The papers")(with_option_groups(papers.reproduce, [*_COUNTS, "plot"]))
