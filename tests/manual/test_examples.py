"""The examples in the README and the docs run, and their links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

from byheart.commands.group import byheart
from byheart.javatools.translate import dex_files
from tests.apk.apps import PASSWORD
from tests.rewrite.programs import framework
from tests.support.public_apps import SAMPLE_APK

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCRIPT = "def squares(n):\n    return sum(i * i for i in range(n))\n\n\nprint(squares(99), squares(99))\n"

# What the Python examples take for granted.
GIVEN = '''
import byheart
from pathlib import Path
tmp_path = Path()
source = """public class Main {
    static int slow(int n) { return n * n; }
    public static void main(String[] arguments) { System.out.println(slow(3) + slow(3)); }
}"""
'''
# These never end, name other machines or take minutes. They have their own tests, and are only parsed here.
NOT_RUN = re.compile(r"byheart serve|tcp://|redis://|byheart check \S+\.(apk|jar)")


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [
        (page.name, block) for page in PAGES for block in pattern.findall(page.read_text(encoding="utf-8"))
    ]


def commands():
    lines = (line for _, block in blocks("sh") for line in block.splitlines())
    # Brackets mark optional parts.
    plain = (shlex.join(shlex.split(re.sub(r"\[.*\]", "", line), comments=True)) for line in lines)
    return sorted({line for line in plain if line.startswith(("byheart ", "pytest "))})


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A folder with the files that the examples name."""
    folder = tmp_path_factory.mktemp("project")
    files = dict.fromkeys(("script.py", "report.py", "package/tool.py"), SCRIPT)
    files |= {"package/__init__.py": "", "input.csv": "a,b\n", "stats.json": '{"functions": {}}'}
    files["test_script.py"] = (
        "from script import squares\n\n\ndef test_squares():\n    assert squares(3) == 5\n"
    )
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    (folder / "apks").mkdir()
    for name in ("app.apk", "apks/sample.apk"):
        shutil.copy(SAMPLE_APK, folder / name)
    shutil.copy(framework(), folder / "framework.jar")
    (folder / "classes.dex").write_bytes(dex_files(SAMPLE_APK)[0])
    key = ["-alias", "release", "-keyalg", "EC", "-dname", "CN=release", "-keypass", PASSWORD]
    store = ["-keystore", folder / "release.jks", "-storetype", "JKS", "-storepass", PASSWORD]
    subprocess.run(["keytool", "-genkeypair", *store, *key], check=True, capture_output=True)
    return folder


def run_in(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "XDG_STATE_HOME": str(folder / "state")}
    options = {"cwd": folder, "env": environment, "input": f"{PASSWORD}\n", "text": True, "timeout": 600}
    done = subprocess.run([sys.executable, *arguments], capture_output=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("command", commands())
def test_a_command(command, project):
    program, *arguments = shlex.split(command)
    if NOT_RUN.search(command):
        parent = click.Context(byheart)
        byheart.get_command(parent, arguments[0]).make_context(arguments[0], arguments[1:], parent)
    else:
        run_in(project, "-m", program, *arguments)


@pytest.mark.parametrize(("page", "code"), blocks("python"), ids=[page for page, _ in blocks("python")])
def test_a_python_example(page, code, project):
    compile(code, page, "exec")
    if not NOT_RUN.search(code):
        (project / "example.py").write_text(GIVEN + code, encoding="utf-8")
        run_in(project, "example.py")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
