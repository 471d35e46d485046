"""`byheart run` is `python`, and one more line."""

import re
import signal
import subprocess
import zipfile

import pytest

from byheart import settings
from byheart.errors import InputError
from tests.support.pythons import VERSIONS

INTROSPECTS = """
import sys
import __main__
def square(x):
    return x * x
def deepest(n):
    try:
        return deepest(n + 1)
    except RecursionError:
        return n
print(square(2), square(2), sys.argv, sys.path[0], __name__, __file__)
print(__package__, __spec__ and __spec__.name)
print(__main__.square is square, sorted(globals()), type(__loader__).__name__, sys.stdin.read(), deepest(0))
"""
SQUARES = "def square(x):\n    return x * x\nprint(square(2), square(2), 'é')\n"


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    "words", [["tool/script.py"], ["-m", "tool.script"], ["-m", "tool"], ["tool"]], ids=" ".join
)
def test_sees_what_python_shows(project, words, version):
    project.write("tool/script.py", INTROSPECTS)
    project.write("tool/__main__.py", INTROSPECTS)
    outcome = project.same(*words, "--eager", "-m", "a b", stdin="input", version=version)
    assert outcome.hits("square") == 1
    assert re.fullmatch(r"1 hit in \d+ calls, \d+\.\d\d s saved\n", outcome.closing)


def test_archive_and_standard_input(project):
    with zipfile.ZipFile(project.folder / "app.pyz", "w") as archive:
        archive.writestr("__main__.py", SQUARES)
    assert project.same("app.pyz").hits("square")
    assert project.same("-", stdin=SQUARES).hits("square")


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf" + SQUARES.encode(),
        SQUARES.replace("\n", "\r\n").encode(),
        b"# coding: latin-1\n" + SQUARES.encode("latin-1"),
    ],
    ids=["BOM", "CRLF", "coding line"],
)
def test_encodings_and_odd_paths(project, content):
    project.write("naïve 目录/a script.py", content)
    project.write(
        "naïve 目录/pyproject.toml", b'\xef\xbb\xbf[tool.byheart]\r\ncache-dir = "cach\xc3\xa9"\r\n'
    )
    assert project.same("naïve 目录/a script.py").hits("square") == 1
    assert (project.folder / "naïve 目录/caché").is_dir()


@pytest.mark.parametrize(
    "ending",
    [
        "raise SystemExit(7)",
        "raise SystemExit('message')",
        "def fail(x):\n    return 1 / x\nfail(0)",
        "def (",
        "import sys; sys.excepthook = lambda *error: print(error[0], error[2].tb_lineno); 1 / 0",
        "import atexit, threading; atexit.register(print, 'last'); threading.Timer(0.05, print, 'x').start()",
    ],
)
def test_ends_as_python_does(project, ending):
    project.write("script.py", SQUARES + ending)
    project.same("script.py")


def test_ctrl_c(project):
    project.write(
        "script.py", "import time\ndef wait():\n    print(flush=True)\n    time.sleep(60)\nwait()\n"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    command = project.command("run", "script.py")
    with subprocess.Popen(command, cwd=project.folder, env=project.environment, **pipes, **restore) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        errors = child.communicate()[1]
    assert child.returncode == -signal.SIGINT
    assert re.findall(r'File "(.*)"', errors) == [str(project.folder / "script.py")] * 2
    assert "KeyboardInterrupt\nbyheart: " in errors


def test_child_processes(project):
    project.write(
        "script.py",
        """
        import multiprocessing, os, sys
        def square(x):
            return [x * x]
        if __name__ == "__main__":
            print(square(2), square(2), flush=True)
            for method in ("fork", "spawn"):
                with multiprocessing.get_context(method).Pool(1) as pool:
                    print(pool.map(square, [2, 3, 3]), flush=True)
            if not os.fork():
                sys.exit()
            os.wait()
        """,
    )
    assert project.same("script.py").hits("square") == 1


def test_functions_sent_by_value_run_elsewhere(project):
    project.write(
        "script.py",
        """
        import pickle, subprocess, sys, types
        def square(x):
            return x * x
        def unused(x):
            return x + 1
        print([square(3) for _ in range(3)])
        for function in (square, unused):
            constants = [None if isinstance(c, types.CodeType) else c for c in function.__code__.co_consts]
            pairs = zip(function.__code__.co_consts, pickle.loads(pickle.dumps(constants)))
            kept = [old if new is None else new for old, new in pairs]
            print(types.FunctionType(function.__code__.replace(co_consts=tuple(kept)), {})(4))
        """,
    )
    assert project.same("script.py").hits("square") == 2


def test_disabled(project):
    project.write("script.py", SQUARES + "print(len(square.__code__.co_code))")
    outcome = project.same("script.py", env={"BYHEART_DISABLE": "1"})
    assert (outcome.functions, outcome.closing) == ({}, "")


def test_unsupported_version_runs_plainly_with_one_warning(project):
    project.write("script.py", SQUARES)
    command = project.command("run", "script.py")
    command[2] = "import byheart.settings; byheart.settings.SUPPORTED = ();" + command[2]
    outcome = project.execute(command)
    assert (outcome.status, outcome.out) == (0, "4 4 é\n")
    assert re.fullmatch(r"byheart: warning: memoization needs CPython .*\n", outcome.err)


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["missing.py"],
        ["-m", "missing"],
        ["--stats", "no/where", "a.py"],
        ["--stats", "a.py", "a.py"],
        ["--fast", "a.py"],
        ["."],
    ],
)
def test_bad_usage_is_one_line(project, words):
    project.write("a.py", "print(1)")
    outcome = project.execute(project.command("run", *words))
    assert (outcome.status, outcome.out) == (2, "")
    assert re.fullmatch(r"byheart: .*\n", outcome.err)


def test_settings_choose_functions(project):
    project.write("pyproject.toml", '[tool.byheart]\neager = true\npersist = false\nexclude = ["*:cube"]\n')
    project.write("script.py", SQUARES + "def cube(x):\n    return x**3\nprint(cube(2), cube(2))")
    assert list(project.same("script.py", eager=False).functions) == ["__main__:square"]
    assert not (project.folder / ".byheart_cache").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed = 1", "no setting"),
        ("eager = 1", "true or false"),
        ("max-disk-mb = -1", "number"),
        ("= =", "TOML"),
    ],
)
def test_bad_settings(tmp_path, text, message):
    (tmp_path / "pyproject.toml").write_text(f"[tool.byheart]\n{text}\n")
    with pytest.raises(InputError, match=message):
        settings.load(str(tmp_path))
