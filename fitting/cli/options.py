"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ASSUMPTIONS, OUTPUT, SPEED = "Assumptions", "Output", "Speed"
SURVEY_HELP = (
    "Counts or percentages by group, or with --rules a row for each respondent: text, a workbook, "
    "SPSS, Stata or SAS, or - for standard input."
)

Survey = Annotated[str, Argument(metavar="SURVEY", help=SURVEY_HELP)]
Leaving = Annotated[
    str | None,
    Option(
        metavar="RATES",
        help="Yearly rate of dropout and graduation: one, or five from abstainer to binge.",
        show_default="0.25, a four-year stay",
        rich_help_panel=ASSUMPTIONS,
    ),
]
Intake = Annotated[
    str | None,
    Option(
        metavar="SHARES",
        help="Five shares of new students, from abstainer to binge, that sum to 1.",
        show_default="like the students surveyed",
        rich_help_panel=ASSUMPTIONS,
    ),
]
Ranges = Annotated[
    str,
    Option(
        "--ranges",
        "--scale",
        metavar="SCALE",
        help="The wetness scale: published, initial or a calibration file.",
        rich_help_panel=ASSUMPTIONS,
    ),
]
Level = Annotated[float, Option(metavar="P", help="Confidence level of the intervals.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same draws.")]
OwnRates = Annotated[
    bool | None,
    Option(
        "--own-rates/--no-own-rates",
        help="Let each campus's rates differ from the scale's. It takes about a second a campus.",
        show_default="for up to 100 campuses",
        rich_help_panel=ASSUMPTIONS,
    ),
]
Workers = Annotated[
    int,
    Option(metavar="N", help="Share the work among this many processes.", rich_help_panel=SPEED),
]
Cluster = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Or send it to this Dask scheduler.", rich_help_panel=SPEED),
]
Campus = Annotated[str | None, Option(metavar="NAME", help="Use only this campus of the table.")]
Json = Annotated[
    bool, Option("--json", help="Print one JSON object instead.", rich_help_panel=OUTPUT)
]
Out = Annotated[
    Path | None,
    Option(metavar="FILE", help="Write to this file instead of printing.", rich_help_panel=OUTPUT),
]
Plot = Annotated[
    Path | None,
    Option(metavar="FILE.png", help="Also draw it, as PNG, SVG or PDF.", rich_help_panel=OUTPUT),
]
Report = Annotated[
    Path | None, Option(metavar="FILE.html", help="Also write a report.", rich_help_panel=OUTPUT)
]
ShowSmallCounts = Annotated[
    bool,
    Option(
        "--show-small-counts",
        help="Show counts from 1 to 4 in the report.",
        rich_help_panel=OUTPUT,
    ),
]
