"""The college model, or a user's edited copy of it."""

import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from fitting.campus.model.scale import Scale
from fitting.errors import InputError, Location, listed, quoted
from fitting.language.entries import MAX_MEGABYTES, decode_document
from fitting.language.loader import load_model, parse_model
from fitting.language.model import Model
from fitting.support import bundled, files
from fitting.tables.survey import GROUPS

LEAVING = tuple(f"leaving_{group}" for group in GROUPS)
INTAKE = tuple(f"intake_{group}" for group in GROUPS)


@lru_cache(maxsize=8)
def college_model(text: str | None = None, source: str = "the edited model") -> Model:
    if text is None:
        return load_model("college")
    model = parse_model(text, source)
    needed = {
        "compartments": (GROUPS, model.compartments),
        "parameters": (LEAVING + INTAKE, model.parameters),
    }
    for section, (names, present) in needed.items():
        if absent := [quoted(name) for name in names if name not in present]:
            raise InputError(
                f"[{section}] lacks {listed(absent)}, which a campus's survey needs.",
                "Start from a copy of the college model, and keep those.",
                model.source,
            )
    return model


def with_model(scale: Scale, path: str | os.PathLike[str]) -> Scale:
    """The scale for an edited model. A rate that the scale lacks starts equal at both ends."""
    path = bundled.MODELS / "college.toml" if path == "college" else path
    name = Location(Path(path).name)
    text = decode_document(files.read_bytes(Path(path), MAX_MEGABYTES), name)
    ranges = dict(zip(scale.rates, scale.ends.T.tolist(), strict=True))
    ends = {
        rate: [min(max(end, one.min), one.max) for end in ranges.get(rate, [one.value] * 2)]
        for rate, one in college_model(text, name).parameters.items()
        if rate not in LEAVING + INTAKE and one.min < one.max and (rate in ranges or one.value)
    }
    if all(dry == wet for dry, wet in ends.values()):
        raise InputError(
            "none of its rates changes with wetness.",
            f"Keep the names of the college model's rates, such as {quoted(scale.rates[0])}.",
            name,
        )
    dry, wet = zip(*ends.values(), strict=True)
    return replace(scale, rates=tuple(ends), dry=dry, wet=wet, model_text=text)
