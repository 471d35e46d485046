from textwrap import dedent

import pytest

from byheart.replay.python import check_python


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working directory, with a signing key of its own and none of the user's settings."""
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    return tmp_path / "project"


@pytest.fixture
def check(folder):
    def check(source, *arguments, eager=True):
        (folder / "program.py").write_text(dedent(source))
        return check_python("program.py", list(arguments), module=False, eager=eager)

    return check


@pytest.fixture
def seed_fault(tmp_path, monkeypatch):
    """Makes every Python that starts from now on break its own byheart, with a function of faults.py."""

    def seed_fault(name):
        (tmp_path / "site").mkdir()
        faults = __file__.replace("conftest.py", "faults.py")
        (tmp_path / "site" / "sitecustomize.py").write_text(
            f"import runpy\nrunpy.run_path({faults!r})[{name!r}]()\n"
        )
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))

    return seed_fault
