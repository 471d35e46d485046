import tempfile
from pathlib import Path

import pytest

from tests.approx.servers import Service


@pytest.fixture(autouse=True)
def _own_settings(monkeypatch):
    for name in ("BYHEART_SERVICE", "BYHEART_TOKEN", "BYHEART_REDIS", "BYHEART_SECRET"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def folder():
    """Shorter than tmp_path, because a socket's path is limited to about 100 bytes."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


@pytest.fixture
def service(folder):
    with Service(folder) as running:
        yield running
