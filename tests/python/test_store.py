"""Whatever has happened to the store, the program gives the right result."""

import os
import pickle
import random
import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest

from byheart.runtime.persistence import BODIES_FOLDER, FILE_NAME
from byheart.runtime.store import LARGE_BODY, Store

SCRIPT = """
import sys
def block(n):
    return [n, bytes([n % 256]) * 20_000]
for n in range(int(sys.argv[1])):
    print(sum(block(n)[1]), flush=True)
"""


@pytest.fixture
def database(project):
    project.write("script.py", SCRIPT)
    return project.folder / ".byheart_cache" / FILE_NAME


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    with closing(Store(str(tmp_path / "cache"), 100_000)) as opened:
        yield opened


def test_stays_under_its_limit_and_keeps_what_is_worth_most(store):
    store.save(b"f", "f", b"dear", b"dear", bytes(5000), 10**10)
    for n in range(100):
        store.save(b"f", "f", b"%d" % n, b"cheap", bytes(5000), 10**6)
    assert store.save(b"f", "f", b"huge", b"huge", bytes(200_000), 10**12) is None
    assert 50_000 < store.usage()[0].size <= 100_000
    assert b"dear" in [head for _, head in store.heads(b"f")]
    assert os.path.getsize(store.path) < 400_000


def test_damage_never_gives_other_bytes(store):
    saved = {b"head %d" % n: random.Random(n).randbytes(300) for n in range(20)}
    for head, body in saved.items():
        store.save(b"f", "f", head, head, body, 1)
    store.close()
    with open(store.path, "rb") as file:
        intact = file.read()
    generator, losses = random.Random(0), 0
    for _ in range(150):
        damaged = bytearray(intact[: generator.choice([None, None, generator.randrange(len(intact))])])
        for _ in range(generator.choice([1, 30, 300])):
            damaged[generator.randrange(len(damaged))] = generator.randrange(256)
        with open(store.path, "wb") as file:
            file.write(damaged)
        found = {head: store.body(row) for row, head in store.heads(b"f")}
        assert all(body in (None, saved[head]) for head, body in found.items())
        losses += found != saved
        store.usage(), store.took_ns(b"f"), store.save(b"g", "g", b"", b"", b"", 1)
        store.close()
    assert losses > 50


def test_junk_is_replaced(project, database):
    project.write(".byheart_cache/" + FILE_NAME, b"not a database" * 100)
    project.same("script.py", "3")
    assert project.same("script.py", "3").hits("block") == 3


def test_someone_elses_cache_is_not_decoded(project, database):
    project.run("--eager", "script.py", "2")
    assert (
        project.run("--eager", "script.py", "2", env={"XDG_STATE_HOME": str(project.root / "other")}).hits(
            "block"
        )
        == 0
    )

    class Payload:
        def __reduce__(self):
            return (os.mkdir, (str(project.folder / "executed"),))

    project.run("--eager", "script.py", "2")
    with closing(sqlite3.connect(database)) as connection, connection:
        assert connection.execute("UPDATE bodies SET body = ?", (pickle.dumps(Payload()),)).rowcount == 2
    assert project.same("script.py", "2").hits("block") == 0
    assert not (project.folder / "executed").exists()


def test_a_link_is_not_followed(project, database):
    precious = project.write("precious.txt", "keep")
    database.parent.mkdir()
    database.symlink_to(precious)
    assert "symbolic link" in project.same("script.py", "2").closing
    assert precious.read_text() == "keep"


def test_full_disk(project, database):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))\n"
    project.write("limited.py", limit + SCRIPT)
    assert "the cache failed" in project.same("limited.py", "20").closing
    assert 0 < project.same("script.py", "20").hits("block") < 20


def test_killed_while_writing(project, database):
    command = project.command("run", "--eager", "script.py", "100000")
    with subprocess.Popen(
        command, cwd=project.folder, env=project.environment, stdout=subprocess.PIPE
    ) as child:
        for _ in range(30):
            child.stdout.readline()
        child.send_signal(signal.SIGKILL)
    assert project.same("script.py", "60").hits("block") >= 30


def test_concurrent_processes(project, database):
    command = project.command("run", "--eager", "--quiet", "script.py", "40")
    children = [
        subprocess.Popen(
            command, cwd=project.folder, env=project.environment, stdout=subprocess.PIPE, text=True
        )
        for _ in range(3)
    ]
    assert {child.communicate()[0] for child in children} == {project.plain("script.py", "40").out}
    assert project.same("script.py", "40").hits("block") == 40


def test_info_and_clear(project, database):
    def cache(*words):
        return project.execute(project.command("cache", *words)).out

    assert "entries: 0" in cache("info")
    assert not database.parent.exists()
    project.run("--eager", "script.py", "3")
    other = project.write(".byheart_cache/notes.txt", "mine")
    assert "entries: 3" in cache("info") and "__main__:block" in cache("info", "--cache-dir", database.parent)
    assert "deleted 3 entries" in cache("clear")
    assert other.exists() and not database.exists()


def test_large_bodies_leave_no_file_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    folder = tmp_path / BODIES_FOLDER
    folder.mkdir()
    (folder / ("0" * 64)).write_text("from a process that was killed")
    with closing(Store(str(tmp_path), 4 * LARGE_BODY)) as store:
        for n in [*range(6), 5]:
            row = store.save(b"f", "f", b"%d" % n, b"head %d" % n, bytes([n]) * LARGE_BODY, 1)
            assert store.body(row) == bytes([n]) * LARGE_BODY
            assert len(list(folder.iterdir())) == store.usage()[0].entries <= 3
        store.forget(b"f")
        assert not folder.exists()
        store.save(b"f", "f", b"", b"", bytes(LARGE_BODY), 1)
        store.delete()
        assert not folder.exists()
        (tmp_path / "precious").mkdir()
        folder.symlink_to(tmp_path / "precious")
        assert store.save(b"f", "f", b"", b"", bytes(LARGE_BODY), 1) is None
        assert "symbolic link" in store.failure and not list(folder.iterdir())


def test_fetched_bodies_stay_within_the_memory_limit(project, database):
    ending = "from byheart.process import instrumenter; print(instrumenter().engine._memory < 2**19)"
    project.write("script.py", SCRIPT + "for n in range(60): block(n)\n" + ending)
    project.run("--eager", "script.py", "60")
    project.write("pyproject.toml", "[tool.byheart]\nmax-memory-mb = 0.5")
    outcome = project.run("--eager", "script.py", "60")
    assert (outcome.out.split()[-1], outcome.hits("block")) == ("True", 120)


def test_mocks_of_the_file_system_neither_see_it_nor_stop_it(project):
    script = """
    import contextlib
    from unittest import mock

    def small(): return [len("a")]
    def large(): return [bytes(400_000)]

    names = "close fstat getpid link listdir makedirs mkdir open rmdir stat unlink path.exists path.isdir"
    with contextlib.ExitStack() as stack:
        mocks = [stack.enter_context(mock.patch(f"os.{name}")) for name in names.split()]
        mocks.append(stack.enter_context(mock.patch("builtins.open", mock.mock_open(read_data="text"))))
        print(small(), len(large()[0]))
    print([one.mock_calls for one in mocks])
    """
    project.write("script.py", script)
    project.write("pyproject.toml", "[tool.byheart]\nlookahead = false")
    assert [project.same("script.py").hits("large") for _ in range(2)] == [0, 1]


@pytest.mark.parametrize("forks", [False, True])
def test_a_program_may_close_its_descriptor_and_reuse_the_number(project, forks):
    script = f"""
    import os
    def block(n): return [n]
    print(block(1), flush=True)
    if {forks} and os.fork():
        os._exit(os.wait()[1])
    os.closerange(3, 100)
    logs = [open(f"{{n}}.log", "w+") for n in range(4)]
    for log in logs:
        print(block(2), file=log)  # and only the end of the program flushes it
    """
    project.write("script.py", script)
    for _ in range(2):
        assert project.run("--eager", "script.py").behaviour == (0, ["[1]"], [])
        assert [(project.folder / f"{n}.log").read_text() for n in range(4)] == ["[2]\n"] * 4
    project.write("script.py", "def block(n): return [n]\nblock(1), block(2)")
    assert project.same("script.py").hits("block") == 2
