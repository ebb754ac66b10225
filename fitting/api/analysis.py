"""Analysing any model's long-run behaviour."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fitting.analysis.bifurcations import Fold, Threshold
from fitting.analysis.equilibria import Equilibrium
from fitting.analysis.procedure import Analysis, VariedParameter, analyse
from fitting.api.common import validation
from fitting.api.common.model_result import CsvResult, origin_of
from fitting.api.common.validation import Pairs
from fitting.engines import overrides
from fitting.errors import InputError
from fitting.language.loader import ModelSource, as_model
from fitting.reporting.document import Document, Extent
from fitting.reporting.records import analysis as records
from fitting.reporting.records.plain import DataTable
from fitting.reporting.views import analysis as view

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class AnalysisResult(CsvResult):
    """A model's R0, equilibria and bifurcations, as `analyze` returns them.

    An attribute is None, or empty, where it does not apply to the model, and `warnings` then says
    why. `folds`, `thresholds`, `backward` and `bistable` need `vary`.

    Attributes
    ----------
    r0 : float or None
        The basic reproduction number: the spectral radius of the next-generation matrix.
    r0_formula : str or None
        R0 in the model language, unless it is too long or has no closed form.
    elasticities : dict of str to float, or None
        For each parameter, the percentage change in R0 for a 1% rise in it.
    equilibria : tuple of Equilibrium
        Each has its `state` by compartment, its `eigenvalues`, whether it is `stable` (None if
        unknown), and whether it is `isolated` or one of a continuous family.
    folds : tuple of Fold
        The parameter's `value`, and the `state`, at each point where a branch turns back.
    thresholds : tuple of Threshold
        Each `value` at which R0 is 1, and whether the bifurcation there is `backward`.
    backward : bool or None
        Whether there is a backward bifurcation, so that cases can persist with R0 below 1.
    bistable : tuple of (float, float), or None
        The ranges of the parameter in which more than one equilibrium is stable.
    warnings : tuple of str
        What could not be analysed, and why.
    notes : tuple of str
        Always empty.

    Examples
    --------
    >>> result = fitting.analyze("relapse")
    >>> [(round(one.state["D"]), one.stable) for one in result.equilibria]
    [(0, False), (466, True)]
    """

    _analysis: Analysis
    _command = "analyze"

    @property
    def r0(self) -> float | None:
        """The basic reproduction number."""
        return self._analysis.r0.value if self._analysis.r0 else None

    @property
    def r0_formula(self) -> str | None:
        """R0 as an expression in the model language."""
        return self._analysis.r0.formula if self._analysis.r0 else None

    @property
    def elasticities(self) -> dict[str, float] | None:
        """The percentage change in R0 for a 1% rise in each parameter."""
        return self._analysis.r0.elasticities if self._analysis.r0 else None

    @property
    def equilibria(self) -> tuple[Equilibrium, ...]:
        """The non-negative equilibria, with their stability."""
        return self._analysis.equilibria

    @property
    def folds(self) -> tuple[Fold, ...]:
        """The points at which a branch of equilibria turns back."""
        return self._analysis.diagram.folds if self._analysis.diagram else ()

    @property
    def thresholds(self) -> tuple[Threshold, ...]:
        """The values of the varied parameter at which R0 is 1."""
        return self._analysis.diagram.thresholds if self._analysis.diagram else ()

    @property
    def backward(self) -> bool | None:
        """Whether any bifurcation at R0 = 1 is backward."""
        return self._analysis.diagram.backward if self._analysis.diagram else None

    @property
    def bistable(self) -> tuple[tuple[float, float], ...] | None:
        """The ranges of the varied parameter with more than one stable equilibrium."""
        return self._analysis.diagram.bistable if self._analysis.diagram else None

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each equilibrium, or with `vary` for each point of each branch."""
        return self._table().to_frame()

    def _table(self) -> DataTable:
        return records.table(self._analysis)

    def _record(self) -> dict[str, Any]:
        return records.record(self._analysis)

    def _view(self, extent: Extent, show_small_counts: bool) -> Document:
        return view.document(self._analysis)


def analyze(
    model: ModelSource, *, set: Pairs | None = None, vary: Pairs | None = None
) -> AnalysisResult:
    """Find a model's R0, its equilibria and their stability.

    Parameters
    ----------
    model : str, path or Model
        A bundled model's name, the path of a model file, or a model from `load_model`.
        For R0 it needs a ``[reproduction]`` section.
    set : dict or str, optional
        New values for parameters and starting values, as in ``{"beta": 0.9, "D": 50}`` or
        ``"beta=0.9,D=50"``. A compartment's name stands for its starting value.
    vary : dict or str, optional
        One parameter or starting value, and its range, as in ``{"beta": (0.2, 1.5)}`` or
        ``"beta=0.2:1.5"``. The equilibria are followed over that range by numerical continuation,
        which finds their folds and any bistable range.

    Returns
    -------
    AnalysisResult
        Where the analysis does not apply, as to a model with impulses, it has only a warning.

    Raises
    ------
    InputError
        If the model or an option is not valid.
    ComputationError
        If the model cannot be evaluated at its starting values.

    Examples
    --------
    >>> result = fitting.analyze("relapse", vary={"beta": (0.2, 1.5)})
    >>> round(result.r0, 3), result.backward
    (1.2, True)
    >>> round(result.folds[0].value, 3)
    0.822
    """
    chosen = validation.values(set)
    model = overrides.with_values(as_model(model), chosen, "set")
    ranges = validation.by_name(vary, "vary", "beta=0.2:1.5")
    if len(ranges) > 1:
        raise InputError(
            "only one parameter can vary at a time.", "Fix the others with `set=`.", option="vary"
        )
    spans, varied = {name: validation.span(ends, "vary") for name, ends in ranges.items()}, None
    for name, span in spans.items():
        varied = VariedParameter(overrides.parameter_name(model, name, "vary"), *span)
        model = overrides.with_adjustable(model, [varied.parameter])
        for end in span:
            overrides.check_value(name, model.parameters[varied.parameter], end, "vary")
    analysis = analyse(model, varied)
    settings = {"set": chosen, "vary": {name: list(span) for name, span in spans.items()}}
    return AnalysisResult({"model": origin_of(model)}, settings, analysis.warnings, (), analysis)
