"""How often `estimate`'s 95% intervals cover the truth, on data simulated by scipy."""

import numpy as np

from tests import contagion

RUNS = 400


def main() -> None:
    for index, noise in enumerate(contagion.NOISES):
        random, pooled = np.random.default_rng([2014, index]), []
        for name in contagion.MODELS:
            hits, still_open = contagion.covered(name, noise, RUNS, random)
            each = ", ".join(f"{share:.1%}" for share in hits.mean(axis=0))
            print(f"{noise}, {name}: {each}; {still_open:.1%} of the intervals are open")
            pooled += hits.ravel().tolist()
        print(f"{noise}, all: {np.mean(pooled):.1%}")


if __name__ == "__main__":
    main()
