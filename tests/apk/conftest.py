import pytest


@pytest.fixture(scope="session")
def generated_key(tmp_path_factory):
    return tmp_path_factory.mktemp("key") / "signing-key.pem"


@pytest.fixture(autouse=True)
def key_outside_home(monkeypatch, generated_key):
    monkeypatch.setenv("BYHEART_SIGNING_KEY", str(generated_key))
