"""Each function is called twice with the same arguments; see test_python_verdicts.py."""

import glob
import json
import math
import os
import random
import re
import subprocess
import sys
import threading
import time
import uuid
from datetime import datetime
from pathlib import Path

log = []


def arithmetic(n):
    return sum(math.sqrt(i) for i in range(n))


def text(n):
    return json.loads(json.dumps(re.split("1", str(n))))


def prints(n):
    for i in range(n):
        print(i)


def appends(n):
    for i in range(n):
        log.append(i)


def seeded(n):
    return random.Random(n).random()


def environment(n):
    return os.getenv("HOME"), os.environ.get("PATH"), len(sys.argv)


def reads_a_file(n):
    with open(__file__) as file:
        return file.read(), Path(__file__).read_text()


def lists_files(n):
    return os.listdir("."), os.path.exists("missing"), glob.glob("*.none"), os.getcwd()


def writes_a_file(n):
    with open(os.devnull, "w") as file:
        file.write("x")


def clock(n):
    return time.perf_counter()


def date(n):
    return datetime.now()


def sleeps(n):
    time.sleep(0)


def unique(n):
    return uuid.uuid4()


def address(n):
    return id(log)


def evaluates(n):
    return eval("1")


def process(n):
    return os.getpid()


def spawns(n):
    return subprocess.call(["true"])


def thread(n):
    return threading.get_ident()


def through_a_callee(n):
    return arithmetic(n) + clock(n)


def only_when_asked(n):
    return clock(n) if n < 0 else arithmetic(n)


if __name__ == "__main__":
    for function in [value for value in globals().values() if getattr(value, "__module__", "") == __name__]:
        function(3)
        function(3)
