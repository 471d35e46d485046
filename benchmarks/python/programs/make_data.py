"""Seeded inputs for the two pipelines."""

import random

import numpy as np
import pandas as pd

ROWS = 1_000_000
generator = np.random.default_rng(1)
seconds = pd.to_timedelta(generator.integers(0, 365 * 86400, ROWS), unit="s")
pd.DataFrame(
    {
        "when": pd.Timestamp("2024-01-01") + seconds,
        "customer": generator.integers(0, 8000, ROWS),
        "city": generator.choice([f" City {i} " for i in range(200)], ROWS),
        "amount": generator.gamma(2, 30, ROWS).round(2),
        "items": generator.integers(0, 9, ROWS),
    }
).to_csv("orders.csv", index=False)

random.seed(1)
words = ["".join(random.choices("etaoinshrdlu", k=random.randint(3, 9))) for _ in range(5000)]
weights = [1 / rank for rank in range(1, len(words) + 1)]
chosen = iter(random.choices(words, weights, k=12 * 80_000))
with open("reviews.txt", "w") as file:
    for number in range(80_000):
        text = " ".join(next(chosen) for _ in range(12))
        file.write(f"{number}|product {random.randrange(400)}|{random.randint(1, 5)}|{text.capitalize()}.\n")
