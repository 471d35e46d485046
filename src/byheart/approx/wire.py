"""The messages between clients, services and peers: MessagePack, checked against these types."""

from collections.abc import Iterable
from typing import Annotated, TypeVar

import msgspec
import numpy as np
from msgspec import Meta, Struct

from byheart.approx import keys, values
from byheart.approx.entry import Entry, Scope
from byheart.errors import InputError

VERSION = 1
MAX_MESSAGE_BYTES = 8 * 2**20
MAX_VALUE_BYTES = 2**20
MAX_RECORDS = 1024
MAX_NAME_LENGTH = 512
MAX_NANOSECONDS = 2**60

Name = Annotated[str, Meta(min_length=1, max_length=MAX_NAME_LENGTH)]
Context = Annotated[bytes, Meta(max_length=32)]
Id = Annotated[bytes, Meta(min_length=16, max_length=16)]
Amount = Annotated[int, Meta(ge=0, le=MAX_NANOSECONDS)]
Count = Annotated[int, Meta(ge=0, le=MAX_RECORDS)]
# Each key is its numbers as little-endian float32.
Keys = Annotated[dict[Name, bytes], Meta(min_length=1, max_length=keys.MAX_KEYS)]


class Record(Struct):
    id: Id
    function: Name
    context: Context
    keys: Keys
    value: Annotated[bytes, Meta(max_length=MAX_VALUE_BYTES)]
    saved_ns: Amount
    author: Name
    # What is left of it, so that the two ends' clocks need not agree.
    lifetime_ns: Amount | None = None


Records = Annotated[list[Record], Meta(max_length=MAX_RECORDS)]


class Request(Struct):
    client: Name
    function: Name


class Lookup(Request):
    context: Context
    keys: Keys


class WarmUp(Request):
    context: Context
    count: Count


class Update(Request):
    """All that a client has to tell since its last update."""

    records: Records = []
    verdicts: Annotated[dict[Name, bool], Meta(max_length=MAX_RECORDS)] = {}
    used: Annotated[list[Id], Meta(max_length=MAX_RECORDS)] = []
    calls: Amount = 0
    hits: Amount = 0
    saved_ns: Amount = 0


class Speculate(Request):
    arguments: bytes


class Exchange(Request):
    count: Count
    # None from a peer that is warming up and has nothing to give.
    moving: bool | None = None
    heading: Annotated[float, Meta(ge=0, le=360)] = 0.0


class Reply(Struct):
    records: Records = []
    # From a service, the input of this lookup; from a peer, the asker's best entries.
    wants: bool = False


M = TypeVar("M", bound=Struct)


def path_of(kind: type[Request]) -> str:
    return f"/v{VERSION}/{kind.__name__.lower()}"


def encode(message: Struct) -> bytes:
    return msgspec.msgpack.encode(message)


def decode(data: bytes, kind: type[M]) -> M:
    try:
        return msgspec.msgpack.decode(data, type=kind)
    except (msgspec.DecodeError, RecursionError, UnicodeDecodeError) as error:
        raise InputError(f"not a valid {kind.__name__} message: {error}") from None


def encoded_keys(vectors: dict[str, keys.Vector]) -> dict[str, bytes]:
    return {name: key.astype("<f4").tobytes() for name, key in vectors.items()}


def decoded_keys(encoded: dict[str, bytes]) -> dict[str, keys.Vector]:
    if any(len(data) % 4 for data in encoded.values()):
        raise InputError("a key's length must be a multiple of 4 bytes: send little-endian float32")
    return {name: keys.vector(np.frombuffer(data, "<f4")) for name, data in encoded.items()}


def records_of(entries: Iterable[Entry], now_ns: int) -> list[Record]:
    """As many of the shareable entries as fit one message."""
    records: list[Record] = []
    room = MAX_MESSAGE_BYTES // 2
    for entry in entries:
        if entry.shareable and len(entry.payload) <= MAX_VALUE_BYTES:
            room -= entry.size
            if room < 0 or len(records) == MAX_RECORDS:
                break
            records.append(record_of(entry, now_ns))
    return records


def record_of(entry: Entry, now_ns: int) -> Record:
    assert isinstance(entry.payload, bytes)
    lifetime = None if entry.expires_at_ns is None else max(0, entry.expires_at_ns - now_ns)
    vectors = encoded_keys(entry.keys)
    return Record(entry.id, *entry.scope, vectors, entry.payload, entry.saved_ns, entry.author, lifetime)


def entry_of(record: Record, sent_at_ns: int) -> Entry:
    values.decode(record.value)
    return Entry(
        Scope(record.function, record.context),
        decoded_keys(record.keys),
        record.value,
        record.saved_ns,
        record.author,
        record.id,
        None if record.lifetime_ns is None else sent_at_ns + record.lifetime_ns,
        is_adopted=True,
    )
