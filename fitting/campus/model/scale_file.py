"""Reads and writes calibration files, which hold a scale and its study's findings as JSON."""

import hashlib
import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from fitting.campus.model import published
from fitting.campus.model.college import INTAKE, LEAVING, college_model
from fitting.campus.model.scale import ModelDiscrepancy, Scale, SpreadPrior, Study
from fitting.campus.wetness.priors import LARGEST_SPREAD
from fitting.errors import InputError, Location, quoted, suggestion
from fitting.language.entries import Entry, decode_document
from fitting.support import files
from fitting.support.arrays import Floats
from fitting.tables.values.text import tidy

FORMAT_VERSION = 1
MAX_MEGABYTES = 50
ENDS = ("dry", "wet")
_RANGES_EXAMPLE = '"ranges": {"r25": {"dry": 2.4, "wet": 15.1}}'
_AGAIN = "Write the file again with `calibrate().save()`."


@runtime_checkable
class Calibrated(Protocol):
    """A calibration's result, whose `to_dict()` is the content of a calibration file."""

    @property
    def ranges(self) -> dict[str, dict[str, float]]: ...

    def to_dict(self) -> dict[str, Any]: ...


def load_scale(ranges: str | os.PathLike[str] | Calibrated) -> Scale:
    """A published scale by name, a calibration file, or a calibration."""
    if isinstance(ranges, Calibrated):
        return _parse(json.dumps(ranges.to_dict()).encode(), Location("calibration"))
    if not isinstance(ranges, str | os.PathLike):
        raise InputError(
            f"a {type(ranges).__name__} is no scale.",
            "Give a name, a path or a calibration.",
            option="ranges",
        )
    if ranges in published.NAMES:
        return published.load_scale(str(ranges))
    path = Path(ranges)
    if not path.suffix and not os.path.lexists(path):
        remedy = 'Give "published", "initial" or a calibration file.'
        remedy = suggestion(str(ranges), published.NAMES, remedy)
        raise InputError(f"unknown scale {quoted(ranges)}.", remedy, option="ranges")
    return _parse(files.read_bytes(path, MAX_MEGABYTES), Location(tidy(path.name)))


def _parse(content: bytes, name: Location) -> Scale:
    text = decode_document(content, name)
    try:
        document = Entry(json.loads(text), name)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON ({error}).", _AGAIN, name) from None
    return _read_scale(document, hashlib.sha256(content).hexdigest())


def scale_record(scale: Scale) -> dict[str, Any]:
    study = scale.study or Study({})
    return {
        "format_version": FORMAT_VERSION,
        "ranges": ranges_record(scale),
        "misfit": study.discrepancy and asdict(study.discrepancy),
        "spread": study.spread and asdict(study.spread),
        "wetness": dict(study.wetness),
        "scale_warnings": list(study.warnings),
        "model": scale.model_text,
        "rates": list(scale.rates),
        "covariance": None if study.covariance is None else study.covariance.tolist(),
        "draws": None if study.draws is None else study.draws.tolist(),
    }


def ranges_record(scale: Scale) -> dict[str, dict[str, float]]:
    pairs = zip(scale.rates, scale.ends.T.tolist(), strict=True)
    return {rate: dict(zip(ENDS, ends, strict=True)) for rate, ends in pairs}


def _read_scale(document: Entry, sha256: str) -> Scale:
    top = document.fields(f"{{{_RANGES_EXAMPLE}}}")
    document.check_version("calibration", FORMAT_VERSION)
    if "ranges" not in top:
        raise document.error('no "ranges", so this is no calibration.', _AGAIN)
    text = top["model"].text() if "model" in top else None
    model = college_model(text, document.location.at("its model")) if text else college_model()
    known = [name for name in model.parameters if name not in LEAVING + INTAKE]
    ranges = top["ranges"].table(_RANGES_EXAMPLE, known, "rate")
    # JSON tools may sort keys, so a list gives the order of the covariance and the draws.
    rates = (
        [item.text() for item in top["rates"].items('["s12"]')] if "rates" in top else list(ranges)
    )
    needed = rates if text else published.load_scale(published.PUBLISHED).rates
    if absent := [rate for rate in (*needed, *rates) if rate not in ranges]:
        raise top["ranges"].error(f"{quoted(absent[0])} has no range.", "Add it.")
    if not ranges or sorted(rates) != sorted(ranges):
        raise top["ranges"].error('these are not the "rates" of the file.', _AGAIN)
    dry, wet = zip(*(_numbers(ranges[rate], ENDS) for rate in rates), strict=True)

    size = 2 * len(rates)
    warnings = top.get("scale_warnings")
    wetness = top["wetness"].table('{"Elm": 0.4}') if "wetness" in top else {}
    texts = [one.text() for one in warnings.items("[]")] if warnings and warnings.value else []
    study = Study(
        wetness={campus: entry.number() for campus, entry in wetness.items()},
        discrepancy=_read_discrepancy(top["misfit"]) if "misfit" in top else None,
        covariance=_array(top["covariance"], (size, size)) if "covariance" in top else None,
        draws=_array(top["draws"], (2, len(rates)), stacked=True) if "draws" in top else None,
        warnings=tuple(map(tidy, texts)),
        spread=_read_spread(top["spread"]) if "spread" in top else None,
        regression=top.get("explanation"),
        level=_level(top.get("settings")),
    )
    # With no ridge penalty the paper's method can leave the bounds. Its file warns, and loads.
    if "restraint" not in top or top["restraint"].number():
        for rate, *ends in zip(rates, dry, wet, strict=True):
            limits = model.parameters[rate]
            if not all(limits.min <= end <= limits.max for end in ends):
                raise ranges[rate].error(
                    f"outside the model's bounds, {limits.min:g} to {limits.max:g}.", "Correct it."
                )
    return Scale(str(document.location), tuple(rates), dry, wet, text or None, study, sha256)


def _numbers(entry: Entry, keys: tuple[str, ...]) -> list[float]:
    given = entry.fields(json.dumps(dict.fromkeys(keys, 1)), *keys)
    return [given[key].number() for key in keys]


def _read_discrepancy(entry: Entry) -> ModelDiscrepancy:
    discrepancy = ModelDiscrepancy(*_numbers(entry, ("dispersion", "per_respondent", "df")))
    if discrepancy.per_respondent < 0 or discrepancy.df < 1:
        raise entry.error("a model discrepancy cannot be negative, nor have under 1 df.", _AGAIN)
    return discrepancy


def _read_spread(entry: Entry) -> SpreadPrior:
    spread = SpreadPrior(*_numbers(entry, ("median", "log_sd")))
    if not (1e-4 <= spread.median <= LARGEST_SPREAD and 0.1 <= spread.log_sd <= 5):
        raise entry.error(
            "this prior is out of range.",
            f"Give a median from 0.0001 to {LARGEST_SPREAD:g} and a log_sd from 0.1 to 5, or "
            "remove it.",
        )
    return spread


def _level(settings: Entry | None) -> float:
    level = settings.value.get("level") if settings and isinstance(settings.value, dict) else None
    return level if isinstance(level, float) and 0 < level < 1 else Study.level


def _array(entry: Entry, shape: tuple[int, int], stacked: bool = False) -> Floats:
    try:
        values = np.array(entry.value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.array(np.nan)
    if values.shape[stacked:] != shape or not np.isfinite(values).all():
        raise entry.error("these numbers do not match the ranges.", _AGAIN)
    return values
