"""How well calibration recovers the truth, over many simulated studies of 32 campuses.

Takes about seven minutes. Run: python -m benchmarks.recovery
"""

import numpy as np
import pandas as pd

import fitting

SEEDS = range(1, 21)


def recover(method: str, start: str, folds: int = 0, **design: float) -> pd.DataFrame:
    rows = []
    for seed in SEEDS:
        study = fitting.synthesize(seed=seed, **design)
        result = fitting.calibrate(study.to_frame(), method=method, ranges=start, folds=folds)
        fits, truth = result.to_frame(), np.array(list(study.truth["wetness"].values()))
        scores = result.cross_validation
        rows.append(
            {
                "converged": result.converged,
                "correlation": np.corrcoef(fits.wetness, truth)[0, 1],
                "rmse": np.sqrt(np.mean((fits.wetness - truth) ** 2)),
                "coverage": np.mean((fits.low <= truth) & (truth <= fits.high)),
                "left-out deviance ratio": scores.calibrated.deviance / scores.start.deviance
                if scores
                else np.nan,
            }
        )
    return pd.DataFrame(rows).astype(float).agg(["min", "mean", "max"]).dropna(axis=1).round(3)


def main() -> None:
    for method in ("joint", "iterative"):
        settings = {
            "from the initial ranges": ("initial", {}),
            "from the true ranges": ("published", {}),
            "with lasting misfit": ("published", {"misfit": 0.15}),
            "with true rates off by up to 2": ("published", {"rate_factor": 2, "folds": 3}),
        }
        for name, (start, design) in settings.items():
            print(f"{method}, {name}:\n{recover(method, start, **design)}\n", flush=True)


if __name__ == "__main__":
    main()
