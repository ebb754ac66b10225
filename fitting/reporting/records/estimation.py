"""A model's fit as JSON and as rows."""

import math
from typing import Any

import numpy as np

from fitting.inference.estimation.record import Estimation
from fitting.inference.uncertainty.intervals import ParameterEstimate
from fitting.reporting.records.plain import DataTable, or_null


def record(fit: Estimation) -> dict[str, Any]:
    variation, search, normal = fit.dispersion, fit.search, fit.deviance is None
    columns, rows = predictions(fit)
    return {
        "parameters": {name: _parameter_record(one) for name, one in fit.parameters.items()},
        "correlations": fit.correlations,
        "converged": fit.converged,
        "sse": fit.sse,
        "deviance": fit.deviance,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "observations": fit.observations,
        "noise": {
            "kind": fit.noise,
            "sd": math.sqrt(variation.dispersion) if variation and normal else None,
            "dispersion": variation.dispersion
            if variation and not normal and not fit.size
            else None,
            "size": fit.size,
        },
        "starts": {
            "tried": search.tried,
            "failed": search.failed,
            "reached_best": search.reached_best,
            "rivals": list(fit.other_optima),
        },
        "bootstrap_draws": None if fit.draws is None else len(fit.draws),
        "predictions": [dict(zip(columns, row, strict=True)) for row in rows],
    }


def _parameter_record(one: ParameterEstimate) -> dict[str, Any]:
    return {
        "value": one.value,
        "stderr": one.stderr,
        "interval": one.interval and list(one.interval),
        "determined": one.determined,
        "reason": one.reason,
        "at_bound": one.at_bound,
        "profile": one.profile,
        "confounded_with": list(one.confounded_with),
        "bootstrap_stderr": one.bootstrap_stderr,
        "bootstrap_interval": one.bootstrap_interval and list(one.bootstrap_interval),
    }


def parameters(fit: Estimation) -> DataTable:
    rows = [
        [name, p.value, p.stderr, *(p.interval or (None, None)), p.determined, p.at_bound]
        for name, p in fit.parameters.items()
    ]
    columns = ["parameter", "value", "stderr", "low", "high", "determined", "at_bound"]
    return DataTable(columns, rows)


def predictions(fit: Estimation) -> DataTable:
    bands, data = fit.at_rows, fit.at_rows.data
    columns = ["observed", "fitted", "low", "high", "prediction_low", "prediction_high", "residual"]
    layers = [data.values, bands.fitted, *bands.band, *bands.prediction_band, fit.residuals]
    by_row = zip(data.series, data.times.tolist(), np.stack(layers, axis=-1).tolist(), strict=True)
    rows = [
        [data.labels[series] or None, time, observable.name, *map(or_null, figures)]
        for series, time, cells in by_row
        for observable, figures in zip(data.observables, cells, strict=True)
    ]
    return DataTable(["series", "time", "name", *columns], rows)
