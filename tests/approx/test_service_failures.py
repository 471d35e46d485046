import os
import pickle
import time

import numpy as np
import pytest

from byheart.approx import values, wire
from byheart.approx.service import remote
from tests.approx.inputs import within
from tests.approx.servers import PATIENT, Service, eventually, stub_server


def key(*numbers):
    return {"vector": np.array(numbers, "<f4").tobytes()}


def update(keys, value=None):
    record = wire.Record(os.urandom(16), "f", b"", keys, value or values.encode(1), 1, "someone")
    return wire.Update("someone", "f", [record])


def drip(connection):
    connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 100000\r\n\r\n")
    while True:
        connection.sendall(b"x")
        time.sleep(0.01)


def babble(connection):
    connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello")


def test_bad_requests_get_a_clear_error_and_the_service_stays_up(service):
    assert service.send(update(key(1, 2)))[0] == 200
    for (status, text), expected_status, message in [
        (service.send(wire.Lookup("c", "f", b"", key(1, 2, 3))), 400, "hold 2 numbers, not 3"),
        (service.send(update(key(1))), 400, "hold 2 numbers, not 1"),
        (service.send(wire.Lookup("c", "f", b"", key(1, np.nan))), 400, "NaN"),
        (service.send(wire.Lookup("c", "f", b"", {"vector": b"abc"})), 400, "multiple of 4"),
        (service.send(update(key(*range(20_000)))), 400, "1 to 16384 numbers"),
        (service.send(update(key(1, 2), pickle.dumps(len))), 400, "not in byheart's format"),
        (service.send(update(key(1, 2), bytes(2**20 + 1))), 400, "length <= 1048576"),
        (service.send(wire.WarmUp("c", "f", b"", -1)), 400, "count"),
        (service.send(wire.Speculate("c", "os:system", b"")), 400, "does not compute"),
        (service.request("/v1/lookup", b"\xc1 junk"), 400, "not a valid Lookup"),
        (service.request("/v1/update", bytes(9 * 2**20)), 413, "over 8 MiB"),
        (service.request("/v2/lookup", b""), 404, "version 1"),
    ]:
        assert (status, message in text.decode(), b"\n" in text) == (expected_status, True, False), text
    assert within(1, service=service.socket, name="f", **PATIENT).lookup([1, 2]).value == 1
    assert service.statistics()["entries"] == 1


def test_a_client_whose_keys_the_service_refuses_still_gets_its_results(service, caplog):
    service.send(update(key(1, 2)))
    function = within(1, sum, service=service.socket, name="f", warm_up=0, **PATIENT)
    assert function([1, 2, 3]) == 6
    assert "hold 2 numbers, not 3" in caplog.text


def test_warm_up_entries_of_another_shape_do_not_break_the_client(service):
    service.send(update(key(1, 2)))
    function = within(1, sum, service=service.socket, name="f", **PATIENT)
    assert function([1, 2, 3]) == function([1, 2, 3.1]) == 6


@pytest.mark.parametrize("answer", [lambda connection: None, drip, babble], ids=["silent", "slow", "junk"])
def test_a_failing_service_is_waited_for_once(folder, monkeypatch, caplog, answer):
    waits = []
    result = remote.futures.Future.result
    monkeypatch.setattr(remote.futures.Future, "result", lambda *args: waits.append(args[1]) or result(*args))
    monkeypatch.setattr(remote, "FIRST_RETRY_S", 0)
    with stub_server(folder / "socket", answer):
        function = within(0.5, sum, service=folder / "socket", timeout=0.05)
        assert [function([x // 2]) for x in range(40)] == [x // 2 for x in range(40)]
        function.flush()
    assert waits == [0.05]
    assert len(function.runs) == 20
    assert caplog.text.count("carrying on without it") == 1


def test_a_client_finds_a_service_that_starts_or_restarts_later(folder, monkeypatch):
    monkeypatch.setattr(remote, "FIRST_RETRY_S", 0)
    function = within(0.5, sum, service=folder / "socket", name="f", **PATIENT)
    assert function([0]) == 0
    with Service(folder) as service:
        service.send(update(key(7)))
        eventually(lambda: function.lookup([7]))
    with Service(folder) as service:
        service.send(update(key(9)))
        assert function.lookup([9]).value == 1


def test_a_value_that_breaks_agree_is_only_a_disagreement(service):
    service.send(update(key(0)))
    options = {"agree": lambda reused, fresh: reused[0] in fresh, "service": service.socket, "name": "f"}
    function = within(0.5, lambda point: ["cat"], **options, **PATIENT)
    assert function([1]) == ["cat"]
    assert "agree raised TypeError" in function.statistics()["refusals"]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_has_its_own_connection(service):
    function = within(0.5, sum, service=service.socket, **PATIENT)
    function([0])
    function.flush()
    if (child := os.fork()) == 0:
        try:
            function([5])
            function.flush()
        finally:
            os._exit(0)
    os.waitpid(child, 0)
    assert function.lookup([5]).value == 5


def test_a_socket_of_another_user_is_not_used(service, monkeypatch, caplog):
    service.send(update(key(0)))
    monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    assert within(0.5, service=service.socket, name="f", **PATIENT).lookup([0]) is None
    assert "belongs to another user" in caplog.text
