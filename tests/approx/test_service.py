import json
import random
import shutil
import sqlite3
import stat
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from byheart.approx import approximate, values, wire
from byheart.approx.entry import Entry, Scope
from byheart.approx.service.address import TcpAddress
from byheart.approx.service.sampling import speculation_importance, stratified
from byheart.approx.store import Store
from byheart.commands.group import run_command_line
from byheart.errors import InputError
from tests.approx.inputs import agreement, cluster_of, clustered, counted, picture, within
from tests.approx.servers import PATIENT, TOKEN, Service, eventually, serve_command

APP = """
import byheart.approx, sys

@byheart.approx.approximate(key="vector", service=True, seed=0, timeout=20)
def double(point):
    print("ran")
    return 2 * point[0]

print(double([21]))
"""

tens = approximate(lambda point: int(point[0] // 10), key="vector", name="tens")


def sharing(address, threshold=2, function=cluster_of, **options):
    return within(threshold, function, **({"service": address, "name": "f"} | PATIENT | options))


def teach(function, points):
    for point in points:
        function(point)
    function.flush()


def test_processes_share_results_across_a_restart_on_an_owner_only_socket(folder, monkeypatch):
    def run_app():
        return subprocess.run([sys.executable, "-c", APP], capture_output=True, text=True).stdout.split()

    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    home = folder / "byheart-service"
    with serve_command("--stats", folder / "stats.json") as (process, _):
        modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in (home, *home.iterdir())}
        assert modes["socket"] == 0o600
        assert not any(mode & 0o077 for mode in modes.values())
        assert run_app() == ["ran", "42"]
    assert process.returncode == 0
    assert not (home / "socket").exists()
    [counts] = json.loads((folder / "stats.json").read_text())["functions"].values()
    assert (counts["calls"], counts["recordings"]) == (1, 1)
    with serve_command("--port", 0) as (process, lines):
        assert "serving 1 entries" in lines[-1]
        assert "tcp://127.0.0.1:" in lines[-1]
        assert stat.S_IMODE((home / "token").stat().st_mode) == 0o600
        assert run_app() == ["42"]
        process.kill()
    with Service(home) as after_crash:
        assert after_crash.statistics()["entries"] == 1


def test_a_new_client_is_warmed_up_and_calibrated_by_what_others_computed(service):
    teach(counted(service=service.socket, client="first", **PATIENT), clustered(300))
    second = counted(service=service.socket, client="second", **PATIENT)
    alone = counted()
    assert agreement(second, clustered(40, 1)) == agreement(alone, clustered(40, 1)) == 1
    assert len(second.runs) < len(alone.runs) / 2


def test_a_miss_brings_back_neighbours_that_then_answer_locally(folder):
    with Service(folder) as service:
        teach(sharing(service.socket, 0.1, sum), [[x] for x in range(30)])
        second = sharing(service.socket, 0.1, sum, warm_up=0)
        assert second([0]) == 0
        assert second.statistics()["entries"] == 10
    assert second([9]) == 9
    assert not second.runs


def test_an_app_finds_a_value_by_whichever_key_type_it_uses(service):
    teach(sharing(service.socket, 0.05, lambda image: "scene", key=["thumbnail", "histogram"]), [picture(1)])
    assert sharing(service.socket, 0.05, key="histogram").lookup(picture(1)[:, ::-1]).value == "scene"
    assert sharing(service.socket, 0.05, key="hog").lookup(picture(1)) is None
    assert service.statistics()["entries"] == 1


def test_an_edited_function_and_other_arguments_share_nothing(service):
    def shared(function):
        options = {"key": "vector", "accuracy": None, "dropout": 0, "threshold": 1} | PATIENT
        return approximate(function, service=service.socket, **options)

    teach(shared(lambda point, unit="m": 1), [[0]])
    assert shared(lambda point, unit="m": 1).lookup([0]).value == 1
    assert shared(lambda point, unit="m": 1).lookup([0], "km") is None
    assert shared(lambda point, unit="m": 2).lookup([0]) is None


def test_what_is_not_plain_data_stays_in_the_process_and_says_so(service, caplog):
    function = sharing(service.socket, function=lambda point: range(3))
    teach(function, [[0], [0]])
    assert (len(function.runs), service.statistics()["entries"]) == (1, 0)
    assert "the result holds a range" in caplog.text


def test_tcp_needs_the_token(folder, monkeypatch, caplog):
    monkeypatch.setenv("BYHEART_TOKEN", TOKEN)
    with Service(folder, tcp=TcpAddress("127.0.0.1", 0)) as service:
        teach(sharing(service.address, function=sum), [[1]])
        assert sharing(service.address, token=None).lookup([1]).value == 1
        stranger = sharing(service.address, function=sum, token="not-the-right-token")
        teach(stranger, [[1], [9]])
        assert (len(stranger.runs), service.statistics()["entries"]) == (2, 1)
    assert caplog.text.count("wrong or missing token") == 1


def test_entries_expire_while_the_service_is_down(folder):
    with Service(folder) as service:
        teach(sharing(service.socket, function=sum, expiry=50), [[0]])
        teach(sharing(service.socket, function=sum, expiry=None), [[9]])
    with closing(sqlite3.connect(folder / "entries.sqlite")) as database, database:
        database.execute("UPDATE entries SET written_at_ns = written_at_ns - 60e9")
    with Service(folder) as service:
        assert [bool(sharing(service.socket).lookup([x])) for x in (0, 9)] == [False, True]


def test_warm_up_covers_rare_results_before_it_deepens_common_ones():
    results = [b"common"] * 900 + [b"usual"] * 90 + [b"rare"] * 3
    entries = [Entry(Scope("f"), {}, result, 1) for result in results]

    def sampled(count):
        chosen = stratified(entries, count, random.Random(0))
        assert len(set(chosen)) == len(chosen)
        return Counter(entry.payload for entry in chosen)

    assert sampled(15) == {b"common": 10, b"usual": 5}
    assert sampled(23) == {b"common": 10, b"usual": 10, b"rare": 3}
    assert sampled(123)[b"common"] > 90
    assert sampled(2000).total() == len(entries)


def test_speculation_prefers_popular_distant_and_disputed_places():
    store, scope = Store(2**20), Scope("f")
    for x in range(120):
        store.add(
            Entry(scope, {"key": np.float32([x])}, bytes([x % 2 if x < 20 else 2]), 1, hits=9 * (x > 99))
        )
    space = store.space(scope, "key")

    def importance(x):
        return speculation_importance(space.nearest(np.float32([x]), 10), space)

    assert importance(60.5) == 0
    assert importance(10.5) > 0.2
    assert importance(110.5) > 0.7
    assert importance(200) > importance(110.5)


@pytest.mark.parametrize("speculate", [True, False])
def test_the_service_computes_inputs_that_a_client_reused_for(folder, speculate):
    with Service(folder, speculate=(f"{__name__}:tens",)) as service:
        teach(sharing(service.socket, 0.1, tens.__wrapped__, name="tens"), [[0], [0.5]])
        bold = sharing(service.socket, 1e9, name="tens", warm_up=0, speculate=speculate)
        assert bold([10**6]) == 0
        bold.flush()
        eventually(lambda: service.statistics()["entries"] == 2 + speculate)
        hit = sharing(service.socket, 1, name="tens").lookup([10**6])
        assert (hit and hit.value) == (10**5 if speculate else None)


def test_a_second_service_or_a_foreign_file_is_refused_and_nothing_is_lost(service, folder):
    (folder / "notes").write_text("mine")
    for settings, message in [
        ({"directory": folder}, "another service is using"),
        ({"directory": folder / "b", "socket": service.socket}, "is in use"),
        ({"directory": folder / "b", "socket": folder / "notes"}, "is in use"),
        ({"directory": folder / "notes" / "b"}, "cannot write in"),
    ]:
        with pytest.raises(InputError, match=message), Service(**settings):
            pass
    assert (folder / "notes").read_text() == "mine"
    assert service.statistics()["entries"] == 0


def test_a_damaged_or_newer_database_is_left_alone(folder):
    path = folder / "entries.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    for content, message in (path.read_bytes(), "has format 99"), (b"junk" * 500, "is damaged"):
        path.write_bytes(content)
        with pytest.raises(InputError, match=message), Service(folder):
            pass
        assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--host", "127.0.0.1"], "add --port"),
        (["--speculate", "no_such_module:f"], "cannot import"),
        (["--speculate", "json:loads"], "decorate it"),
        (["--redis", "nonsense"], "cannot read the --redis URL"),
        (["--port", "0", "--token-file", "absent"], "cannot use the token file"),
        (["--stats", "absent/stats.json"], "cannot write"),
    ],
)
def test_bad_usage_is_one_line(folder, capsys, monkeypatch, arguments, message):
    monkeypatch.setattr(sys, "path", sys.path[:])
    assert run_command_line(["serve", "--dir", str(folder), *arguments]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


def test_speculation_goes_on_after_the_function_raises(folder, caplog):
    with Service(folder, speculate=(f"{__name__}:tens",)) as service:
        for arguments in (b"junk", values.encode(((), {})), values.encode((([25],), {}))):
            assert service.send(wire.Speculate("client", "tens", arguments))[0] == 200
        eventually(lambda: service.statistics()["entries"] == 1)
    assert caplog.text.count("speculating on tens raised") == 1


def test_entries_are_saved_while_the_service_runs(folder, monkeypatch):
    def entries_after_a_crash():
        with tempfile.TemporaryDirectory() as copy:
            for file in folder.glob("entries.sqlite*"):
                shutil.copy(file, copy)
            with Service(Path(copy)) as restarted:
                return restarted.statistics()["entries"]

    monkeypatch.setattr("byheart.approx.service.server.WRITE_EVERY_S", 0.01)
    with Service(folder) as service:
        teach(sharing(service.socket, function=sum), [[0]])
        eventually(entries_after_a_crash)
