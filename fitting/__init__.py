"""Fit compartment models of drinking to data.

Only the names in `__all__` are public. They load on first use, so that importing the package, or
asking the command for help, stays quick.
"""

import importlib
from typing import TYPE_CHECKING

from fitting.errors import ComputationError, InputError
from fitting.version import __version__

if TYPE_CHECKING:
    from fitting.api.analysis import AnalysisResult, analyze
    from fitting.api.catalogue import ModelsResult, models
    from fitting.api.decision_results import EvaluationResult, PlanResult, WhatIfResult
    from fitting.api.decisions import evaluate, plan, what_if
    from fitting.api.estimation import estimate, model_residuals
    from fitting.api.estimation_result import EstimationResult
    from fitting.api.results import WetnessResult
    from fitting.api.simulation import EnsembleResult, SimulationResult, simulate
    from fitting.api.studies import calibrate, synthesize
    from fitting.api.study_results import CalibrationResult, SimulatedStudy
    from fitting.api.tabulation import TabulationResult, suggest_rules, tabulate
    from fitting.api.wetness import fit_wetness, wetness_residuals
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

_HOMES = {
    "AnalysisResult": "api.analysis",
    "CalibrationResult": "api.study_results",
    "EnsembleResult": "api.simulation",
    "EstimationResult": "api.estimation_result",
    "EvaluationResult": "api.decision_results",
    "ModelsResult": "api.catalogue",
    "OdeSolver": "engines.ode.solver",
    "PlanResult": "api.decision_results",
    "ReproductionResult": "papers.job",
    "SimulatedStudy": "api.study_results",
    "SimulationResult": "api.simulation",
    "TabulationResult": "api.tabulation",
    "WetnessResult": "api.results",
    "WhatIfResult": "api.decision_results",
    "analyze": "api.analysis",
    "calibrate": "api.studies",
    "estimate": "api.estimation",
    "evaluate": "api.decisions",
    "fit_wetness": "api.wetness",
    "load_model": "language.loader",
    "model_residuals": "api.estimation",
    "models": "api.catalogue",
    "plan": "api.decisions",
    "reproduce": "papers.job",
    "simulate": "api.simulation",
    "suggest_rules": "api.tabulation",
    "synthesize": "api.studies",
    "tabulate": "api.tabulation",
    "wetness_residuals": "api.wetness",
    "what_if": "api.decisions",
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
