"""Finds where a message mentions an option or a job, so that each front can word it its own way."""

import re
from collections.abc import Callable

# Text in double quotes is the user's own. It is matched first, so that it is left as it is.
_MENTION = re.compile(r'"[^"`]*"|(?<!\S)"[^"]*"|`([a-z_]+(?:=[^`]*|\([^`]*\)))`')


def mentions(text: str) -> list[str]:
    """Each mention without its backticks, such as 'n=', 'decimal=","' or 'evaluate()'."""
    return [match[1] for match in _MENTION.finditer(text) if match[1]]


def reworded(text: str, say: Callable[[str], str]) -> str:
    return _MENTION.sub(lambda match: say(match[1]) if match[1] else match[0], text)
