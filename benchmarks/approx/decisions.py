"""Decisions, keys and targets, on recorded answers of the model: python -m benchmarks.approx.decisions"""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.approx import inputs, model
from benchmarks.approx.reporting import print_table
from benchmarks.approx.video import MEASURES, best_five
from byheart.approx import approximate, keys

SEEDS = range(10)
SEPARATELY = [[video] for video in inputs.VIDEOS]
Flags = NDArray[np.bool_]


@functools.cache
def recording(video: str, key: str = "thumbnail") -> tuple[NDArray[np.float32], list[list[int]]]:
    file = inputs.DATA / f"{video}.{key}.npy"
    if not file.exists():
        np.save(file, np.stack([keys.BUILT_IN[key](frame) for frame in inputs.frames(video)]))
    scores = model.recorded_scores(video, lambda: inputs.frames(video))
    return np.load(file), [best_five(row) for row in scores]


def replay(
    videos: Sequence[str], measure: str, key: str = "thumbnail", **options: Any
) -> tuple[Flags, Flags]:
    """For each frame of the videos, shown to one cache: whether the model ran, and whether it agreed."""
    vectors = np.concatenate([recording(video, key)[0] for video in videos])
    answers = [answer for video in videos for answer in recording(video, key)[1]]
    ran = np.zeros(len(answers), bool)
    # The kNN vote needs equal results, so under top-1 the function returns the label alone.
    kept = 1 if measure == "top-1" else 5

    @approximate(key=lambda frame: vectors[frame], agree=MEASURES[measure], **options)
    def classify(frame: int) -> list[int]:
        ran[frame] = True
        return answers[frame][:kept]

    agreed = []
    for frame, fresh in enumerate(answers):
        # Simulated: the videos have no sensor data, so the camera turns by a steady half degree a frame.
        classify.move(heading=frame / 2, rotation=0.5)
        agreed.append(MEASURES[measure](classify(frame), fresh))
    return ran, np.array(agreed)


def best_fixed_threshold(video: str, measure: str) -> float:
    """The most that any one radius saves at 95% agreement, chosen with hindsight and paying for no audits."""
    runs = (
        replay([video], measure, accuracy=None, dropout=0, threshold=float(radius))
        for radius in np.geomspace(1e-4, 0.3, 32)
    )
    return max((1 / float(ran.mean()) for ran, agreed in runs if agreed.mean() >= 0.95), default=1.0)


def per_video(video: str) -> list[object]:
    cells: list[object] = [video]
    for measure in MEASURES:
        ran, agreed = np.array([replay([video], measure, seed=seed) for seed in SEEDS]).mean(axis=2).T
        held = f"{np.count_nonzero(agreed >= 0.95)}/{len(SEEDS)}"
        cells += [f"{1 / ran.mean():.1f}x, {agreed.mean():.1%}", f"{held}, {agreed.min():.1%}"]
        cells.append(f"{best_fixed_threshold(video, measure):.1f}x")
    return cells


def overall(label: str, streams: Sequence[Sequence[str]] = SEPARATELY, **options: Any) -> list[object]:
    cells: list[object] = [label]
    for measure in MEASURES:
        runs = [replay(videos, measure, seed=seed, **options) for videos in streams for seed in SEEDS[:3]]
        ran, agreed = np.concatenate(runs, axis=1).mean(axis=1)
        cells.append(f"{1 / ran:.1f}x, {agreed:.1%}")
    return cells


def main() -> None:
    columns = [f"{measure}{part}" for measure in MEASURES for part in ("", " held, worst", " hindsight")]
    print_table(["video", *columns], map(per_video, inputs.VIDEOS))
    settings: list[dict[str, Any]] = [{}]
    for decision in ("threshold", "knn", "motion"):
        settings += [{"decision": decision}, {"decision": decision, "accuracy": None}]
    settings += [{"key": "histogram"}, {"key": "hog"}, *({"accuracy": target} for target in (0.8, 0.9, 0.99))]
    rows = (
        overall(", ".join(f"`{name}={value!r}`" for name, value in options.items()) or "defaults", **options)
        for options in settings
    )
    print_table(["options", *MEASURES], [*rows, overall("defaults, as one stream", [inputs.VIDEOS])])


if __name__ == "__main__":
    main()
