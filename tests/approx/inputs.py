"""Seeded inputs, and a counting function over them."""

import numpy as np

from byheart.approx import approximate

CENTRES = np.random.default_rng(7).normal(size=(8, 12)) * 3


def clustered(count, seed=0):
    chance = np.random.default_rng(seed)
    return CENTRES[chance.integers(len(CENTRES), size=count)] + chance.normal(size=(count, 12)) * 0.1


def cluster_of(point):
    return int(np.linalg.norm(CENTRES - point, axis=1).argmin())


def counted(function=cluster_of, **options):
    """`function` approximated, with `.runs` listing the inputs that it really ran on."""
    runs = []

    def run(point):
        runs.append(point)
        return function(point)

    decorated = approximate(run, **({"key": "vector", "seed": 0} | options))
    decorated.runs = runs
    return decorated


def within(threshold, function=cluster_of, **options):
    """Reuses exactly what lies within the threshold, so that a test can predict each call."""
    return counted(function, **({"accuracy": None, "dropout": 0, "threshold": threshold} | options))


def agreement(decorated, points, function=cluster_of):
    return np.mean([decorated(point) == function(point) for point in points])


def picture(seed, noise_seed=None):
    """A 96 x 128 scene of coloured blocks, with sensor noise if asked."""
    pixels = np.random.default_rng(seed).integers(20, 236, (6, 8, 3)).repeat(16, 0).repeat(16, 1)
    if noise_seed is not None:
        pixels = pixels + np.random.default_rng(noise_seed).integers(-3, 4, pixels.shape)
    return pixels.astype(np.uint8)
