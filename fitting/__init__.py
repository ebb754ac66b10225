"""Fit compartment models of drinking to data.

Only the names in `__all__` are public. They load on first use, so that importing the package, or
asking the command for help, stays quick.
"""

import importlib
from typing import TYPE_CHECKING

from fitting.errors import ComputationError, InputError
from fitting.version import __version__

if TYPE_CHECKING:
    from fitting.api.jobs import fit_wetness, wetness_residuals, what_if
    from fitting.api.results import WetnessResult, WhatIfResult
    from fitting.api.studies import calibrate, synthesize
    from fitting.api.study_results import CalibrationResult, SimulatedStudy
    from fitting.api.tables import TabulateResult, suggest_rules, tabulate
    from fitting.engines.ode import OdeSolver
    from fitting.estimation.time_series import model_residuals
    from fitting.language.loader import load_model

__all__ = [
    "CalibrationResult",
    "ComputationError",
    "InputError",
    "OdeSolver",
    "SimulatedStudy",
    "TabulateResult",
    "WetnessResult",
    "WhatIfResult",
    "__version__",
    "calibrate",
    "fit_wetness",
    "load_model",
    "model_residuals",
    "suggest_rules",
    "synthesize",
    "tabulate",
    "wetness_residuals",
    "what_if",
]

_HOMES = {
    "CalibrationResult": "api.study_results",
    "OdeSolver": "engines.ode",
    "SimulatedStudy": "api.study_results",
    "TabulateResult": "api.tables",
    "WetnessResult": "api.results",
    "WhatIfResult": "api.results",
    "calibrate": "api.studies",
    "fit_wetness": "api.jobs",
    "load_model": "language.loader",
    "model_residuals": "estimation.time_series",
    "suggest_rules": "api.tables",
    "synthesize": "api.studies",
    "tabulate": "api.tables",
    "wetness_residuals": "api.jobs",
    "what_if": "api.jobs",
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
