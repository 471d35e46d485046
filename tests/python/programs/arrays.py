"""numpy arrays as inputs, results and targets."""

import warnings

import numpy as np

WEIGHTS = np.arange(3.0)


def summary(a):  # hits
    return repr(a.sum()), a.dtype.str, a.shape, np.signbit(a).any(), a.ravel("K").tolist()


def weighted(a):  # hits
    return np.linalg.norm(a @ WEIGHTS)


def view(a):  # hits
    return a[1:, ::-1].T


def shared(n):  # hits
    whole = np.zeros((n, n), order="F")
    return (
        whole,
        whole[0],
        np.array([[1], "x", None], dtype=object),
        np.array(["ab"]),
        np.float32(1),
        np.empty(0),
    )


def scale(a):  # hits
    a *= 2


def add_into(a, b):  # hits
    a += 1
    return b.sum()


def seeded(seed):  # hits
    return np.random.default_rng(seed).normal(size=2)


def reseeds():  # hits
    np.random.seed(1)
    return np.random.rand(2)


def draws(generator):  # hits
    return generator.integers(100, size=2)


def global_draw():  # hits
    return np.random.rand()


def unseeded():  # refused: random
    return np.random.default_rng().random()


def divides(a):
    return a / 0


def shown(a):  # hits
    return str(a)


def loads():  # hits
    return np.load("array.npy")


def today():  # refused: clock
    return np.datetime64("now") > np.datetime64("2000-01-01")


for turn in range(4):
    np.set_printoptions(precision=2 + turn // 2)
    grid = np.arange(6.0).reshape(2, 3)
    for a in (grid, grid.reshape(3, 2), grid.astype("f4"), np.asfortranarray(grid), -0.0 * grid, 0.0 * grid):
        print(summary(a))
    WEIGHTS[0] = turn // 2
    print(weighted(grid))
    seen = view(grid)
    seen[0] = 99
    print(grid, seen.strides, seen.base is grid.base)
    whole, row, *others = shared(2)
    row[1] = 5
    print(whole, whole.flags.f_contiguous, whole.flags.owndata, others)
    scale(grid[1])
    print(grid)
    one = np.zeros(4)
    print(add_into(np.zeros(4)[:2], np.zeros(4)[1:]), add_into(one[:2], one[1:]), one)
    locked = np.ones(2)
    scale(locked)
    locked = np.ones(2)
    locked.flags.writeable = False
    try:
        scale(locked)
    except ValueError as error:
        print(error)
    generator = np.random.default_rng(0)
    print(seeded(1), reseeds(), global_draw(), np.random.rand(), draws(generator), generator.random())
    print(unseeded() != unseeded(), today())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always" if turn % 2 else "ignore")
        divides(np.ones(1))
    with np.errstate(divide="raise"):
        try:
            divides(np.ones(1))
        except FloatingPointError:
            print("raised", len(caught))
    np.save("array.npy", np.arange(turn // 2 + 1))
    print(shown(np.array([1 / 3])), loads())
