"""Keys: vectors made from an input, so that similar inputs lie close together in Euclidean distance."""

import contextlib
import functools
import hashlib
import types
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from byheart.errors import InputError

Vector = NDArray[np.float32]
KeyFunction = Callable[[Any], Any]
KeyChoice = str | KeyFunction | Sequence[str | KeyFunction] | Mapping[str, str | KeyFunction]

MAX_DIMENSIONS = 16_384
MAX_KEYS = 8
MAX_MAGNITUDE = 1e15  # squared distances still fit a float32
_CHANNEL_COUNTS = (1, 3, 4)
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def thumbnail(image: Any, size: int = 16) -> Vector:
    """The image averaged down to size x size. Distance is the RMS difference, with white as 1."""
    pixels = _resized(image, size)
    return pixels.ravel() / np.float32(np.sqrt(pixels.size))


def histogram(image: Any, bins: int = 6) -> Vector:
    """The square root of the joint colour histogram, which makes the distance Hellinger's."""
    position = np.clip(_resized(image, 64).reshape(-1, 3), 0, 1) * (bins - 1)
    low = np.minimum(position.astype(np.intp), bins - 2)
    upper_share = position - low
    counts = np.zeros(bins**3)
    # Each pixel is shared among the eight bins around it, so a flat area does not jump between bins on noise.
    for corner in np.ndindex(2, 2, 2):
        weights = np.where(corner, upper_share, 1 - upper_share).prod(axis=1)
        counts += np.bincount((low + corner) @ (bins * bins, bins, 1), weights, bins**3)
    return np.asarray(np.sqrt(counts / counts.sum()), np.float32)


def hog(image: Any, cells: int = 6, orientations: int = 9) -> Vector:
    """Histograms of oriented gradients, normalised over 2 x 2 blocks: shape, whatever the lighting."""
    cell_size = 8
    down, across = np.gradient(_resized(image, cells * cell_size) @ _LUMA)
    strength = np.hypot(down, across).ravel()
    position = (np.arctan2(down, across).ravel() % np.pi) * (orientations / np.pi)
    low = position.astype(np.intp)
    cell = np.arange(cells).repeat(cell_size)
    first_bin = (cell[:, None] * cells + cell).ravel() * orientations
    counts = np.zeros(cells * cells * orientations)
    for orientation, share in ((low, 1 - (position - low)), (low + 1, position - low)):
        counts += np.bincount(first_bin + orientation % orientations, strength * share, counts.size)
    grid = counts.reshape(cells, cells, orientations)
    blocks = np.concatenate([grid[:-1, :-1], grid[:-1, 1:], grid[1:, :-1], grid[1:, 1:]], axis=2)
    blocks /= np.sqrt((blocks**2).sum(axis=2, keepdims=True) + 0.01)
    return np.asarray(blocks.ravel() / (cells - 1), np.float32)


def mfcc(audio: Any, rate: int = 16_000, segments: int = 8) -> Vector:
    """Mel cepstral coefficients 1 to 12, averaged over equal parts of the clip. Loudness is left out."""
    samples = _numbers(audio, "the audio")
    if samples.ndim == 2 and samples.size:
        samples = samples.mean(axis=int(np.argmin(samples.shape)))
    if samples.ndim != 1 or not samples.size:
        raise InputError(f"audio must have shape (samples,) or (samples, channels), not {samples.shape}")
    length, hop = rate // 40, rate // 100
    wave = samples.astype(np.float64) - samples.mean()
    wave = np.pad(wave, (0, max(0, length + hop * segments - wave.size)))
    windows = np.lib.stride_tricks.sliding_window_view(wave, length)[::hop] * np.hamming(length)
    filters, cosines = _cepstral_transforms(rate, length)
    energy = np.abs(np.fft.rfft(windows)) ** 2 @ filters
    # The floor, 40 dB under the peak, keeps faint noise in empty bands from deciding the distance.
    cepstra = np.log(energy + energy.max() * 1e-4 + 1e-30) @ cosines
    parts = [part.mean(axis=0) for part in np.array_split(cepstra, segments)]
    return np.asarray(np.concatenate(parts) / np.sqrt(segments), np.float32)


def vector(values: Any) -> Vector:
    """The numbers as they are, flattened. Every other key passes through here too."""
    numbers = _numbers(values, "a key").ravel()
    if not 0 < numbers.size <= MAX_DIMENSIONS:
        raise InputError(f"a key must hold 1 to {MAX_DIMENSIONS} numbers, not {numbers.size}")
    if max(float(numbers.max()), -float(numbers.min())) > MAX_MAGNITUDE:
        raise InputError(f"a key's numbers must be within {MAX_MAGNITUDE:g} of zero: scale them down")
    return numbers.astype(np.float32)


BUILT_IN: dict[str, KeyFunction] = {key.__name__: key for key in (thumbnail, histogram, hog, mfcc, vector)}


def named_keys(choice: KeyChoice) -> dict[str, KeyFunction]:
    """Programs share a key type when they give it the same name."""
    if isinstance(choice, Mapping):
        keys = {name: _function(key) for name, key in choice.items()}
    else:
        listed = choice if isinstance(choice, list | tuple) else [choice]
        keys = {key if isinstance(key, str) else fingerprint(key): _function(key) for key in listed}
    if not 0 < len(keys) <= MAX_KEYS:
        raise InputError(f"key must name 1 to {MAX_KEYS} key types, not {len(keys)}")
    return keys


def fingerprint(function: Any) -> str:
    """A digest of a function's name and code: the same in every process, and different after an edit."""
    return hashlib.blake2b(_described(function).encode(), digest_size=8).hexdigest()


def _described(item: Any) -> str:
    if isinstance(item, functools.partial):
        return _described((item.func, item.args, tuple(sorted(item.keywords.items()))))
    if isinstance(item, types.CodeType):
        return _described((item.co_name, item.co_code, item.co_names, item.co_consts))
    if isinstance(item, tuple):
        return f"({','.join(map(_described, item))})"
    if isinstance(item, frozenset):
        return f"{{{','.join(sorted(map(_described, item)))}}}"
    if hasattr(item, "__wrapped__"):
        return _described(item.__wrapped__)
    if hasattr(item, "__code__"):
        return _described((item.__code__, *_settings(item)))
    return str(getattr(item, "__qualname__", type(item).__qualname__)) if callable(item) else repr(item)


def _settings(function: Any) -> list[object]:
    """The plain values among its defaults and closure cells, which tell a factory's functions apart."""
    values = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # not yet assigned
            values.append(cell.cell_contents)
    return [value for value in values if isinstance(value, str | bytes | int | float)]


def _function(key: object) -> KeyFunction:
    if callable(key):
        return key
    if isinstance(key, str) and key in BUILT_IN:
        return BUILT_IN[key]
    raise InputError(f"unknown key {key!r}: use a function or one of {', '.join(BUILT_IN)}")


def _numbers(values: Any, what: str) -> NDArray[Any]:
    try:
        numbers = np.asarray(values)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{what} must be an array of numbers: {error}") from None
    if numbers.dtype.kind not in "biuf":
        raise InputError(f"{what} must be an array of real numbers, not {type(values).__name__}")
    if numbers.dtype.kind == "f" and not np.isfinite(numbers).all():
        raise InputError(f"{what} holds NaN or infinity: replace those values first")
    return numbers


def _resized(image: Any, size: int) -> NDArray[np.float32]:
    """size x size RGB. Unsigned integers are scaled so that white is 1; other types keep their scale."""
    if isinstance(image, Image.Image) and not image.mode.startswith(("I", "F")):
        image = image.convert("RGB")
    pixels = _channels_last(_numbers(image, "the image"))
    if pixels.dtype == np.uint8 and pixels.shape[2] == 3:
        small = np.asarray(Image.fromarray(pixels).resize((size, size), Image.Resampling.BOX), np.float32)
    else:
        planes = (Image.fromarray(plane.astype(np.float32)) for plane in np.moveaxis(pixels, 2, 0))
        small = np.dstack([np.asarray(plane.resize((size, size), Image.Resampling.BOX)) for plane in planes])
    white = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1
    return np.asarray(np.broadcast_to(small, (size, size, 3)) / np.float32(white), np.float32)


def _channels_last(pixels: NDArray[Any]) -> NDArray[Any]:
    shape = pixels.shape
    if pixels.ndim == 4 and shape[0] == 1:
        pixels = pixels[0]
    if pixels.ndim == 2:
        pixels = pixels[:, :, None]
    if pixels.ndim == 3 and pixels.shape[2] not in _CHANNEL_COUNTS:
        pixels = np.moveaxis(pixels, 0, 2)
    if pixels.ndim != 3 or pixels.shape[2] not in _CHANNEL_COUNTS or not pixels.size:
        raise InputError(
            f"an image must have shape (H, W), (H, W, C) or (C, H, W) with 1, 3 or 4 channels, not {shape}: "
            'for other arrays use key="vector"'
        )
    return pixels[:, :, :3]


@functools.lru_cache(maxsize=8)
def _cepstral_transforms(rate: int, length: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Triangular mel filters over the spectrum, and the cosine transform of their outputs."""
    bands, coefficients = 26, 12
    mels = np.log1p(np.fft.rfftfreq(length, 1 / rate) / 700)
    position = mels / mels[-1] * (bands + 1)
    filters = np.maximum(0, 1 - np.abs(position[:, None] - np.arange(1, bands + 1)))
    angles = np.outer(np.arange(bands) + 0.5, np.arange(1, coefficients + 1)) * (np.pi / bands)
    return filters, np.cos(angles) * np.sqrt(2 / bands)
