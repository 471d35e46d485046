from byheart.approx.trust import FORGIVEN_AFTER_S, Trust
from tests.approx.inputs import agreement, cluster_of, clustered, counted, within
from tests.approx.servers import PATIENT, Service


def vote(trust, voter, author, agreed, times=8):
    for _ in range(times):
        trust.vote(voter, author, agreed)


def test_a_client_that_keeps_lying_loses_trust_for_good_and_honest_ones_keep_it(folder):
    with Service(folder) as service:
        shared = {"service": service.socket, "name": "f"} | PATIENT
        liar = within(0, lambda point: cluster_of(point) + 100, client="liar", **shared)
        for point in clustered(40, 99):
            liar(point)
        liar.flush()
        for seed, name in enumerate(["first", "second"]):
            honest = counted(client=name, **shared)
            assert agreement(honest, clustered(600, seed)) >= 0.95
            assert honest.statistics()["hits"] > 100
            honest.flush()
        assert service.statistics()["distrusted"] == ["liar"]
    with Service(folder) as service:
        newcomer = within(2, client="third", **shared)
        assert agreement(newcomer, clustered(40, 99)) == 1
        assert not newcomer.runs


def test_one_voice_bars_an_author_only_for_itself():
    trust = Trust()
    vote(trust, "a", "author", False, times=7)
    assert trust.trusts("a", "author")
    vote(trust, "a", "author", False, times=500)
    assert (trust.trusts("a", "author"), trust.trusts("z", "author")) == (False, True)
    vote(trust, "b", "author", False)
    assert not trust.trusts("z", "author")
    vote(trust, "author", "author", True)
    vote(trust, "c", "author", True)
    assert (trust.trusts("c", "author"), trust.trusts("z", "author")) == (True, False)


def test_a_good_record_is_no_shield_and_a_bad_one_is_forgiven():
    now = 0
    trust = Trust(lambda: now)
    vote(trust, "a", "author", True, times=1000)
    vote(trust, "a", "author", False, times=16)
    assert not trust.trusts("a", "author")
    now += FORGIVEN_AFTER_S
    assert trust.trusts("a", "author")
