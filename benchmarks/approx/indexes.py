"""Recall and lookup time of each index, beside a flat scan: python -m benchmarks.approx.indexes"""

import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from benchmarks.approx import inputs
from benchmarks.approx.reporting import print_table
from byheart.approx import keys
from byheart.approx.index import INDEXES
from byheart.approx.store import NEIGHBOURS

SIZES = (300, 1_000, 3_000, 10_000, 100_000)
QUERIES, QUERIES_PER_TURN = 500, 100


def thumbnails() -> NDArray[np.float32]:
    file = inputs.DATA / "index-keys.npy"
    if not file.exists():
        pictures = [frame for video in inputs.VIDEOS for frame in inputs.frames(video)[::10]]
        scenes = [Image.fromarray(p).resize((96, 96)) for p in (*pictures, *map(inputs.photo, inputs.PHOTOS))]
        chance = np.random.default_rng(0)
        chosen = chance.integers(len(scenes), size=SIZES[-1] + QUERIES)
        np.save(file, np.stack([keys.thumbnail(inputs.view(scenes[n], 16, chance)) for n in chosen]))
    return np.asarray(np.load(file))


def rows() -> Iterator[list[object]]:
    queries, stored = np.split(thumbnails(), [QUERIES])
    indexes = {name: INDEXES[name](stored.shape[1]) for name in ("flat", "lsh", "hnsw")}
    adding = dict.fromkeys(indexes, 0.0)
    for start, size in zip((0, *SIZES), SIZES, strict=False):
        for name, index in indexes.items():
            started = time.process_time()
            for number in range(start, size):
                index.add(number, stored[number])
            adding[name] += time.process_time() - started
        searching = dict.fromkeys(indexes, 0.0)
        found: dict[str, list[list[tuple[float, int]]]] = {name: [] for name in indexes}
        for turn in np.split(queries, QUERIES // QUERIES_PER_TURN):
            for name, index in indexes.items():
                started = time.process_time()
                found[name] += [index.search(query, NEIGHBOURS) for query in turn]
                searching[name] += time.process_time() - started
        for name in indexes:
            yield [
                f"{size:,}",
                name,
                *(f"{recall(found[name], found['flat'], count):.3f}" for count in (1, NEIGHBOURS)),
                f"{searching[name] / QUERIES * 1e6:,.0f} µs",
                f"{searching['flat'] / searching[name]:.1f}x",
                f"{adding[name] / size * 1e6:,.0f} µs",
            ]


def recall(found: list[list[tuple[float, int]]], exact: list[list[tuple[float, int]]], count: int) -> float:
    shared = sum(
        len({number for _, number in ours[:count]} & {number for _, number in truth[:count]})
        for ours, truth in zip(found, exact, strict=True)
    )
    return shared / (count * len(exact))


if __name__ == "__main__":
    print_table(["entries", "index", "recall@1", "recall@10", "lookup", "against flat", "add"], rows())
