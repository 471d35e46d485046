import pickle
from contextlib import closing

import pytest
import redis

from byheart.runtime.redis_store import RedisStore
from tests.approx.servers import redis_server, stub_server
from tests.python.support import Project

SECRET = "a-secret-for-the-tests"
FUNCTION, READS = b"f" * 32, b"r" * 32
PROGRAM = """
import random

def squares(count):
    return [n * n for n in range(count)]

random.seed(1)
print(squares(5), random.random())
"""


@pytest.fixture
def url(folder):
    with redis_server(folder) as running:
        yield running


@pytest.fixture
def machine(folder, monkeypatch):
    """Makes stores that have nothing in common but the server."""
    stores = []

    def start(url, secret=SECRET):
        monkeypatch.setenv("BYHEART_SECRET", secret)
        monkeypatch.setenv("XDG_STATE_HOME", str(folder / f"state{len(stores)}"))
        stores.append(RedisStore(str(folder / f"cache{len(stores)}"), 2**20, url))
        return stores[-1]

    yield start
    for store in stores:
        store.close()


def contents(store):
    return [(head, store.body(row)) for row, head in store.heads(FUNCTION)]


def test_a_second_machine_hits_on_its_first_run(tmp_path, url):
    hits = []
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        project = Project(tmp_path / name)
        project.write("main.py", PROGRAM)
        outcome = project.same("main.py", env={"BYHEART_REDIS": url, "BYHEART_SECRET": SECRET})
        assert "failed" not in outcome.closing
        hits.append(outcome.hits("squares"))
    assert hits == [0, 1]


def test_the_newest_entry_for_the_same_reads_is_shared_once_until_it_is_forgotten(url, machine):
    first = machine(url)
    first.save(FUNCTION, "f", READS, b"old", b"old body", 1)
    first.save(FUNCTION, "f", READS, b"new", b"new body", 1)
    first.note_slow(FUNCTION, 7)
    second = machine(url)
    assert (contents(second), second.took_ns(FUNCTION)) == ([(b"new", b"new body")], 7)
    second.save(FUNCTION, "f", READS, b"own", b"own body", 1)
    assert contents(second) == [(b"own", b"own body")]
    second.forget(FUNCTION)
    assert contents(machine(url)) == []


def test_what_was_not_signed_with_the_secret_is_never_handed_out(url, machine):
    machine(url).save(FUNCTION, "f", READS, b"head", b"body", 1)
    assert contents(machine(url, "another-secret-altogether")) == []
    with closing(redis.Redis.from_url(url)) as intruder:
        [heads], [body] = intruder.keys("*:heads:*"), intruder.keys("*:body:*")
        intruder.lpush(heads, bytes(32) + b"x" * 32 + pickle.dumps(len), intruder.get(body), b"")
        intruder.set(body, intruder.get(body)[:32] + pickle.dumps(len))
    assert contents(machine(url)) == [(b"head", None)]


def test_a_silent_server_is_waited_for_once_and_the_local_store_carries_on(folder, machine, monkeypatch):
    monkeypatch.setattr("byheart.runtime.redis_store.TIMEOUT_SECONDS", 0.05)
    with stub_server(folder / "silent", lambda connection: None) as connections:
        store = machine(f"unix://{folder}/silent")
        store.save(FUNCTION, "f", READS, b"head", b"body", 1)
        assert contents(store) == [(b"head", b"body")]
        assert len(connections) <= 1
    assert "Redis is unavailable" in store.failure


def test_a_missing_secret_or_a_bad_url_is_explained(folder, machine):
    assert "needs a BYHEART_SECRET" in machine(f"unix://{folder}/unused", "short").failure
    assert "is not a URL" in machine("nonsense").failure
