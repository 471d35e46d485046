# Steps at the top level, whose results are large and whose inputs are small.
import numpy as np
import pandas as pd


def sample(seed):
    return np.sort(np.random.default_rng(seed).gamma(2, 30, 5_000_000))


def walk(seed):
    steps = np.random.default_rng(seed).standard_t(3, 5_000_000)
    return np.cumsum(np.arctan(steps))


def spectrum(seed):
    return np.abs(np.fft.fft(np.random.default_rng(seed).normal(size=5_000_000)))


columns = {"sample": sample(1), "walk": walk(2), "spectrum": spectrum(3)}
print("Top results")
print(pd.Series({name: column.max() for name, column in columns.items()}).round(2))
