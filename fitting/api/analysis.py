"""Analysing any model's long-run behaviour."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fitting.analysis.bifurcations import Fold, Threshold
from fitting.analysis.equilibria import Equilibrium
from fitting.analysis.procedure import Analysis, VariedParameter, analyse
from fitting.api.common import validation
from fitting.api.common.validation import Pairs
from fitting.api.models.base import ModelResult, origin_of
from fitting.engines import overrides
from fitting.errors import InputError
from fitting.language.loader import ModelSource, as_model
from fitting.reporting.models import analysis_view
from fitting.reporting.models.view import View, csv_text

if TYPE_CHECKING:
    import pandas as pd

    from fitting.reporting.models.panels import Panels


@dataclass(frozen=True, eq=False, repr=False)
class AnalysisResult(ModelResult):
    """Each figure is None, or empty, where it does not apply. `warnings` then says why."""

    _analysis: Analysis
    _command = "analyze"

    @property
    def r0(self) -> float | None:
        return self._analysis.r0.value if self._analysis.r0 else None

    @property
    def r0_formula(self) -> str | None:
        return self._analysis.r0.formula if self._analysis.r0 else None

    @property
    def elasticities(self) -> dict[str, float] | None:
        return self._analysis.r0.elasticities if self._analysis.r0 else None

    @property
    def equilibria(self) -> tuple[Equilibrium, ...]:
        return self._analysis.equilibria

    @property
    def folds(self) -> tuple[Fold, ...]:
        return self._analysis.diagram.folds if self._analysis.diagram else ()

    @property
    def thresholds(self) -> tuple[Threshold, ...]:
        return self._analysis.diagram.thresholds if self._analysis.diagram else ()

    @property
    def backward(self) -> bool | None:
        return self._analysis.diagram.backward if self._analysis.diagram else None

    @property
    def bistable(self) -> tuple[tuple[float, float], ...] | None:
        return self._analysis.diagram.bistable if self._analysis.diagram else None

    def to_frame(self) -> "pd.DataFrame":
        """One row for each equilibrium, or with `vary` for each point of each branch."""
        import pandas as pd

        columns, rows = self._table()
        return pd.DataFrame(rows, columns=columns)

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        self._write(path, csv_text(*self._table()))

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        diagram, columns = self._analysis.diagram, [*self._analysis.model.compartments, "stable"]
        rows = [[*one.state.values(), one.stable] for one in self.equilibria]
        if diagram:
            columns = [diagram.parameter, *columns, "branch"]
            rows = [
                [value, *state, one.stable, one.branch]
                for one in diagram.stretches
                for value, state in zip(one.values, one.states, strict=True)
            ]
        return columns, rows

    def _record(self) -> dict[str, Any]:
        return analysis_view.record(self._analysis)

    def _view(self) -> View:
        return analysis_view.view(self._analysis)

    def _panels(self) -> "Panels":
        from fitting.reporting.models import analysis_figures

        return analysis_figures.panels(self._analysis)


def analyze(
    model: ModelSource, *, set: Pairs | None = None, vary: Pairs | None = None
) -> AnalysisResult:
    """Find a model's R0, its equilibria and their stability.

    `set` overrides parameters and starting values. `vary`, as in `{"beta": (0.2, 1.5)}`, follows
    the equilibria over that range, and finds their folds and any bistable range.
    """
    chosen = validation.values(set)
    model = overrides.with_values(as_model(model), chosen, "set")
    ranges = validation.by_name(vary, "vary", "beta=0.2:1.5")
    if len(ranges) > 1:
        raise InputError("vary: one parameter can vary at a time. Fix the others with --set.")
    spans, varied = {name: validation.span(ends, "vary") for name, ends in ranges.items()}, None
    for name, span in spans.items():
        varied = VariedParameter(overrides.parameter_name(model, name, "vary"), *span)
        model = overrides.with_adjustable(model, [varied.parameter])
        for end in span:
            overrides.check_value(name, model.parameters[varied.parameter], end, "vary")
    analysis = analyse(model, varied)
    settings = {"set": chosen, "vary": {name: list(span) for name, span in spans.items()}}
    return AnalysisResult({"model": origin_of(model)}, settings, analysis.warnings, analysis)
