"""Reuse across apps, peers and devices, each in its own process: python -m benchmarks.approx.sharing"""

import contextlib
import json
import os
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image

from benchmarks.approx import device, inputs, model
from benchmarks.approx.reporting import plot, print_table

DEVICE_COUNTS = (1, 2, 4, 8, 12)
RUNS = 2
Counts = dict[str, float]


class Device:
    def __init__(self, stack: contextlib.ExitStack, number: int, peer: str | None = None, **options: Any):
        command = [sys.executable, "-m", device.__name__, str(number), json.dumps([options, peer])]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        stack.enter_context(process)
        assert process.stdin and process.stdout
        self._input, self._output = process.stdin, process.stdout
        self.address = self._output.readline().strip()

    def start(self) -> "Device":
        print(file=self._input, flush=True)
        return self

    def counts(self) -> Counts:
        return dict(json.loads(self._output.readline()))


@contextlib.contextmanager
def service(*arguments: str) -> Iterator[str]:
    """Starts an empty service, and gives the last address that it listens on."""
    with tempfile.TemporaryDirectory() as directory:
        command = [sys.executable, "-m", "byheart", "serve", "--dir", directory, *arguments]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            assert process.stderr
            try:
                yield process.stderr.readline().split()[-1]
            finally:
                process.terminate()


def prepare_views() -> None:
    if not device.LABELS.exists():
        scenes = [Image.fromarray(inputs.photo(name)) for name in inputs.PHOTOS]
        chance = np.random.default_rng(0)
        chosen = chance.integers(len(scenes), size=DEVICE_COUNTS[-1] * device.VIEWS_EACH)
        views = np.stack([inputs.view(scenes[number], 160, chance) for number in chosen])
        np.save(device.VIEWS, views)
        # As in the paper, the task is to tell which landmark is in view: here, the photograph whose scores
        # point the same way as the view's.
        landmarks = model.recorded_scores("photos", lambda: map(inputs.photo, inputs.PHOTOS))
        landmarks -= landmarks.mean(axis=0)
        landmarks /= np.linalg.norm(landmarks, axis=1, keepdims=True)
        scores = model.recorded_scores("views", lambda: views)
        labels = ((scores - scores.mean(axis=0)) @ landmarks.T).argmax(axis=1).tolist()
        usual_class = sum(np.bincount(scores[chosen == n].argmax(axis=1)).max() for n in range(len(scenes)))
        print(f"{np.mean(labels == chosen):.1%} of views get their own landmark")
        print(f"{usual_class / len(views):.1%} get their landmark's commonest ImageNet class")
        device.LABELS.write_text(json.dumps(dict(zip(map(device.checksum, views), labels, strict=True))))


def together(numbers: list[int], way: str) -> list[Counts]:
    with contextlib.ExitStack() as stack:
        options: dict[str, Any] = {}
        if way != "alone":
            address = stack.enter_context(
                service("--port", "0", "--speculate", f"{device.__name__}:on_service")
            )
            options = {"service": address, "speculate": way == "speculating"}
        devices = [Device(stack, number, **options) for number in numbers]
        return [each.counts() for each in [each.start() for each in devices]]


def second_comer(way: str, first: int, second: int) -> Counts:
    with contextlib.ExitStack() as stack:
        if way == "alone":
            return Device(stack, second).start().counts()
        options = {"service": stack.enter_context(service())} if way == "app" else {}
        earlier = Device(stack, first, "" if way == "peer" else None, **options)
        earlier.start().counts()
        return Device(stack, second, earlier.address if way == "peer" else None, **options).start().counts()


def mean(counts: list[Counts], name: str) -> float:
    return float(np.mean([each[name] for each in counts]))


def cell(counts: list[Counts]) -> str:
    return f"{mean(counts, 'reuse'):.0%}, {mean(counts, 'agreement'):.1%}"


def main() -> None:
    prepare_views()
    os.environ["BYHEART_TOKEN"] = secrets.token_urlsafe()
    pairs = [(2 * run, 2 * run + 1) for run in range(RUNS)]
    later = {way: [second_comer(way, *pair) for pair in pairs] for way in ("alone", "app", "peer")}
    rows = [[way, cell(counts), f"{mean(counts, 'overhead') * 1e3:.1f} ms"] for way, counts in later.items()]
    print_table(["second process", "reuse, agreement", "CPU a call"], rows)

    orders = [np.random.default_rng(run).permutation(DEVICE_COUNTS[-1]).tolist() for run in range(RUNS)]
    results = {
        way: [[each for order in orders for each in together(order[:n], way)] for n in DEVICE_COUNTS]
        for way in ("sharing", "speculating")
    }
    results = {"alone": [together(orders[0], "alone")] * len(DEVICE_COUNTS)} | results
    print_table(["devices", *DEVICE_COUNTS], ([way, *map(cell, line)] for way, line in results.items()))
    lines = {way: [100 * mean(counts, "reuse") for counts in line] for way, line in results.items()}
    plot("devices", DEVICE_COUNTS, ("devices", "calls reused (%)"), {"Reuse as devices are added": lines})


if __name__ == "__main__":
    main()
