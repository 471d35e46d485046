import contextlib

import pytest

from byheart.approx.peers import EXCHANGED
from byheart.errors import InputError
from tests.approx.inputs import within
from tests.approx.servers import PATIENT, eventually


@pytest.fixture
def device():
    with contextlib.ExitStack() as stack:

        def start(client, positions, **options):
            function = within(0.1, sum, **({"name": "f", "client": client} | PATIENT | options))
            for position in positions:
                function([position])
            return function, stack.enter_context(function.peers())

        yield start


def from_peers(function):
    return function.statistics()["from_peers"]


def test_peers_exchange_entries_once_the_signal_has_risen_three_times(device):
    (here, near), (there, far) = device("here", [1, 2]), device("there", [7, 8, 9])
    assert far.address.startswith("tcp://127.0.0.1:")
    assert [near.signal(far.address, dbm) for dbm in (-70, -60, -75, -72, -65)] == [0, 0, 0, 0, 3]
    eventually(lambda: from_peers(there) == 2)
    assert (here([8.05]), there([1.05])) == (8, 1)
    assert (len(here.runs), len(there.runs)) == (2, 3)


@pytest.mark.parametrize(
    ("asker", "peer", "received"),
    [
        ({"steps": 3}, {}, (1, 0)),
        ({}, {"steps": 3}, (0, 1)),
        ({"steps": 3, "heading": 0}, {"steps": 3, "heading": 170}, (1, 1)),
        ({"steps": 3, "heading": 350}, {"steps": 3, "heading": 10}, (1, 0)),
    ],
    ids=["walks up", "is walked up to", "head on", "catches up"],
)
def test_motion_decides_who_gives(device, monkeypatch, asker, peer, received):
    monkeypatch.setattr("byheart.approx.peers.MOVING_FOR_S", 1000)
    (here, near), (there, far) = device("here", [1]), device("there", [2])
    here.move(**asker)
    there.move(**peer)
    near.approaching(far.address)
    near.warm_up({far.address: 0} if received[0] else {})  # queued behind anything that was given
    eventually(lambda: (from_peers(here), from_peers(there)) == received)


def test_the_best_entries_are_the_ones_given(device):
    (here, near), (there, far) = device("here", []), device("there", range(2 * EXCHANGED))
    there([0])
    assert near.approaching(far.address) == EXCHANGED
    assert here.lookup([0])
    assert not here.lookup([1])


def test_peers_entries_have_their_own_partition_until_they_are_used(device):
    (here, near), (_, far) = device("here", range(-12, 0), max_bytes=8000), device("there", range(40))
    near.approaching(far.address)
    assert from_peers(here) == 3
    assert all(here.lookup([position]) for position in range(-12, 0))
    assert here.lookup([39])
    assert from_peers(here) == 2


def test_warm_up_asks_more_of_nearer_peers(device):
    here, near = device("here", [])
    close, distant = device("close", range(80))[1], device("distant", range(100, 180))[1]
    assert near.warm_up({close.address: -50, distant.address: -60}) == EXCHANGED
    assert sum(bool(here.lookup([position])) for position in range(80)) == 49


def test_a_stranger_another_function_and_a_peer_that_left_give_nothing(device):
    here, near = device("here", [1])
    stranger, other, gone = (
        device("stranger", [2], token="some-other-token-entirely"),
        device("other", [2], name="g"),
        device("gone", [2]),
    )
    gone[1].close()
    for function, end in (stranger, other, gone):
        assert near.approaching(end.address) == from_peers(function) == 0
    assert any("token" in reason for reason in here.statistics()["refusals"])


def test_peers_need_a_token_and_a_free_port(device):
    with pytest.raises(InputError, match="needs a token"):
        within(1).peers()
    function, end = device("here", [])
    with pytest.raises(InputError, match="cannot listen"):
        function.peers(port=int(end.address.rsplit(":")[-1]))
