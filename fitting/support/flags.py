"""How options are spelt on the command line: in messages, and in a whole command to be run."""

import os
import re
import shlex
from collections.abc import Mapping

from fitting.support.mentions import reworded

_COMMANDS = {"fit_wetness": "fit", "what_if": "whatif"}
# Python's way to do something, where the command's is not just a flag of the same name.
_EQUIVALENTS = {
    "suggest_rules()": "campusfit tabulate --suggest-rules",
    "to_dict()": "--json",
    "calibrate().save()": "campusfit calibrate --out",
    "instruments(name)": "campusfit instruments NAME",
    "models(name)": "campusfit models NAME (with --equations, --diagram or --source for one part)",
}
_CALL = re.compile(r"(\w+)\((.*)\)")
_NEEDS_NO_QUOTES = re.compile(r'"(\w[\w=:.,+%-]*)"')


def with_flags(text: str) -> str:
    """`free=` becomes --free, `engine="ode"` --engine ode, and `own_rates=False` --no-own-rates."""
    return reworded(text, _as_flag)


def command_line(job: str, survey: str, options: Mapping[str, str | bool]) -> str:
    """The command that calls this job on a file in the working folder, for this system's shell."""
    words = ["campusfit", _COMMANDS.get(job, job), f"./{survey}" if survey[:1] == "-" else survey]
    for name, value in options.items():
        flag = _as_flag(f"{name}=")
        words += [flag, value] if isinstance(value, str) else [flag] if value else []
    return " ".join(map(_for_powershell if os.name == "nt" else shlex.quote, words))


def _for_powershell(word: str) -> str:
    if re.fullmatch(r"-{0,2}[A-Za-z][\w.-]*", word):
        return word
    return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"


def _as_flag(mention: str) -> str:
    if mention in _EQUIVALENTS:
        return _EQUIVALENTS[mention]
    if call := _CALL.fullmatch(mention):
        command = _COMMANDS.get(call[1], call[1])
        return f"campusfit {command} {_as_flag(call[2])}" if call[2] else f"campusfit {command}"
    if argument := _NEEDS_NO_QUOTES.fullmatch(mention):
        return argument[1]
    keyword, _, value = mention.partition("=")
    flag = keyword.replace("_", "-")
    if value in ("", "True", "False"):
        return f"--no-{flag}" if value == "False" else f"--{flag}"
    bare = _NEEDS_NO_QUOTES.fullmatch(value)
    return f"--{flag} {bare[1] if bare else value}"
