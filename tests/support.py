import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from fitting.language.loader import parse_model

ROOT = Path(__file__).parent.parent
SCHOOL_17 = ROOT / "data" / "school17.csv"
RELAPSE_COUNTS = ROOT / "data" / "simulated_relapse.csv"
GROUPS = ["abstainer", "light", "moderate", "problem", "binge"]
HEADER = "year," + ",".join(GROUPS) + "\n"
LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 360, "height": 640}
HOSTILE = '<script>document.title="ran"</script><img src=x> {{ 7*7 }} $\\bad$ & "Co"'
CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def find_chromium():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def needs(available, reason):
    """Skip where something optional is absent, except in CI, where every test must run."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def model(text):
    """A model from its sections, with ; for a new line."""
    return parse_model(text.replace(";", "\n"), "test.toml")


def table(rows, columns=GROUPS, years=None):
    frame = pd.DataFrame(rows, columns=columns)
    frame.insert(0, "year", years or range(1, len(frame) + 1))
    return frame


SIR = model(
    "[compartments];S = 762;I = 1;R = 0;[parameters];beta = 1;gamma = 1;[flows];"
    'infection = "S -> I: beta * S * I / 763";recovery = "I -> R: gamma * I";'
    '[reproduction];infected = ["I"];new_cases = ["infection"]'
)
