"""What the campus jobs return."""

import copy
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from fitting import files
from fitting.campus.policies import choose_policies
from fitting.campus.projection import CampusProjection, Scenario, project_fit
from fitting.campus.wetness import CampusFit
from fitting.errors import InputError, quoted, suggestion
from fitting.reporting import records
from fitting.reporting import sentences as say
from fitting.reporting.records import Record
from fitting.tables.sheet import Origin
from fitting.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
_MOST_IN_REPR = 10

Campus = TypeVar("Campus", CampusFit, CampusProjection)


@dataclass(frozen=True, eq=False, repr=False)
class _Result(ABC, Generic[Campus]):
    """One record for each campus. Iterate over them, or pick one by name or position."""

    campuses: tuple[Campus, ...]
    _origin: Origin | None
    _settings: Mapping[str, object]
    _command: ClassVar[str]

    def __len__(self) -> int:
        return len(self.campuses)

    def __iter__(self) -> Iterator[Campus]:
        return iter(self.campuses)

    def __getitem__(self, campus: str | int) -> Campus:
        if not isinstance(campus, str):
            return self.campuses[campus]
        by_name = {record.campus: record for record in self.campuses}
        if campus not in by_name:
            raise InputError(f"no campus is named {quoted(campus)}. {suggestion(campus, by_name)}")
        return by_name[campus]

    def __repr__(self) -> str:
        lines = [
            line for campus in self.campuses[:_MOST_IN_REPR] for line in self._describe(campus)
        ]
        if len(self) > _MOST_IN_REPR:
            lines.append(f"and {len(self) - _MOST_IN_REPR} more: see .to_frame()")
        return "\n".join(lines)

    def to_dict(self) -> Record:
        """The object that `--json` prints."""
        origin = self._origin
        return {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "command": self._command,
            "input": origin and {"name": origin.name, "sha256": origin.sha256},
            "settings": copy.deepcopy(self._settings),
            "seed": None,  # these jobs involve no chance
            "campuses": [self._record(campus) for campus in self.campuses],
        }

    def write_report(
        self, path: str | os.PathLike[str], *, show_small_counts: bool = False
    ) -> None:
        """Write one self-contained HTML file."""
        from fitting.reporting.html import render

        target, origin = Path(path), self._origin
        files.check_report(target, [origin.path] if origin and origin.path else [])
        page = render(self._projections(), origin, show_small_counts)
        try:
            files.write_whole(target, page)
        except OSError as error:
            raise files.unwritable(target, error) from None

    def _one(self, campus: str | int | None = None) -> Campus:
        if campus is None and len(self) > 1:
            raise InputError(
                f"this result has {len(self)} campuses. Name one, as in "
                f"result[{quoted(self.campuses[0].campus)}] or result.plot(name)."
            )
        return self[0 if campus is None else campus]

    @abstractmethod
    def _describe(self, campus: Campus) -> list[str]: ...

    @abstractmethod
    def _record(self, campus: Campus) -> Record: ...

    @abstractmethod
    def _projections(self) -> Sequence[CampusProjection]: ...


class WetnessResult(_Result[CampusFit]):
    """The fit of each campus. With one campus, its headline figures are attributes here too."""

    _command = "fit"

    @property
    def wetness(self) -> float:
        return self._one().wetness

    @property
    def interval(self) -> tuple[float, float]:
        return self._one().interval

    @property
    def cautious_interval(self) -> tuple[float, float]:
        return self._one().cautious_interval

    @property
    def fits(self) -> bool | None:
        return self._one().fits

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._one().warnings

    def to_frame(self) -> "pd.DataFrame":
        """One row for each campus."""
        import pandas as pd

        frame = pd.DataFrame([records.fit_row(fit) for fit in self.campuses])
        return frame.astype({"fits": "boolean", "least_squares_stderr": float})

    def plot(self, campus: str | int | None = None) -> "Figure":
        """The survey against the model, the likelihood curve and the standing, for one campus."""
        from fitting.reporting.figures import plot_fit

        return plot_fit(self._one(campus))

    def _describe(self, campus: CampusFit) -> list[str]:
        headline = f"{say.headline(campus)}; the model {say.verdict(campus)}"
        return [headline, *(f"  Warning: {warning}" for warning in campus.warnings)]

    def _record(self, campus: CampusFit) -> Record:
        return records.fit_record(campus)

    def _projections(self) -> Sequence[CampusProjection]:
        return [project_fit(fit, choose_policies((), ())) for fit in self.campuses]


class WhatIfResult(_Result[CampusProjection]):
    """Each policy's projected effect on each campus."""

    _command = "whatif"

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The scenarios of the only campus."""
        return self._one().scenarios

    def to_frame(self) -> "pd.DataFrame":
        """One row for each campus, scenario and group."""
        import pandas as pd

        frame = pd.DataFrame([row for one in self.campuses for row in records.projection_rows(one)])
        numeric = dict.fromkeys(("ratio", "ratio_low", "ratio_high"), "float")
        return frame.astype({**numeric, "determined": "boolean", "fits": "boolean"})

    def plot(self, campus: str | int | None = None) -> "Figure":
        """Each group's change year by year, for one campus."""
        from fitting.reporting.figures import plot_projection

        return plot_projection(self._one(campus))

    def _describe(self, campus: CampusProjection) -> list[str]:
        known = campus.fit is None or campus.fit.determined
        return [
            say.headline(campus.fit) if campus.fit else f"A campus of {campus.campus}",
            *(f"  Warning: {warning}" for warning in campus.warnings),
            *(
                f"  {scenario.name}: binge drinkers projected "
                + (say.change(scenario.ratio["binge"]) if known else "unknown")
                + (f" ({span})" if (span := say.change_span(scenario, "binge")) else "")
                for scenario in campus.scenarios
            ),
        ]

    def _record(self, campus: CampusProjection) -> Record:
        return records.projection_record(campus)

    def _projections(self) -> Sequence[CampusProjection]:
        return self.campuses
