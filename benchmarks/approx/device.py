"""One app or device of benchmarks.approx.sharing, as a process: it labels its own share of the views."""

import functools
import json
import sys
import time
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.approx.inputs import DATA, Frame
from byheart.approx import approximate

VIEWS_EACH = 150
FRAME_S = 1 / 30
PATIENCE_S = 10  # a dozen devices on one busy machine are not a slow service
LABELS = DATA / "view-labels.json"
VIEWS = DATA / "views.npy"


@functools.cache
def _labels() -> dict[str, int]:
    return dict(json.loads(LABELS.read_text()))


def checksum(view: Frame) -> str:
    return str(zlib.crc32(view.tobytes()))


def recorded_label(view: Frame) -> int:
    """What the model said about this view."""
    return _labels()[checksum(view)]


# What `byheart serve --speculate` runs.
on_service = approximate(recorded_label, name="label")


def main(number: int, options: dict[str, Any], peer: str | None) -> None:
    """Says that it is ready, starts at a line of input, prints its counts, and ends when the input does."""
    views: NDArray[np.uint8] = np.load(VIEWS, mmap_mode="r")[number * VIEWS_EACH :][:VIEWS_EACH]
    label = approximate(
        recorded_label, name="label", client=f"device-{number}", seed=number, timeout=PATIENCE_S, **options
    )
    peers = None if peer is None else label.peers()
    print(peers.address if peers else "ready", flush=True)
    sys.stdin.readline()
    if peers and peer:
        label.move(steps=5)  # simulated, like the signal: this device walks up to one that stands still
        for strength in (-80, -70, -60):
            peers.signal(peer, strength)
    agreed, seconds = 0, 0.0
    for view in map(np.array, views):
        started = time.process_time()
        result = label(view)
        seconds += time.process_time() - started
        agreed += result == recorded_label(view)
        time.sleep(FRAME_S)
    label.flush()
    shares = {"reuse": label.statistics()["hits"] / VIEWS_EACH, "agreement": agreed / VIEWS_EACH}
    print(json.dumps(shares | {"overhead": seconds / VIEWS_EACH}), flush=True)
    sys.stdin.read()


if __name__ == "__main__":
    main(int(sys.argv[1]), *json.loads(sys.argv[2]))
