"""Latency and agreement on real video, end to end: python -m benchmarks.approx.video

Each frame goes to the plain model and to each approximated one in turn, so all meet the same machine load.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.approx import inputs, model
from benchmarks.approx.reporting import print_table
from byheart.approx import approximate

# The function returns the five best classes, and the app shows the first.
MEASURES: dict[str, Callable[[list[int], list[int]], bool]] = {
    "top-1": lambda reused, fresh: reused[0] == fresh[0],
    "top-5": lambda reused, fresh: reused[0] in fresh,
}


def best_five(scores: Any) -> list[int]:
    return [int(label) for label in np.argsort(-scores)[:5]]


def classify(frame: inputs.Frame) -> list[int]:
    return best_five(model.scores(frame))


def timed(function: Callable[[inputs.Frame], list[int]], frame: inputs.Frame) -> tuple[list[int], float]:
    started = time.process_time()
    return function(frame), time.process_time() - started


def measure(video: str) -> tuple[int, int, float, dict[str, list[float]]]:
    """Frames, changes of the model's own label, its seconds, and each measure's seconds and agreements."""
    cached = {
        name: approximate(classify, key="thumbnail", accuracy=0.95, agree=agree, seed=0)
        for name, agree in MEASURES.items()
    }
    totals = {name: [0.0, 0.0] for name in MEASURES}
    plain_seconds, labels = 0.0, []
    for frame in inputs.frames(video):
        fresh, seconds = timed(classify, frame)
        plain_seconds += seconds
        labels.append(fresh[0])
        for name, function in cached.items():
            result, seconds = timed(function, frame)
            totals[name][0] += seconds
            totals[name][1] += MEASURES[name](result, fresh)
    return len(labels), int(np.count_nonzero(np.diff(labels))), plain_seconds, totals


def row(name: str, frames: int, changes: int, plain: float, totals: dict[str, list[float]]) -> list[object]:
    cells = [f"{plain / seconds:.1f}x, {agreed / frames:.1%}" for seconds, agreed in totals.values()]
    return [name, frames, f"{changes / frames:.0%}", f"{plain / frames * 1e3:.0f} ms", *cells]


def main() -> None:
    classify(np.zeros((224, 224, 3), np.uint8))
    results = {video: measure(video) for video in inputs.VIDEOS}
    frames, changes, plain, totals = zip(*results.values(), strict=True)
    overall = {name: np.sum([total[name] for total in totals], axis=0).tolist() for name in MEASURES}
    rows = [row(video, *result) for video, result in results.items()]
    rows.append(row("all", sum(frames), sum(changes), sum(plain), overall))
    print_table(["video", "frames", "label changes", "model", *MEASURES], rows)


if __name__ == "__main__":
    main()
