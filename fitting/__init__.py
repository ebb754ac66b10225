"""Fit compartment models of drinking to data.

Only the names in `__all__` are public. They load on first use, so that importing the package, or
asking the command for help, stays quick.

The layers, each of which imports only those after it, are `cli`, `web`, `papers`, `api`,
`reporting`, `campus`, `inference`, `analysis` and `tables`, `engines`, `language`, `support` and
`errors`.
"""

import importlib
from typing import TYPE_CHECKING

from fitting.errors import ComputationError, InputError
from fitting.version import __version__

if TYPE_CHECKING:
    from fitting.api.analysis import AnalysisResult, analyze
    from fitting.api.calibration import CalibrationResult, calibrate
    from fitting.api.catalogue import ModelsResult, models
    from fitting.api.estimation import EstimationResult, estimate, model_residuals
    from fitting.api.evaluation import EvaluationResult, evaluate
    from fitting.api.planning import PlanResult, plan
    from fitting.api.questionnaires import InstrumentsResult, instruments
    from fitting.api.simulation import EnsembleResult, SimulationResult, simulate
    from fitting.api.synthesis import SimulatedStudy, synthesize
    from fitting.api.tabulation import TabulationResult, suggest_rules, tabulate
    from fitting.api.wetness import WetnessResult, fit_wetness, wetness_residuals
    from fitting.api.whatif import WhatIfResult, what_if
    from fitting.engines.ode.solver import OdeSolver
    from fitting.language.loader import load_model
    from fitting.papers.job import ReproductionResult, reproduce

__all__ = [
    "AnalysisResult",
    "CalibrationResult",
    "ComputationError",
    "EnsembleResult",
    "EstimationResult",
    "EvaluationResult",
    "InputError",
    "InstrumentsResult",
    "ModelsResult",
    "OdeSolver",
    "PlanResult",
    "ReproductionResult",
    "SimulatedStudy",
    "SimulationResult",
    "TabulationResult",
    "WetnessResult",
    "WhatIfResult",
    "__version__",
    "analyze",
    "calibrate",
    "estimate",
    "evaluate",
    "fit_wetness",
    "instruments",
    "load_model",
    "model_residuals",
    "models",
    "plan",
    "reproduce",
    "simulate",
    "suggest_rules",
    "synthesize",
    "tabulate",
    "wetness_residuals",
    "what_if",
]

_MODULES = {
    "api.analysis": ["AnalysisResult", "analyze"],
    "api.calibration": ["CalibrationResult", "calibrate"],
    "api.catalogue": ["ModelsResult", "models"],
    "api.estimation": ["EstimationResult", "estimate", "model_residuals"],
    "api.evaluation": ["EvaluationResult", "evaluate"],
    "api.planning": ["PlanResult", "plan"],
    "api.questionnaires": ["InstrumentsResult", "instruments"],
    "api.simulation": ["EnsembleResult", "SimulationResult", "simulate"],
    "api.synthesis": ["SimulatedStudy", "synthesize"],
    "api.tabulation": ["TabulationResult", "suggest_rules", "tabulate"],
    "api.wetness": ["WetnessResult", "fit_wetness", "wetness_residuals"],
    "api.whatif": ["WhatIfResult", "what_if"],
    "engines.ode.solver": ["OdeSolver"],
    "language.loader": ["load_model"],
    "papers.job": ["ReproductionResult", "reproduce"],
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
