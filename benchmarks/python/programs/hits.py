"""Nanoseconds for a hit on a function of two integers that reads two globals and a builtin, loop included."""

import functools
import importlib.util
import json
import sys
import time

import cachebox
import joblib

import byheart

SCALE, OFFSET = 3, 7


def work(a, b):
    return sum(range(a * SCALE + b + OFFSET))


def work_on_list(items, b):
    return sum(range(items[0] * SCALE + b + OFFSET))


def per_call(function, first, calls):
    started = time.process_time_ns()
    for _ in range(calls):
        function(first, 5)
    return (time.process_time_ns() - started) / calls


memoized, on_list = byheart.memoize(work), byheart.memoize(work_on_list)
contestants = {
    "functools.lru_cache": (functools.lru_cache(work), 1000, 100_000),
    "byheart": (memoized, 1000, 100_000),
    "cachebox": (cachebox.cached(cachebox.LRUCache(128))(work), 1000, 50_000),
    "byheart, a list argument": (on_list, [1000], 500),
    "joblib.Memory": (joblib.Memory(".joblib", verbose=0).cache(work), 1000, 50),
}
if importlib.util.find_spec("rote"):
    import rote

    rote.configure(min_duration_s=0)
    contestants["rote"] = (rote.cache(work), 1000, 200)
best = {}
for _ in range(int(sys.argv[1])):
    for name, contestant in contestants.items():
        best[name] = min(best.get(name, float("inf")), per_call(*contestant))
assert memoized.cache_info().misses == on_list.cache_info().misses == 1
print(json.dumps(best))
