"""The ways in which a survey arrives: as a file, pasted, as a percentage, or as an example."""

import re
from collections.abc import Mapping

from fitting.errors import InputError
from fitting.support.files import MemoryFile
from fitting.tables.reader import UNNAMED_CAMPUS
from fitting.tables.values.text import tidy
from fitting.web.store import Upload
from fitting.web.tasks import example

EXAMPLES = {
    "school17": "A real campus's counts",
    "simulated_export": "A simulated export, with a row for each student",
}
_LONGEST_NAME = 255


def file_name(given: str) -> str:
    """The name as the user's own system has it, unless it could lead out of a folder.

    It is never opened, but downloads are named after it.
    """
    name = re.sub(r"[\\/\x00-\x1f\x7f]|^\w:|^\.+", "_", given)
    return name[-_LONGEST_NAME:] or UNNAMED_CAMPUS


def from_form(fields: Mapping[str, str]) -> Upload:
    if "example" in fields:
        if fields["example"] not in EXAMPLES:
            raise LookupError("example")
        return Upload(example(fields["example"]), saved_copy=False)
    text = fields["table"] if "table" in fields else _sentence(fields)
    if not text.strip():
        raise InputError("nothing was pasted.", "Copy the table with its headings, and paste it.")
    campus = re.sub(r'[:*?"<>|]', "_", tidy(fields.get("campus", "")))  # which Windows refuses
    name = f"{file_name(campus[: _LONGEST_NAME // 4])}.txt"
    return Upload(MemoryFile(name, text.encode(errors="replace")), saved_copy=False)


def _sentence(fields: Mapping[str, str]) -> str:
    abstainers = f"{fields['abstainer']}% abstainers, " if fields.get("abstainer") else ""
    return f"{fields['binge']}% binge, {abstainers}n = {fields['n']}\n"
