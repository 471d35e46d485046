"""The tools cache, and how Maven is asked."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from byheart.errors import InputError
from byheart.javatools import maven
from byheart.javatools.cache import cached

# Stands in for Maven: notes whether Google's repository was given, and needs it for one group.
FAKE_MAVEN = """#!/bin/sh
if grep -q '<id>google' pom.xml; then echo google; else echo plain; fi >> "$0.log"
if grep -q absent pom.xml || { grep -q androidx pom.xml && ! grep -q '<id>google' pom.xml; }; then
    echo '[ERROR] Could not resolve dependencies'; exit 1
fi
touch library.jar
"""


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BYHEART_TOOLS_DIR", str(tmp_path / "tools"))


@pytest.fixture
def maven_log(tmp_path, monkeypatch):
    (tmp_path / "mvn").write_text(FAKE_MAVEN)
    (tmp_path / "mvn").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    return tmp_path / "mvn.log"


def test_concurrent_requests_build_once():
    builds = []

    def build(folder):
        builds.append(folder)
        time.sleep(0.05)
        (folder / "done").touch()

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda _: (cached("kind", ["key"], build) / "done").exists(), range(4)))
    assert len(builds) == 1


def test_failed_build_leaves_nothing_behind():
    def fail(folder):
        (folder / "half").touch()
        raise RuntimeError

    with pytest.raises(RuntimeError):
        cached("kind", ["key"], fail)
    assert list(cached("kind", ["key"], lambda folder: None).iterdir()) == []


def test_file_stands_for_its_contents(tmp_path):
    def entry(name, text):
        (tmp_path / name).write_text(text)
        return cached("kind", [tmp_path / name], lambda folder: None)

    assert entry("a", "one") == entry("b", "one") != entry("a", "two")


def test_entry_unused_for_a_month_is_removed():
    old, used = (cached("kind", [key], lambda folder: None) for key in ("old", "used"))
    for folder in (old, used):
        os.utime(folder, (0, 0))
    cached("kind", ["used"], lambda folder: None)
    cached("kind", ["new"], lambda folder: None)
    assert (old.exists(), used.exists()) == (False, True)


def test_unusable_cache_folder_is_explained(tmp_path):
    (tmp_path / "tools").touch()
    with pytest.raises(InputError, match="BYHEART_TOOLS_DIR"):
        cached("kind", ["key"], lambda folder: None)


@pytest.mark.parametrize(
    ("group", "attempts"), [("org.example", ["plain"]), ("androidx", ["plain", "google"])]
)
def test_googles_repository_is_added_only_when_needed(maven_log, group, attempts):
    for _ in range(2):
        assert maven.artifact(f"{group}:library:1").name == "library.jar"
    assert maven_log.read_text().split() == attempts


def test_failed_download_is_one_line(maven_log):
    with pytest.raises(InputError, match=r"^mvn failed: \[ERROR\] Could not resolve dependencies"):
        maven.artifact("absent:library:1")
