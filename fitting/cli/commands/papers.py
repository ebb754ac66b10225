"""The `reproduce` command."""

from pathlib import Path
from typing import Annotated

import fitting
from fitting.cli import options
from fitting.cli.options import Text, WorkerOptions, option
from fitting.cli.output import Output
from fitting.cli.progress import progress_bar
from fitting.support import files


def reproduce(
    out: Annotated[Path, option("FOLDER", "Where the pages and figures go.")] = Path("reports"),
    papers: Annotated[
        Text, option("NAMES", "Only some of college, media, awareness and relapse.")
    ] = None,
    seed: options.Seed = 1,
    *,
    sharing: WorkerOptions,
    output: Output,
) -> None:
    """Recompute the four papers' tables and figures, with a verdict on each claim."""
    output.check()
    files.make_folder(out)
    with progress_bar(log=True) as progress:
        result = fitting.reproduce(papers, seed=seed, progress=progress, **vars(sharing))
    output.deliver(result, out, result.save)
