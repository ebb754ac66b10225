"""What every JSON result starts with: all that is needed to repeat the run."""

import copy
from collections.abc import Mapping
from typing import Any

from fitting.version import __version__

FORMAT_VERSION = 1


def run_metadata(command: str, source: object, given: Mapping[str, object]) -> dict[str, Any]:
    settings = copy.deepcopy(dict(given))
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "command": command,
        "input": source,
        **{key: settings.pop(key) for key in list(settings) if key.endswith("_sha256")},
        "settings": settings,
        "seed": settings.get("seed"),  # None where no chance is involved
    }
