"""The options of every command that takes a table."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Annotated

from typer import Option

# By the job's keyword: what the value looks like, and what it is for.
_OPTIONS = {
    "rules": ("FILE.toml", "Rules that sort respondents into groups, for a file with a row each."),
    "n": ("SIZE", "Students surveyed, for percentages: one number, or one for each survey."),
    "sheet": ("NAME", "The workbook's sheet, by name or position, if several hold a table."),
    "year_starts": ("MONTH", "When the academic year starts, for dates and terms; else August."),
    "date_order": (
        "dmy|mdy",
        "Whether the day or the month comes first, if the dates do not show.",
    ),
    "decimal": ("MARK", 'The decimal mark, "." or ",", if the numbers do not show.'),
    "encoding": ("NAME", "The text's encoding, such as cp1250, if the guess is wrong."),
}


def with_series_options(command: Callable[..., None]) -> Callable[..., None]:
    """Only those that a table of measurements has use for."""
    return with_reading_options(command, ("sheet", "date_order", "decimal", "encoding"))


def with_reading_options(
    command: Callable[..., None], wanted: Collection[str] = _OPTIONS.keys()
) -> Callable[..., None]:
    """Give a command these options, in place of its parameter `reading`, which gets them all."""

    @functools.wraps(command)
    def run(**arguments: object) -> None:
        reading = {name: arguments.pop(name) for name in wanted}
        command(**arguments, reading=reading)

    own = inspect.signature(command).parameters
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                str | None,
                Option(
                    f"--{name.replace('_', '-')}",
                    metavar=metavar,
                    help=purpose,
                    rich_help_panel="Reading the file",
                ),
            ],
        )
        for name, (metavar, purpose) in _OPTIONS.items()
        if name in wanted
    ]
    parameters = [*(own[name] for name in own if name != "reading"), *added]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
