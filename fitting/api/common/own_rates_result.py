"""The results of the jobs that can give each campus its own rates, which are computed late."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, Protocol, Self, TypeVar

from fitting.api.common.campus_result import CampusResult
from fitting.api.common.campuses import CampusOutcomes, with_offer
from fitting.campus.decisions.whatif.exploration import Exploration, explore
from fitting.campus.decisions.whatif.projection import CampusBaseline
from fitting.campus.record import CampusRecord
from fitting.errors import ComputationError, InputError, quoted
from fitting.reporting.document import Extent
from fitting.reporting.records.common import Record
from fitting.reporting.views.sections.layout import MOST_CHARTED
from fitting.support.executor import Executor
from fitting.support.lazy import Lazy
from fitting.support.progress import Progress
from fitting.tables.reader import Provenance

Value = TypeVar("Value")


class OfOnlyCampus(Generic[Value]):
    """An attribute of a result that is the same-named attribute of its only campus."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: "CampusResult[Any] | None", owner: type) -> Value:
        if result is not None and len(result) > 1:
            remedy = f"Pick one, as in result[{quoted(result[0].campus)}].{self._name}."
            raise InputError(f"this result has {len(result)} campuses.", remedy)
        return self if result is None else getattr(result[0], self._name)  # type: ignore[return-value]


class HasOwnRates(CampusRecord, Protocol):
    """A campus's record whose own-rates result is computed on first use."""

    @property
    def _own(self) -> Lazy[Any]: ...


SampledCampus = TypeVar("SampledCampus", bound=HasOwnRates)


@dataclass(frozen=True, eq=False, repr=False)
class OwnRatesResult(CampusResult[SampledCampus]):
    """A result whose JSON, text, plots and report lead with own rates, if `_with_own` holds."""

    _executor: Executor
    _with_own: bool
    _explorations: dict[str, Exploration | None] = field(default_factory=dict, init=False)

    @classmethod
    def _of(
        cls,
        found: CampusOutcomes[Any],
        provenance: Provenance | None,
        settings: Mapping[str, object],
        executor: Executor,
    ) -> Self:
        made = (found.records, provenance, settings, executor, found.with_own)
        return cls(*made, _left_out=found.left_out)

    def __post_init__(self) -> None:
        # A progress bar ends with its job, and would not pickle.
        object.__setattr__(self, "_executor", replace(self._executor, progress=None))
        if not self._with_own:
            object.__setattr__(self, "_settings", {**self._settings, "seed": None})

    def to_dict(self) -> Record:
        """Return the result as the JSON object that the command prints."""
        self._compute(for_report=False)
        return super().to_dict()

    def _compute(self, progress: Progress | None = None, for_report: bool = True) -> None:
        executor = replace(self._executor, progress=progress)
        every = [one for campus in self.campuses for one in (campus, *campus.subgroups)]
        self._fill_own("Fitting own rates", every, executor)
        if for_report and not self._explorations:
            campuses = self._baselines(executor)
            report = partial(executor.report, "Trying other cuts and penalties")
            if len(self) <= MOST_CHARTED:
                self._explorations.update(
                    {one.campus: explore(one, self._with_own, report) for one in campuses}
                )

    def _fill_own(self, stage: str, campuses: Sequence[HasOwnRates], executor: Executor) -> None:
        """Compute each one's `own` now, shared among the job's workers."""
        pending = [one for one in campuses if self._with_own and not one._own.ready]
        work = partial(_value_of, len(self) > 1)
        found = executor.each(stage, work, [(one.campus, one._own) for one in pending])
        for value, campus in zip(found, pending, strict=True):
            campus._own.fill(value)

    def _baselines(self, executor: Executor) -> Sequence[CampusBaseline]:
        """The campuses on which a report's reader can try policies."""
        return ()

    def _own_of(self, campus: SampledCampus) -> Any:
        return campus._own.value if self._with_own else None

    @property
    def _shows_own(self) -> bool:
        return self._with_own

    def _shown_warnings(self, record: SampledCampus) -> Sequence[str]:
        """Those of the method that leads."""
        return tuple((self._own_of(record) or record).warnings)

    def _exploration(self, campus: str, extent: Extent) -> Exploration | None:
        """The runs behind a page's explorer."""
        return self._explorations.get(campus) if extent == "report" else None


def _value_of(among_others: bool, named: tuple[str, Lazy[Any]]) -> Any:
    campus, own = named
    try:
        return own.value
    except ComputationError as error:
        raise with_offer(error.at(f"campus {quoted(campus)}"), among_others) from error
