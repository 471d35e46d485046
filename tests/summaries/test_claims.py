"""Summaries hold for the real methods: whenever the runtime would hit, the call does what it did before."""

import pytest

from byheart.analyzer.dalvik import summaries
from tests.summaries import claims

CALLS = 4

# A class, a wrong line for it, and what must be noticed.
WRONG = [
    ("java/util/Arrays", "sort(int[]) -> read:1", "changes operand 1"),
    ("java/util/Arrays", "sort(long[]) -> fill:1", "a hit leaves operand 1"),
    ("java/util/Arrays", "hashCode(int[]) -> length:1", "more of operand 1"),
    ("java/util/Arrays", "fill(int[],int,int,int) -> fillSpan:1,2,2", "a hit leaves operand 1"),
    ("java/util/Arrays", "toString(Object[]) -> read:1", "calls back|more of operand|another result"),
    ("java/lang/String", "valueOf(char[],int,int) -> readSpan:1,2,3", "more of operand 1"),
    ("java/lang/String", "valueOf(Object)", "calls back|more of operand|another result"),
    ("java/lang/String", "toUpperCase()", "default locale"),
    ("java/lang/String", "format(String,Object[]) -> values:2 format:1", "format locale"),
    ("java/lang/StringBuilder", "reverse -> append:0", "a hit leaves operand 0"),
    ("java/lang/StringBuilder", "substring(int) -> read:0 returns-this", "does not return its receiver"),
    ("java/lang/Math", "random", "another result"),
    ("java/util/List", "lastIndexOf(Object) -> size:0 key:1", "more of operand 0"),
    ("java/util/Map", "containsValue(Object) -> has:0,1", "more of operand 0"),
    ("java/util/HashSet", "<init>(Collection) -> read:1", "calls back|more of operand|another result"),
    ("java/util/List", "sort(Comparator) -> write:0", "calls back compare"),
    ("java/util/Collection", "remove(Object) -> remove:0,1", "calls back equals"),
    ("java/util/OptionalInt", "empty", "shared object"),
    ("java/util/TimeZone", "getDefault", "time zone"),
    ("java/io/ByteArrayInputStream", "<init>(byte[]) -> length:1", "more of operand 1"),
    ("java/io/BufferedReader", "<init>(Reader)", "more of operand 1"),
    ("android/graphics/Rect", "offset(int,int) -> fields:0", "changes operand 0"),
]


def test_every_summary_holds():
    tried = claims.lines(summaries.table())
    findings = claims.try_out(tried, CALLS)
    assert findings.keys() == tried.keys()
    wrong = [f"{name} {found.fault}" for name, found in findings.items() if found.fault]
    assert not wrong, "\n".join(wrong)
    assert [name for name, found in findings.items() if not found.returned] == []


@pytest.fixture(scope="module")
def faults():
    """What is found for each wrong line, all in one JVM."""
    tried = {}
    for owner, line, _ in WRONG:
        table = summaries.parse(f"[{owner}]\n{line}")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(summaries, "table", lambda table=table: table)
            (tried[line],) = claims.lines(table).items()
    findings = claims.try_out(dict(tried.values()), 40)
    return {line: findings[name].fault for line, (name, _) in tried.items()}


@pytest.mark.parametrize(("line", "fault"), [wrong[1:] for wrong in WRONG])
def test_a_wrong_summary_is_caught(faults, line, fault):
    assert any(wanted in faults[line] for wanted in fault.split("|")), faults[line]
