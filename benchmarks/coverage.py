"""How often the own-rates intervals cover the truth, on campuses simulated from the scipy model."""

from functools import partial

import numpy as np
import pandas as pd

from tests.simulated_campuses import from_the_prior, with_spread

SETTINGS = {
    "spread 0.1": (300, partial(with_spread, spread=0.1)),
    "spread 0.2": (300, partial(with_spread, spread=0.2)),
    "spread 0.2, at each end separately": (300, partial(with_spread, spread=0.2, separately=True)),
    "spread 0.4": (300, partial(with_spread, spread=0.4)),
    "drawn from the prior": (1_000, from_the_prior),
}


def main() -> None:
    for seed, (name, (runs, campus)) in enumerate(SETTINGS.items()):
        random = np.random.default_rng(seed)
        found = pd.DataFrame([campus(random) for _ in range(runs)])
        rates = ", ".join(f"{key} {found[key].mean():.1%}" for key in found if key != "width")
        print(f"{name}, {runs} campuses: {rates}; width {found.width.median():.3f}", flush=True)


if __name__ == "__main__":
    main()
