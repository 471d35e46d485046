"""`byheart check` on apps: its options, output and exit status."""

import json
import shutil

import pytest

from byheart.commands.group import run_command_line
from tests.replay_android.pairs import version
from tests.support.public_apps import SAMPLE_APK


def check(*arguments):
    return run_command_line(["check", *map(str, arguments)])


def test_difference_gives_status_1_and_json(tmp_path, capsys):
    report = tmp_path / "check.json"
    status = check(
        version(0), "--main", "Arguments", "--rewritten", version(1), "--json", report, "a b", "--", "-c"
    )
    assert status == 1
    assert r'original  "[a b, -c]1\n"' in capsys.readouterr().out
    found = json.loads(report.read_text())
    assert (found["same"], found["differences"][0]["memoized"]) == (False, r'"[a b, -c]2\n"')


def test_json_on_standard_output_stands_alone(capsys):
    assert check("--json", "-", version(0), "--main", "Output", "--rewritten", version(0)) == 0
    assert json.loads(capsys.readouterr().out)["checked"] == ["Output"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.apk"], "missing.apk"),
        ([SAMPLE_APK, "--activity", "Nothing*"], "org.byheart.sample.SearchActivity"),
        ([SAMPLE_APK, "extra"], "--main"),
        ([SAMPLE_APK, "--main", "M", "--steps", "3"], "--steps applies to activities"),
        ([SAMPLE_APK, "--rewritten", SAMPLE_APK, "--eager"], "--eager has no effect"),
        ([SAMPLE_APK, "--json", SAMPLE_APK], "would overwrite"),
        ([SAMPLE_APK, "--json", "no/such/folder.json"], "Cannot write"),
        (["--seed", "1", "script.py"], "--seed applies only to Android apps"),
    ],
)
def test_bad_usage_is_one_line(arguments, message, capsys):
    assert check(*arguments) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "has no activities"),
        (["--main", "Absent"], "Cannot start Absent"),
        (["--main", "Node"], "Cannot start Node"),
    ],
)
def test_code_without_a_way_in_is_refused(options, message, capsys):
    assert check(version(0), "--rewritten", version(0), *options) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]


def test_missing_tool_says_what_to_install(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    assert check(SAMPLE_APK) == 2
    assert "apt install default-jdk-headless" in capsys.readouterr().err


def test_app_is_known_by_its_content_and_quiet_success_is_silent(tmp_path, capsys):
    app = shutil.copy(version(0), tmp_path / "download")
    assert check(app, "--main", "Output", "--rewritten", app, "--quiet") == 0
    assert capsys.readouterr() == ("", "")


def test_folder_of_splits_is_refused_with_advice(tmp_path, capsys):
    shutil.copy(SAMPLE_APK, tmp_path / "base.apk")
    assert check(tmp_path) == 2
    assert "universal APK" in capsys.readouterr().err
