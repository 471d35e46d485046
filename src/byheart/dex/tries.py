"""Try blocks as the file holds them: disjoint ranges of addresses."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import TypeAlias

from byheart.dex.layout import TRY_ITEM
from byheart.dex.model import Label, Try
from byheart.dex.primitives import read_sleb, read_uleb, sleb, uleb
from byheart.dex.source import Source

Catches: TypeAlias = tuple[tuple[str | None, int], ...]  # what is caught, and where it goes
Range: TypeAlias = tuple[int, int, Catches]  # start, end


def flatten(tries: list[Try], position: Mapping[Label, int]) -> list[Range]:
    """Disjoint, ascending, non-empty ranges that catch what the possibly overlapping `tries` do."""
    bounds = sorted({position[label] for block in tries for label in block[:2]})
    caught: list[Catches] = [()] * len(bounds)
    for start, end, handlers in tries:
        own = tuple([(of_type, position[target]) for of_type, target in handlers])
        for index in range(bisect_left(bounds, position[start]), bisect_left(bounds, position[end])):
            taken = {of_type for of_type, _ in caught[index]}
            if None not in taken:
                caught[index] += tuple([catch for catch in own if catch[0] not in taken])
    return [(bounds[i], bounds[i + 1], catches) for i, catches in enumerate(caught) if catches]


def _read_catches(source: Source, at: int) -> Catches:
    data = source.data
    count, at = read_sleb(data, at)
    catches: list[tuple[str | None, int]] = []
    for _ in range(abs(count)):
        index, at = read_uleb(data, at)
        address, at = read_uleb(data, at)
        catches.append((source.types[index], address))
    if count <= 0:
        catches.append((None, read_uleb(data, at)[0]))
    return tuple(catches)


def read_tries(source: Source, at: int, count: int) -> list[Range]:
    lists = at + count * TRY_ITEM.size
    catches: dict[int, Catches] = {}
    ranges = []
    end = handlers = 0
    for start, length, offset in TRY_ITEM.iter_unpack(source.data[at:lists]):
        if start < end:
            raise ValueError("try blocks are out of order")
        if offset not in catches:
            catches[offset] = _read_catches(source, lists + offset)
            handlers += len(catches[offset])
            if handlers > 0xFFFF:
                raise ValueError("there are too many handlers")
        end = start + length
        ranges.append((start, end, catches[offset]))
    return ranges


def encode_tries(ranges: list[Range], types: Mapping[str, int]) -> tuple[int, bytes]:
    """How many try items there are, and the items with their handlers. OverflowError if too many."""
    offsets = dict.fromkeys([catches for _, _, catches in ranges], 0)
    lists = bytearray(uleb(len(offsets)))
    for catches in offsets:
        offsets[catches] = len(lists)
        lists += sleb(1 - len(catches) if catches[-1][0] is None else len(catches))
        for of_type, address in catches:
            lists += uleb(address) if of_type is None else uleb(types[of_type]) + uleb(address)
    if len(ranges) > 0xFFFF or max(offsets.values()) > 0xFFFF:
        raise OverflowError("there are too many try blocks or handlers for one method")
    items = [TRY_ITEM.pack(start, end - start, offsets[catches]) for start, end, catches in ranges]
    return len(items), b"".join(items) + lists
