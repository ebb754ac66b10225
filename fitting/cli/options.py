"""The options that several commands share, and the decorator that gives them to a command."""

import functools
import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from typer import Argument, Option

from fitting.errors import InputError

ASSUMPTIONS, OUTPUT, _SPEED, _READING = "Assumptions", "Output", "Speed", "Reading the file"
_WHO = "Who is counted"
SURVEY_HELP = (
    "Counts or percentages by group, or with --rules a row for each respondent: text, a workbook, "
    "SPSS, Stata or SAS, or - for standard input."
)
MODEL_HELP = "A bundled model's name, or the path of a model file."


def option(
    metavar: str | None, purpose: str, panel: str | None = None, *flags: str, default: str = ""
) -> Any:
    """`flags` replace the one that typer makes, and `default` says what leaving it out means."""
    shown = default or True
    return Option(*flags, metavar=metavar, help=purpose, rich_help_panel=panel, show_default=shown)


def once(repeated: list[str] | None, name: str, remedy: str) -> str | None:
    """An option that must not be repeated. Typer would silently keep only the last."""
    if repeated and len(repeated) > 1:
        raise InputError(f"given {len(repeated)} times.", remedy, option=name)
    return repeated[0] if repeated else None


def joined(repeated: list[str] | None) -> str | None:
    return ",".join(repeated) if repeated else None


def with_option_groups(
    command: Callable[..., None], without: Collection[str] = ()
) -> Callable[..., None]:
    """Replace each parameter that is a dataclass with its fields, except those named `without`."""
    own = inspect.signature(command).parameters
    groups = {
        name: [
            one for one in inspect.signature(group).parameters.values() if one.name not in without
        ]
        for name in own
        if is_dataclass(group := own[name].annotation) and callable(group)
    }

    @functools.wraps(command)
    def run(**given: object) -> None:
        for name, fields in groups.items():
            given[name] = own[name].annotation(**{one.name: given.pop(one.name) for one in fields})
        command(**given)

    parameters = [
        one.replace(kind=one.KEYWORD_ONLY) for name in own for one in groups.get(name, [own[name]])
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


# An option that may be left out, and one that may also be repeated.
Text: TypeAlias = str | None
Texts: TypeAlias = list[str] | None
SurveyFile = Annotated[str, Argument(metavar="SURVEY", help=SURVEY_HELP)]
ModelName = Annotated[str, Argument(metavar="MODEL", help=MODEL_HELP)]
Set = Annotated[
    Texts,
    option("NAME=VALUE", "Override a parameter or a starting value. Repeatable.", None, "--set"),
]
Leaving = Annotated[
    Text,
    option(
        "RATES",
        "Yearly rate of dropout and graduation: one, or five from abstainer to binge.",
        ASSUMPTIONS,
        default="0.25, a four-year stay",
    ),
]
Intake = Annotated[
    Text,
    option(
        "SHARES",
        "Five shares of new students, from abstainer to binge, that sum to 1.",
        ASSUMPTIONS,
        default="like the students surveyed",
    ),
]
_SCALE_HELP = "The wetness scale: published, initial or a calibration file."
Ranges = Annotated[str, option("SCALE", _SCALE_HELP, ASSUMPTIONS, "--ranges", "--scale")]
Level = Annotated[float, option("P", "Confidence level of the intervals.")]
Seed = Annotated[int, option("N", "The same seed gives the same draws.")]
CampusName = Annotated[Text, option("NAME", "Use only this campus of the table.")]
Out = Annotated[Path | None, option("FILE", "Write to this file instead of printing.", OUTPUT)]


@dataclass(kw_only=True)  # which also lists these after the options of a subclass
class WorkerOptions:
    """Where the work is done."""

    workers: Annotated[int, option("N", "Share the work among this many processes.", _SPEED)] = 1
    cluster: Annotated[Text, option("ADDRESS", "Or send it to this Dask scheduler.", _SPEED)] = None


@dataclass
class CampusOptions(WorkerOptions):
    """The options of every command that fits each campus."""

    leaving: Leaving = None
    intake: Intake = None
    ranges: Ranges = "published"
    level: Level = 0.95
    own_rates: Annotated[
        bool | None,
        option(
            None,
            "Let each campus's rates differ from the scale's. It takes about a second a campus.",
            ASSUMPTIONS,
            default="for up to 100 campuses",
        ),
    ] = None
    seed: Seed = 1
    campus: CampusName = None


def _reading(metavar: str, purpose: str, *flags: str) -> Any:
    return option(metavar, purpose, _READING, *flags)


@dataclass(kw_only=True)
class TableOptions:
    """How to read any table, where the file itself does not say."""

    sheet: Annotated[
        Text,
        _reading("NAME", "The workbook's sheet, by name or position, if several hold a table."),
    ] = None
    date_order: Annotated[
        Text,
        _reading("dmy|mdy", "Whether the day or the month comes first, if the dates do not show."),
    ] = None
    decimal: Annotated[
        Text, _reading("MARK", 'The decimal mark, "." or ",", if the numbers do not show.')
    ] = None
    encoding: Annotated[
        Text, _reading("NAME", "The text's encoding, such as cp1250, if the guess is wrong.")
    ] = None


@dataclass
class SurveyOptions(TableOptions):
    """How to read a survey."""

    rules: Annotated[
        Text,
        _reading(
            "FILE.toml",
            "Rules that sort respondents into groups, or a name from campusfit instruments.",
        ),
    ] = None
    n: Annotated[
        Text,
        _reading(
            "SIZE", "Students surveyed, for percentages: one number, or one for each survey.", "--n"
        ),
    ] = None
    year_starts: Annotated[
        Text, _reading("MONTH", "When the academic year starts, for dates and terms; else August.")
    ] = None
    campus_name: Annotated[
        Text, _reading("NAME", "What to call the campus, if the survey names none.")
    ] = None
    keep: Annotated[
        Texts,
        option("CONDITION", 'Use only these respondents, as in "age <= 25". Repeatable.', _WHO),
    ] = None
    years: Annotated[
        Texts, option("YEARS", "Use only these surveys: 2023, 2021:2023 or 2019,2023.", _WHO)
    ] = None
    by: Annotated[
        Texts, option("COLUMN", "Split each campus into subgroups by this column.", _WHO)
    ] = None
    one_row_per: Annotated[
        Texts, option("COLUMN", "Count only the first row of each id in a survey.", _WHO)
    ] = None
    skip_bad_campuses: Annotated[
        bool,
        option(
            None,
            "Leave out a campus that cannot be read or fitted, and go on with the rest.",
            _WHO,
            "--skip-bad-campuses",
        ),
    ] = False
