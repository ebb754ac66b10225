"""A calibration as plain data."""

from dataclasses import asdict

import numpy as np

from fitting.campus.calibration.findings import Calibration
from fitting.campus.calibration.regression import Regression
from fitting.campus.model.scale_file import ENDS, ranges_record
from fitting.reporting.records.common import Record


def calibration_record(calibration: Calibration, explanation: Regression | None) -> Record:
    outcome, determination = calibration.outcome, calibration.determination
    validation = calibration.cross_validation
    evidence: dict[str, Record] = {}
    for row in range_rows(calibration):
        ends = [row["low"], row["high"]]
        evidence.setdefault(row["rate"], {})[row["end"]] = {
            **{key: row[key] for key in ("start", "from_data", "determined")},
            "interval": None if None in ends else ends,
        }
    return {
        "method": calibration.plan.method,
        "restraint": calibration.plan.restraint,
        "simulated": calibration.simulated,
        "converged": outcome.converged,
        "stop": outcome.stop,
        "warnings": list(calibration.warnings),
        "left_out": dict(calibration.left_out),
        "sse": outcome.rounds[-1].sse,
        "start_sse": outcome.rounds[0].sse,
        "cross_validation": validation and asdict(validation),
        "evidence": evidence,
        "directions": determination
        and {
            "all": determination.from_data.size,
            "seen": determination.directions_seen,
            "decided": determination.directions_decided,
        },
        "diagnosis": {"text": outcome.diagnosis, **outcome.details} if outcome.diagnosis else None,
        "explanation": explanation and _explanation(explanation),
        "rounds": [
            {
                "round": number,
                "sse": one.sse,
                "ranges": ranges_record(one.scale),
                "wetness": dict(zip(calibration.members, one.wetness.tolist(), strict=True)),
            }
            for number, one in enumerate(outcome.rounds)
        ],
    }


def range_rows(calibration: Calibration) -> list[Record]:
    """A value that the data say little about has no interval: it would be the penalty's own."""
    scale, determination = calibration.scale, calibration.determination
    rows = []
    for column, rate in enumerate(scale.rates):
        band = calibration.rate_band(column, np.array([0.0, 1.0]))
        for end, name in enumerate(ENDS):
            at = np.s_[end, column]
            low = high = None
            if band is not None and determination and determination.informed[at]:
                low, high = band[:, end].tolist()
            rows.append(
                {
                    "rate": rate,
                    "end": name,
                    "value": float(scale.ends[at]),
                    "start": float(calibration.start.ends[at]),
                    "low": low,
                    "high": high,
                    "from_data": determination and float(determination.from_data[at]),
                    "determined": bool(determination and determination.determined[at]),
                }
            )
    return rows


def _explanation(explanation: Regression) -> Record:
    return {
        "where": explanation.where,
        "campuses": len(explanation.wetness),
        "r_squared": explanation.r_squared,
        "intercept": explanation.intercept,
        "slopes": {
            name: {
                **asdict(slope),
                "interval": list(slope.interval),
                "stderr": float(np.sqrt(max(variance, 0))),
                "mean": float(values.mean()),
                "range": [float(values.min()), float(values.max())],
            }
            for (name, slope), variance, values in zip(
                explanation.slopes.items(),
                np.diag(explanation.covariance)[1:],
                explanation.values.T,
                strict=True,
            )
        },
    }
