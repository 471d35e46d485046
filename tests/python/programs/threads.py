"""The outcome is one that some schedule of the original gives."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

sys.setswitchinterval(1e-5)
READY, SCALE, COUNT = False, 1, 0
LOG = []
lock = threading.Lock()


def pure(n):  # hits
    return sum(i * i for i in range(n))


def spin():
    while not READY:
        pass
    return "woke"


def locked():  # hits
    global COUNT
    with lock:
        COUNT = (COUNT + 1) % 3


def log(x):  # hits
    LOG.append(x)


def scaled(n):  # hits
    return sum(SCALE for _ in range(n))


def starts_thread():
    thread = threading.Thread(target=log, args=("started",))
    thread.start()
    thread.join()


def flip():
    global SCALE
    while not READY:
        SCALE = 2
        pure(50)
        SCALE = 1


def set_ready():
    global READY
    READY = True


def work(n):
    for _ in range(150):
        locked()
        log(n)
    return [pure(k % 5 * 100) for k in range(50)]


for _ in range(6):
    locked(), log(0), log(1), pure(100)
with ThreadPoolExecutor(4) as pool:
    results = list(pool.map(work, [0, 1, 0, 1]))
print(COUNT, len(LOG), sum(LOG), all(result == results[0] for result in results), results[0][:5])

for _ in range(3):
    READY = False
    timer = threading.Timer(0.01, set_ready)
    timer.start()
    print(spin(), READY)
    timer.join()
    starts_thread()
    print(LOG.count("started"))

READY = False
flipper = threading.Thread(target=flip)
flipper.start()
for n in range(2000, 2020):
    scaled(n)
READY = True
flipper.join()
print([scaled(n) - n for n in range(2000, 2020)])

idle = threading.Thread(target=threading.Event().wait, daemon=True)
idle.start()
print([scaled(7) for _ in range(4)])
