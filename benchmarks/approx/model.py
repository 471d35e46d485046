"""The function being reused: ResNet-18, from a camera frame to ImageNet scores."""

import functools
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from benchmarks.approx.inputs import DATA, Frame

MODEL = "hf_hub:timm/resnet18.a1_in1k"


@functools.cache
def _network() -> Callable[[Frame], NDArray[np.float32]]:
    import timm
    import torch

    torch.set_num_threads(1)
    network = timm.create_model(MODEL, pretrained=True).eval()
    prepare = timm.data.create_transform(**timm.data.resolve_model_data_config(network))

    def run(frame: Frame) -> NDArray[np.float32]:
        with torch.inference_mode():
            return np.asarray(network(prepare(Image.fromarray(frame)).unsqueeze(0))[0].numpy(), np.float32)

    return run


def scores(frame: Frame) -> NDArray[np.float32]:
    return _network()(frame)


def recorded_scores(name: str, inputs: Callable[[], Iterable[Frame]]) -> NDArray[np.float32]:
    """The model's scores for each input. It runs once for a name; policy comparisons replay the answers."""
    file = DATA / f"{name}.scores.npy"
    if not file.exists():
        np.save(file, np.stack([scores(frame) for frame in inputs()]))
    return np.asarray(np.load(file), np.float32)
