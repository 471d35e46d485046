import functools

import numpy as np
import pytest
from PIL import Image

from byheart.approx import keys
from byheart.errors import InputError
from tests.approx.inputs import counted, picture, within

IMAGE_KEYS = [keys.thumbnail, keys.histogram, keys.hog]


def apart(key, first, second):
    return np.linalg.norm(key(first) - key(second))


def chord(*frequencies, seconds=0.5, noise_seed=0):
    time = np.arange(int(16_000 * seconds)) / 16_000
    noise = np.random.default_rng(noise_seed).normal(size=time.size) * 0.005
    return sum(np.sin(2 * np.pi * frequency * time) for frequency in frequencies) + noise


@pytest.mark.parametrize("key", IMAGE_KEYS)
def test_noise_moves_an_image_key_far_less_than_another_scene(key):
    assert 0 < 10 * apart(key, picture(1), picture(1, noise_seed=5)) < apart(key, picture(1), picture(2))


@pytest.mark.parametrize("key", IMAGE_KEYS)
def test_every_layout_of_an_image_gives_the_same_key(key):
    pixels = picture(1)
    layouts = [
        Image.fromarray(pixels),
        pixels / 255,
        pixels.astype(np.uint16) * 257,
        np.moveaxis(pixels, 2, 0)[None],
        np.dstack([pixels, np.full(pixels.shape[:2], 255, np.uint8)]),
    ]
    assert max(apart(key, pixels, layout) for layout in layouts) < 0.02
    assert key(pixels[:, :, 0]).shape == key(pixels[:1, :1]).shape == key(pixels).shape


def test_thumbnail_distance_is_the_rms_difference():
    assert apart(keys.thumbnail, np.zeros((40, 40)), np.full((40, 40), 0.25)) == pytest.approx(0.25)


def test_histogram_ignores_position_and_hog_ignores_contrast():
    assert apart(keys.histogram, picture(1), picture(1)[:, ::-1]) < 0.01
    assert 10 * apart(keys.hog, picture(1), picture(1) / 400) < apart(keys.hog, picture(1), picture(1)[::-1])


def test_mfcc_follows_pitch_but_not_loudness_noise_or_channels():
    sound = chord(440, 1200)
    same = [chord(440, 1200, noise_seed=1) / 10, np.stack([sound, sound], 1), (sound * 9000).astype(np.int16)]
    assert 10 * max(apart(keys.mfcc, sound, other) for other in same) < apart(
        keys.mfcc, sound, chord(660, 2500)
    )
    assert np.isfinite(keys.mfcc(np.zeros(3))).all()


def test_sounds_are_reused_by_mfcc():
    pitch = counted(lambda sound: round(np.abs(np.fft.rfft(sound)).argmax() * 10), key="mfcc")
    notes = [300, 700, 1500] * 30
    assert [pitch(chord(note, seconds=0.1, noise_seed=n)) for n, note in enumerate(notes)] == notes
    assert len(pitch.runs) < 45


@pytest.mark.parametrize(
    ("key", "source", "message"),
    [
        ("thumbnail", np.zeros(9), r"shape .* not \(9,\)"),
        ("thumbnail", np.zeros((5, 8, 8)), "channels"),
        ("hog", np.zeros((0, 8)), "shape"),
        ("thumbnail", np.full((8, 8), np.nan), "NaN"),
        ("histogram", "photo.jpg", "real numbers, not str"),
        ("mfcc", np.zeros((2, 2, 2)), "shape"),
        ("vector", [1, [2, 3]], "array of numbers"),
        ("vector", [], "1 to 16384"),
        ("vector", np.zeros(20_000), "1 to 16384"),
        ("vector", [1e30], "scale them down"),
        (lambda source: [np.inf], 1, "infinity"),
    ],
)
def test_a_bad_input_gets_a_clear_error(key, source, message):
    with pytest.raises(InputError, match=message):
        counted(key=key)(source)


def test_a_key_of_another_length_is_refused_before_the_function_runs():
    total = counted(sum)
    total([1, 2])
    with pytest.raises(InputError, match="hold 2 numbers, not 3"):
        total([1, 2, 3])
    assert len(total.runs) == 1


def test_several_key_types_lead_to_one_stored_value():
    name = within(0.05, lambda image: "scene", key=["thumbnail", "histogram"])
    name(picture(1))
    assert name(picture(1)[:, ::-1]) == "scene"
    assert (len(name.runs), name.statistics()["entries"]) == (1, 1)
    assert within(0.05, key="thumbnail").lookup(picture(1)[:, ::-1]) is None


def test_functions_from_one_factory_differ_by_their_plain_settings():
    def scaled(by):
        return lambda x: x * by

    assert keys.fingerprint(scaled(8)) == keys.fingerprint(scaled(8)) != keys.fingerprint(scaled(16))
    assert keys.fingerprint(lambda x, size=8: x) != keys.fingerprint(lambda x, size=16: x)


def test_a_fingerprint_follows_the_code_and_its_bound_arguments():
    assert keys.fingerprint(lambda x: x + 1) == keys.fingerprint(lambda x: x + 1)
    assert keys.fingerprint(lambda x: x + 1) != keys.fingerprint(lambda x: x + 2)
    assert len(keys.named_keys([functools.partial(keys.thumbnail, size=size) for size in (4, 8)])) == 2
