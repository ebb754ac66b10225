"""Tells the user which bundled rules read a file, and how to change them."""

from collections.abc import Sequence

from fitting.errors import InputError, listed, quoted
from fitting.support import bundled
from fitting.support.notes import Routine
from fitting.tables.respondents.rules import Rules
from fitting.tables.values.options import Reading

_GIVES = {"year": "years", "campus": "campuses", "weight": "weights"}


def instrument_notes(rules: Rules, reading: Reading) -> list[str]:
    """Notes on what was chosen without being asked for, given the rules as they were used."""
    instrument, notes = rules.instrument, list[str]()
    found = [name for name in _GIVES if name in rules.optional and name in rules.columns]
    if found:
        sources = listed(f"{_GIVES[name]} from {quoted(rules.columns[name])}" for name in found)
        notes.append(Routine(f"The rules took the {sources}."))
    if instrument and instrument.unfiltered and not (reading.keep or rules.keep):
        notes.append(instrument.unfiltered)
    return notes


def explained(error: InputError, rules: Rules, recognised: Sequence[Rules] = ()) -> InputError:
    """If bundled rules are at fault, the error with why they were used and what else to try."""
    is_bundled = rules.origin.path == (bundled.DATA / rules.origin.name).absolute()
    if not is_bundled or rules.origin.name not in str(error):
        return error
    remedy = [error.remedy] if error.remedy else []
    if rules.instrument and rules.instrument.detected:
        remedy.append(f"Those rules were tried because the file may be {rules.instrument.title}.")
    elif recognised and rules not in recognised:
        options = listed((f"`rules={quoted(one.name)}`" for one in recognised), "or")
        remedy.append(f"The file looks like one for {options}.")
    remedy.append("To read it by rules of your own, use `suggest_rules()`.")
    return InputError(error.problem, " ".join(remedy), error.location)
