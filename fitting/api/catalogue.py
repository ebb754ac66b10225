"""The bundled models, or one model's description."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fitting.api.models.base import ModelResult, origin_of
from fitting.language.loader import ModelSource, as_model, bundled_names
from fitting.language.model import Model
from fitting.reporting.models import description
from fitting.reporting.models.view import View

if TYPE_CHECKING:
    import pandas as pd

    from fitting.reporting.models.panels import Panels


@dataclass(frozen=True, eq=False, repr=False)
class ModelsResult(ModelResult):
    """For one model, `.plot()` draws its flow diagram."""

    models: tuple[Model, ...]
    _command = "models"

    def to_frame(self) -> "pd.DataFrame":
        """One row for each model."""
        import pandas as pd

        return pd.DataFrame(self._record()["models"])

    def _record(self) -> dict[str, Any]:
        return {"models": [description.model_record(model) for model in self.models]}

    def _view(self) -> View:
        if not self._sources:
            return description.catalogue_view(self.models)
        return description.model_view(self.models[0])

    def _panels(self) -> "Panels":
        from fitting.reporting.models import flow_diagram

        return flow_diagram.panels(self.models[0]) if self._sources else {}


def models(model: ModelSource | None = None) -> ModelsResult:
    """List the bundled models, or describe one model, given by its name or its path."""
    if model is None:
        return ModelsResult({}, {}, (), tuple(map(as_model, bundled_names())))
    chosen = as_model(model)
    return ModelsResult({"model": origin_of(chosen)}, {}, (), (chosen,))
