"""The app's control for each option, and how its messages name them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Literal, NamedTuple

from fitting.api.reading.records import DRAFT, Preview
from fitting.errors import ComputationError, InputError, listed, quoted
from fitting.support.flags import with_flags
from fitting.support.mentions import mentions, reworded
from fitting.tables.respondents.rules_file import bundled_names, bundled_rules
from fitting.tables.survey import HEAVY_DRINKERS
from fitting.tables.values.options import MONTHS

LOADED = "loaded"  # the value of `rules` that stands for the file that the user gave
TICKED = "True"
_FROM_THE_FILE = {"": "Decide from the file"}
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac_roman": "Western European, from an old Mac",
    "shift_jis": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}
_BY_CLICKING = "Choose the questions myself"
# Where the app does what a message suggests by naming a job.
_PLACES = {
    "suggest_rules": _BY_CLICKING,
    "fit_wetness": "Result",
    "what_if": "Policies",
    "evaluate": "Test a past change",
}


class Control(NamedTuple):
    """How an option is set. `choices` gives each value that it can take, with its label."""

    label: str
    hint: str = ""
    kind: Literal["text", "number", "select", "checkbox", "checkboxes"] = "text"
    choices: Callable[[Preview], Mapping[str, str]] = lambda _: {}
    most: int | None = None


def _select(label: str, choices: Callable[[Preview], Mapping[str, str]], hint: str = "") -> Control:
    return Control(label, hint, "select", choices)


def _each(values: Iterable[object]) -> dict[str, str]:
    return {str(value): str(value) for value in values}


def columns(preview: Preview) -> dict[str, str]:
    """Each column's heading, labelled with its question too."""
    wordings = preview.headings.items()
    return {one: asks if one in asks else f"{one}: {asks}" for one, asks in wordings}


def _subgroup_columns(preview: Preview) -> dict[str, str]:
    labels = columns(preview)
    return {"": "None"} | {one: labels.get(one, one) for one in preview.subgroup_headings}


def _questionnaires(_: Preview) -> dict[str, str]:
    bundled = {name: bundled_rules(name).instrument for name in bundled_names()}
    titles = {name: one.title if one else name.replace("_", " ") for name, one in bundled.items()}
    return {**_FROM_THE_FILE, DRAFT: _BY_CLICKING, **titles}


def _goal_groups(preview: Preview) -> dict[str, str]:
    """Only those that were surveyed, so that a goal is about a share that the result showed."""
    counted = preview.table.surveys[0].columns[::-1] if preview.table else ()
    groups = (*counted, *([HEAVY_DRINKERS] if {"problem", "binge"} <= {*counted} else []))
    return {group: listed(group.split("+")).capitalize() for group in groups}


READING = {
    "sheet": _select("Sheet", lambda preview: _FROM_THE_FILE | _each(preview.sheets)),
    "years": Control("Years", "", "checkboxes", lambda preview: _each(preview.years)),
    "by": _select(
        "Subgroups",
        _subgroup_columns,
        "Also give the figures for each answer of a column, such as class year.",
    ),
    "campus": _select("Which campus", lambda preview: {"": "All"} | _each(preview.campuses)),
    "campus_name": Control("Campus name", "Optional. The reports take it as their title."),
    "n": Control(
        "Students surveyed", "For percentages: one number, or one for each survey, with commas."
    ),
    "keep": Control("Count only", "A condition on the file's columns, such as Age <= 25."),
    "one_row_per": _select(
        "One row per",
        lambda preview: {"": "Count every row", **columns(preview)},
        "The column of students' ids, to count each student once in a survey.",
    ),
    "year_starts": _select(
        "Academic year starts in",
        lambda _: {str(n) if n != 8 else "": name.title() for n, name in enumerate(MONTHS, 1)},
    ),
    "date_order": _select(
        "Dates", lambda _: _FROM_THE_FILE | {"dmy": "Day first", "mdy": "Month first"}
    ),
    "decimal": _select(
        "Decimal mark",
        lambda _: _FROM_THE_FILE | {".": "Point, as in 1.5", ",": "Comma, as in 1,5"},
    ),
    "encoding": _select("Character set", lambda _: _FROM_THE_FILE | _ENCODINGS),
    "skip_bad_campuses": Control("Leave out any campus that cannot be used", kind="checkbox"),
}
ASSUMPTIONS = {
    "leaving": Control(
        "Yearly rate of leaving", "Dropout and graduation together. 0.25 is a four-year stay."
    ),
    "intake": Control(
        "New students",
        "Five shares that sum to 1, from abstainer to binge, such as 0.3, 0.3, 0.2, 0.05, 0.15.",
    ),
}
CONTROLS = {
    "rules": _select("Questionnaire", _questionnaires),
    **READING,
    **ASSUMPTIONS,
    "show_small_counts": Control(
        "Show counts from 1 to 4", "They could let a reader pick out students.", "checkbox"
    ),
    "enrolment": Control("Enrolment", "Optional. It gives the effects in students too.", "number"),
    "goal_group": _select("Group", _goal_groups),
    "goal": Control("Goal, as a percentage of students", kind="number", most=100),
    "change_year": _select(
        "First year of the policy",
        lambda preview: {"": "Choose a year"} | _each(preview.years[1:]),
        "That year's survey counts as after the change.",
    ),
    "compare": _select(
        "Compare with",
        lambda preview: {"": "No other campus"} | _each(preview.campuses),
        "A campus that had no such policy.",
    ),
}


class Remedy(NamedTuple):
    """An option that could mend an error, and the values for it that the message suggests."""

    option: str
    values: list[str]


def remedies(error: InputError | ComputationError) -> list[Remedy]:
    found: dict[str, list[str]] = {}
    for mention in mentions(str(error)):
        name, value = ("rules", DRAFT) if mention == "suggest_rules()" else _parts(mention)
        if name in ("rules", *READING, *ASSUMPTIONS):  # any other is in the page's own form
            found.setdefault(name, []).extend([value] if value else [])
    return [Remedy(name, list(dict.fromkeys(values))) for name, values in found.items()]


def with_labels(text: str) -> str:
    """`date_order="dmy"` becomes: the setting "Dates: Day first"."""
    return reworded(text, _as_label)


def _as_label(mention: str) -> str:
    name, value = _parts(mention)
    if control := CONTROLS.get(name):
        if not value or control.kind == "checkbox":
            return f"the setting {quoted(control.label)}"
        shown = control.choices(Preview("counts")).get(value, value)
        return "the setting " + quoted(f"{control.label}: {shown}", 300)
    place = _PLACES.get(mention.partition("(")[0])
    return quoted(place) if place else with_flags(f"`{mention}`")


def _parts(mention: str) -> tuple[str, str]:
    name, _, value = mention.partition("=")
    return name, value.removeprefix('"').removesuffix('"')
