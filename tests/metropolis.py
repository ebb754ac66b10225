"""The own-rates posterior by plain Metropolis chains, written from the model's definition.

It shares only the ODE solver with the product, and that is tested against scipy elsewhere.
"""

import numpy as np
from scipy import special, stats

import fitting
from tests.reference import RANGES

GROUPS = ("abstainer", "light", "moderate", "problem", "binge")
NAMES = [row["parameter"] for row in RANGES]
DRY, WET = (np.array([float(row[f"fifteenth_{end}"]) for row in RANGES]) for end in ("dry", "wet"))


def unpack(normals):
    """Every prior as a transform of a standard normal."""
    wetness, spread = special.ndtr(normals[:, 0]), 0.2 * np.exp(0.7 * normals[:, 1])
    noise = 0.05 * special.ndtri(0.5 + special.ndtr(normals[:, 2]) / 2)
    leaving, dryness = 0.25 * np.exp(0.25 * normals[:, 3]), special.ndtr(normals[:, 4])
    rates = (DRY + np.outer(wetness, WET - DRY)) * np.exp(spread[:, None] * normals[:, 5:])
    return wetness, spread, noise, leaving, dryness, rates.clip(max=1e3)


def sample(columns, counts, steps, seed=0, chains=256):
    """Draws of wetness, spread and the five shares, from the second half of each chain."""
    merge = np.array([[group in column.split("+") for group in GROUPS] for column in columns])
    pooled = (counts.sum(axis=0) / merge.sum(axis=1)) @ merge / counts.sum()
    solver = fitting.OdeSolver("college", np.arange(1.0, 7), rtol=1e-3, atol=1e-6)

    def log_posterior(normals):
        _, _, noise, leaving, dryness, rates = unpack(normals)
        intake = np.outer(1 - dryness, pooled) + np.outer(dryness, [0.5, 0.3, 0.1, 0.05, 0.05])
        values = dict(zip(NAMES, rates.T, strict=True))
        values |= {f"leaving_{group}": leaving for group in GROUPS}
        values |= {f"intake_{group}": intake[:, i] for i, group in enumerate(GROUPS)}
        means = solver.solve_many(values).means[:, -1].clip(1e-12)
        shares = means / means.sum(axis=1, keepdims=True)
        alpha = shares @ merge.T / noise[:, None] ** 2
        years = (stats.dirichlet_multinomial.logpmf(row, alpha, row.sum()) for row in counts)
        return sum(years) - np.sum(normals**2, axis=1) / 2, shares

    random = np.random.default_rng(seed)
    normals = 0.5 * random.standard_normal((chains, 5 + len(NAMES)))
    (density, shares), kept = log_posterior(normals), []
    for step in range(steps):
        if step < steps // 2 and step % 100 == 0:  # only the discarded half adapts
            root = np.linalg.cholesky(np.cov(normals.T))
        size = random.choice([0.08, 0.2, 0.45], (chains, 1))
        proposed = normals + size * random.standard_normal(normals.shape) @ root.T
        new_density, new_shares = log_posterior(proposed)
        moves = np.log(random.random(chains)) < new_density - density
        normals[moves], density[moves] = proposed[moves], new_density[moves]
        shares[moves] = new_shares[moves]
        if step >= steps // 2 and step % 20 == 0:
            kept.append(np.column_stack([*unpack(normals)[:2], shares]))
    return np.concatenate(kept)
