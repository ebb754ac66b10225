"""Numbers made fit for JSON, and rows made into CSV text or a DataFrame."""

import csv
import io
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fitting.support.arrays import Floats
from fitting.tables.values.text import escaped

if TYPE_CHECKING:
    import pandas as pd


def or_null(value: float) -> float | None:
    """The value, or None if it is not finite, since JSON has no NaN or infinity."""
    return float(value) if math.isfinite(value) else None


def with_nulls(values: Floats) -> Any:
    """The array as nested lists, with None for each value that is not finite."""
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()


class DataTable(NamedTuple):
    """Rows of unrounded values under their column names."""

    columns: Sequence[str]
    rows: list[list[Any]] | Floats

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows, columns=list(self.columns))

    def to_csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(_cell, self.columns))
        # Python's own floats format faster than numpy's.
        rows = self.rows if isinstance(self.rows, list) else (row.tolist() for row in self.rows)
        writer.writerows(map(_cell, row) for row in rows)
        return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:z.12g}" if math.isfinite(value) else ""
    return escaped(value) if isinstance(value, str) else value
