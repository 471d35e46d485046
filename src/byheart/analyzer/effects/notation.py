"""The notation in which tables give the effects of library calls.

Paths are written as in reports. `args` stands for each argument in turn, `rest` for each after the first,
and `new` for an object that the call creates. A store is `LOCATION = OBJECT`.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from byheart.analyzer.effects.model import Cell, Effects
from byheart.analyzer.effects.places import FRESH, GLOBALS, Place

_PATH = re.compile(r"([^.\[]+)(.*)")
_STEP = re.compile(r"\[\]|\.[^.\[]+")


def parse_places(paths: Iterable[str], arguments: int) -> frozenset[Place]:
    """The places that `paths` name in a call with so many arguments."""
    places: set[Place] = set()
    for path in paths:
        match = _PATH.fullmatch(path)
        assert match, path
        root, steps = match[1], _STEP.findall(match[2])
        if root == "new":
            places.add((FRESH,))
        elif root in ("args", "rest"):
            places.update((index, *steps) for index in range(root == "rest", arguments))
        elif root == "globals":
            places.add((GLOBALS, *steps))
        elif not root.startswith("arg"):
            places.add((GLOBALS, root, *steps))
        elif int(root[3:]) < arguments:
            places.add((int(root[3:]), *steps))
    return frozenset(places)


def parse_effects(entry: Mapping[str, Any], arguments: int) -> Effects:
    """From an entry with any of `reads`, `writes`, `returns` and `stores`."""
    stores: dict[Cell, frozenset[Place]] = {}
    for store in entry.get("stores", ()):
        location, value = store.split(" = ")
        step = _STEP.findall(location)[-1]
        for holder in parse_places([location.removesuffix(step)], arguments):
            stores[holder, step] = stores.get((holder, step), frozenset()) | parse_places([value], arguments)
    reads, writes, returns = (
        parse_places(entry.get(key, ()), arguments) for key in ("reads", "writes", "returns")
    )
    return Effects(reads, writes, returns, frozenset(), stores)
