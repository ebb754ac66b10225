"""Results whose campuses each have an own-rates result, which is computed on first use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from fitting.api.base import Result
from fitting.campus.record import CampusRecord
from fitting.errors import ComputationError, quoted
from fitting.reporting.views.parts import CampusWarnings, distinct_warnings
from fitting.support.executor import Executor
from fitting.support.lazy import Lazy
from fitting.support.progress import Progress

MOST_SAMPLED_UNASKED = 100


class Sampled(CampusRecord, Protocol):
    @property
    def _own(self) -> Lazy[Any]: ...


Campus = TypeVar("Campus", bound=Sampled)


@dataclass(frozen=True, eq=False, repr=False)
class SampledResult(Result[Campus]):
    """Its JSON, repr, plots and report lead with own rates, unless the job's settings say not."""

    _executor: Executor

    def __post_init__(self) -> None:
        # A progress bar ends with its job, and would not pickle.
        object.__setattr__(self, "_executor", replace(self._executor, progress=None))
        if not self._with_own:
            object.__setattr__(self, "_settings", {**self._settings, "seed": None})

    @property
    def _with_own(self) -> bool:
        asked = self._settings["own_rates"]
        return len(self) <= MOST_SAMPLED_UNASKED if asked is None else bool(asked)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        self._sample()
        return super().to_dict()

    def _sample(
        self, progress: Progress | None = None, campuses: Sequence[Sampled] | None = None
    ) -> None:
        """Compute every campus's `own` now, shared among the job's workers."""
        if not self._with_own:
            return
        pending = [one for one in campuses or self.campuses if not one._own.ready]
        executor = replace(self._executor, progress=progress)
        found = executor.each("Fitting own rates", _compute, [(c.campus, c._own) for c in pending])
        for value, campus in zip(found, pending, strict=True):
            campus._own.fill(value)

    def _own_of(self, campus: Campus) -> Any:
        return campus._own.value if self._with_own else None

    def _owns(self) -> list[Any]:
        self._sample()
        return [self._own_of(campus) for campus in self.campuses]

    def _shown_warnings(self, campus: Campus) -> Sequence[str]:
        """Those of the method that leads."""
        return (self._own_of(campus) or campus).warnings

    def _warning_lines(self, campus: Campus) -> list[str]:
        return [f"  Warning: {warning}" for warning in self._shown_warnings(campus)]

    def _notices(self) -> list[CampusWarnings]:
        self._sample()
        return [CampusWarnings(one.campus, self._shown_warnings(one)) for one in self.campuses]

    def _print_notices(self) -> None:
        from fitting.reporting.notices import print_notices

        print_notices(self._notices(), self.rows)

    def _render(self, page: str, show_small_counts: bool, **content: object) -> str:
        from fitting.reporting.html import render

        warnings = distinct_warnings(self._notices())
        return render(page, self._provenance, show_small_counts, warnings=warnings, **content)


def _compute(named: tuple[str, Lazy[Any]]) -> Any:
    campus, own = named
    try:
        return own.value
    except ComputationError as error:
        raise ComputationError(f"campus {quoted(campus)}: {error}") from error
