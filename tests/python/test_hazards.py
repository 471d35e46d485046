"""Each family of hazards is a program that prints what it observes, and must print the same when memoized.

A function marked `# hits` must have been reused, and one marked `# refused: TEXT` refused for that reason.
"""

import re
from pathlib import Path

import pytest

from tests.python.support import CURRENT
from tests.support.pythons import VERSIONS

PROGRAMS = Path(__file__).parent / "programs"
NEED_LIBRARIES = ("arrays", "frames")
CASES = [
    (path.stem, version)
    for path in sorted(PROGRAMS.glob("*.py"))
    for version in ((CURRENT,) if path.stem in NEED_LIBRARIES else VERSIONS)
]


@pytest.mark.parametrize(("family", "version"), CASES)
def test_behaves_as_the_original(project, family, version):
    source = (PROGRAMS / f"{family}.py").read_text()
    project.write("program.py", source)
    expected = project.plain("program.py", version=version)
    assert expected.status == 0, expected.err

    first = project.run("--eager", "program.py", version=version)
    assert first.behaviour == expected.behaviour
    marks = re.findall(r"def (\w+)\(.*# (hits|refused: .*)", source)
    assert any(mark == "hits" for _, mark in marks)
    unmet = {}
    for name, mark in marks:
        found = [counts for full, counts in first.functions.items() if re.search(rf"[:.]{name}$", full)]
        reasons = " ".join(reason for counts in found for reason in counts["refusals"])
        if not (
            any(c["hits"] for c in found) if mark == "hits" else mark.removeprefix("refused: ") in reasons
        ):
            unmet[name] = str([(c["refusals"], c["miss_reads"]) for c in found])
    assert not unmet, str(unmet)
    assert "could not follow" not in str(first.functions)

    from_disk = project.run("--eager", "program.py", version=version)
    assert from_disk.behaviour == expected.behaviour
    assert from_disk.total("recordings") < first.total("recordings")
