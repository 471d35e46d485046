"""`byheart rewrite` as a user meets it: its report, and its answer to bad input."""

import json
import os
import pty
import subprocess
import sys
import termios
import zipfile
from importlib.metadata import version

import pytest

from tests.apk import apps
from tests.rewrite.programs import TOTAL, byheart, shop
from tests.support.public_apps import SAMPLE_APK


def test_it_reports_what_it_did(tmp_path):
    done = byheart("rewrite", shop(), "-o", tmp_path / "fast.jar", "--json", tmp_path / "report.json")
    report = json.loads((tmp_path / "report.json").read_text())
    assert (done.returncode, done.stderr) == (0, "")
    assert f"2 of {report['methods']} methods memoized" in done.stdout
    assert (report["version"], report["rejected"]) == (1, {})
    assert TOTAL in report["memoized"]
    assert sum(report["verdicts"].values()) == report["methods"]


def test_the_same_input_and_key_give_the_same_bytes(tmp_path, monkeypatch):
    for seed in ("1", "2"):
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        done = byheart("rewrite", SAMPLE_APK, "-o", tmp_path / f"{seed}.apk", "--quiet")
        assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert (tmp_path / "1.apk").read_bytes() == (tmp_path / "2.apk").read_bytes()


def test_a_terminal_gets_a_progress_bar(tmp_path):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "byheart", "rewrite", shop(), "-o", tmp_path / "fast.jar"]
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run(command, stderr=terminal, stdout=subprocess.DEVNULL, check=True)
    shown = os.read(screen, 1 << 16).decode()
    assert "analyzing" in shown
    assert "instrumenting" in shown


def with_corrupt_dex():
    files = apps.entries(SAMPLE_APK)
    dex = bytearray(files["classes.dex"])
    dex[len(dex) // 2] ^= 0xFF
    return apps.zipped({**files, "classes.dex": bytes(dex)})


BAD_APPS = {
    "empty": (lambda: b"", "empty"),
    "truncated": (lambda: SAMPLE_APK.read_bytes()[:5000], "truncated|cut"),
    "not Android": (lambda: b"just some text\n" * 20, "not an"),
    "corrupt DEX": (with_corrupt_dex, "classes.dex"),
}


def refused(folder, *arguments):
    """Runs a rewrite that must fail cleanly, and gives its one line."""
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = byheart("rewrite", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    (line,) = done.stderr.splitlines()
    return line


@pytest.mark.parametrize("kind", BAD_APPS)
def test_a_bad_app(tmp_path, kind):
    contents, cause = BAD_APPS[kind]
    app = apps.write(tmp_path / "app.apk", contents())
    line = refused(tmp_path, app, "-o", tmp_path / "fast.apk")
    assert any(word in line for word in cause.split("|")), line


def test_a_missing_app(tmp_path):
    assert "app.apk" in refused(tmp_path, tmp_path / "app.apk", "-o", tmp_path / "fast.apk")


def test_an_app_that_is_already_rewritten(tmp_path):
    assert byheart("rewrite", SAMPLE_APK, "-o", tmp_path / "once.apk").returncode == 0
    assert zipfile.is_zipfile(tmp_path / "once.apk")
    assert "already" in refused(tmp_path, tmp_path / "once.apk", "-o", tmp_path / "twice.apk")


def test_a_wrong_keystore_password(tmp_path):
    signing = ("--ks", apps.keystore("PKCS12"), "--ks-pass", "pass:wrong")
    assert "password" in refused(tmp_path, SAMPLE_APK, "-o", tmp_path / "fast.apk", *signing)


@pytest.mark.parametrize("option", ["-o", "--json"])
def test_an_unwritable_output(tmp_path, option):
    outputs = {"-o": tmp_path / "fast.apk", option: tmp_path / "absent" / "file"}
    assert "cannot write" in refused(
        tmp_path, SAMPLE_APK, *(part for pair in outputs.items() for part in pair)
    )


def test_a_report_that_would_replace_the_output(tmp_path):
    assert "--json" in refused(tmp_path, SAMPLE_APK, "-o", tmp_path / "out", "--json", tmp_path / "out")


@pytest.mark.parametrize("output", ["-o", "--json"])
@pytest.mark.parametrize("option", ["--ks", "--profile", "--mapping"])
def test_an_output_that_would_replace_another_input(tmp_path, option, output):
    kept = apps.write(tmp_path / "kept", b"the only copy")
    files = {"-o": tmp_path / "fast.apk", output: kept, option: kept}
    line = refused(tmp_path, SAMPLE_APK, *(part for pair in files.items() for part in pair))
    assert "another of this command's files" in line


@pytest.mark.parametrize("text", ["", "[]", '{"functions": {"f": 1}}', "[" * 100_000], ids=range(4))
def test_a_profile_that_is_no_statistics_file(tmp_path, text):
    (tmp_path / "stats.json").write_text(text)
    line = refused(tmp_path, SAMPLE_APK, "-o", tmp_path / "fast.apk", "--profile", tmp_path / "stats.json")
    assert "not a statistics file" in line


@pytest.mark.parametrize("command", ["rewrite", "analyze", "explain", "run", "check", "cache", "serve"])
def test_every_help_has_an_example(command):
    done = byheart(command, "--help")
    assert done.returncode == 0
    assert f"byheart {command} " in done.stdout.partition("Example")[2]


@pytest.mark.parametrize("words", [[], ["cache"]])
def test_a_group_by_itself_shows_its_help(words):
    done = byheart(*words)
    assert (done.returncode, done.stdout) == (0, byheart(*words, "--help").stdout)


def test_a_mistyped_command_gets_a_suggestion():
    done = byheart("rewirte", "app.apk")
    assert done.returncode == 2
    assert "Did you mean `rewrite`?" in done.stderr


def test_the_shell_can_complete_commands(monkeypatch):
    monkeypatch.setenv("_BYHEART_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", "byheart rew")
    monkeypatch.setenv("COMP_CWORD", "1")
    assert byheart().stdout == "plain,rewrite\n"


def test_the_version_is_the_package_s():
    assert byheart("--version").stdout == f"byheart {version('byheart')}\n"
