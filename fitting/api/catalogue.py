"""The bundled models, or one model's description."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fitting.api.common.model_result import ModelResult, origin_of
from fitting.language.loader import ModelSource, as_model, bundled_names
from fitting.language.model import Model
from fitting.reporting.document import Document, Extent
from fitting.reporting.records.catalogue import model_record
from fitting.reporting.views import catalogue as view

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class ModelsResult(ModelResult):
    """The list of bundled models, or the description of one model, as `models` returns it.

    For one model, `plot` draws its flow diagram.

    Attributes
    ----------
    models : tuple of Model
        Every bundled model, or the one that was named.
    warnings : tuple of str
        Always empty.
    notes : tuple of str
        Always empty.

    Examples
    --------
    >>> result = fitting.models("relapse")
    >>> list(result.models[0].compartments)
    ['S', 'D', 'R']
    """

    models: tuple[Model, ...]
    _command = "models"

    def to_frame(self) -> "pd.DataFrame":
        """Return a table with a row for each model, whose columns are its keys in `to_dict`."""
        import pandas as pd

        return pd.DataFrame(self._record()["models"])

    def _record(self) -> dict[str, Any]:
        return {"models": [model_record(model, view.equations(model)) for model in self.models]}

    def _view(self, extent: Extent, show_small_counts: bool) -> Document:
        if self._sources:
            return view.model_document(self.models[0])
        return view.catalogue_document(self.models)


def models(model: ModelSource | None = None) -> ModelsResult:
    """List the bundled models, or describe one model.

    Parameters
    ----------
    model : str, path or Model, optional
        A bundled model's name, the path of a model file, or a model from `load_model`.
        Without it, every bundled model is listed.

    Returns
    -------
    ModelsResult
        Each model's compartments, flows, equations and parameters.

    Raises
    ------
    InputError
        If no model has that name, or its file is not a valid model.

    Examples
    --------
    >>> "relapse" in fitting.models().to_frame()["name"].tolist()
    True
    >>> fitting.models("relapse").to_dict()["models"][0]["equations"][2]
    'dR/dt = phi * D - rho * R * D / N - mu * R'
    """
    if model is None:
        return ModelsResult({}, {}, (), (), tuple(map(as_model, bundled_names())))
    chosen = as_model(model)
    return ModelsResult({"model": origin_of(chosen)}, {}, (), (), (chosen,))
