import pickle
from contextlib import closing

import redis

from byheart.approx.service.fleet import STREAM
from tests.approx.inputs import within
from tests.approx.servers import PATIENT, Service, eventually, redis_server


def client(service, **options):
    return within(0.5, sum, service=service.socket, name="f", **PATIENT, **options)


def test_instances_share_entries_and_a_late_one_catches_up(folder):
    with redis_server(folder) as url:
        with closing(redis.Redis.from_url(url)) as other_program:
            other_program.xadd(STREAM, {"update": pickle.dumps(len)})
            other_program.xadd(STREAM, {"unrelated": "field"})
        with Service(folder / "a", redis=url) as first, Service(folder / "b", redis=url) as second:
            client(first)([1])
            client(second)([2])
            eventually(lambda: first.statistics()["entries"] == second.statistics()["entries"] == 2)
            assert client(second).lookup([1.1]).value == 1
        with Service(folder / "c", redis=url) as late:
            eventually(lambda: late.statistics()["entries"] == 2)


def test_a_service_works_while_redis_is_down_and_shares_once_it_is_up(folder, caplog):
    url = f"unix://{folder}/redis.sock"
    with Service(folder / "a", redis=url) as first, Service(folder / "b", redis=url) as second:
        function = client(first)
        function([1])
        function.flush()
        assert client(first).lookup([1]).value == 1
        eventually(lambda: "Redis is unavailable" in caplog.text)
        with redis_server(folder):
            eventually(lambda: second.statistics()["entries"] == 1)
