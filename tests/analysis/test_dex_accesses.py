import pytest

from tests.analysis.fixtures import findings_of, java_fixture, method, state

WITHIN_A_METHOD = {
    "nested": ("arg0.inner arg0.inner.inner2 arg0.inner.inner2.value", ""),
    "statics": ("LAccesses;->counter LAccesses;->shared LAccesses;->shared.value", "LAccesses;->counter"),
    "elements": ("arg0[] arg0[].value arg1.length", "arg1[]"),
    "afterWide": ("", "arg2.value"),
    "reassigned": ("", "arg0.value arg1.other"),
    "eitherBranch": ("", "arg0.value arg1.value"),
    "reinstantiated": ("", "arg0.value"),
    "scratch": ("", ""),
    "carriedRound": ("arg0.value arg1.value", ""),
    "maybeSame": ("arg1.inner arg1.inner.value arg2.value", "arg0.inner"),
    "loadBeforeStore": ("arg0.inner arg0.inner.value", "arg0.inner"),
}
ACROSS_METHODS = {
    "throughResult": ("arg0.inner", "arg0.inner.value"),
    "throughStore": ("", "arg0.value"),
    "throughNewObject": ("arg0.value", ""),
    "throughException": ("", "arg0.value"),
    "length": ("arg0.inner arg0.inner.*", ""),
    "even": ("arg0.other arg0.value", ""),
    "odd": ("arg0.other arg0.value", ""),
    "anyShape": ("arg0.radius arg0.side", ""),
    "knownShape": ("arg0.side", ""),
    "inherited": ("arg0.side LSquare;->made", ""),
    "initialised": ("LTable;->SIZES LTable;->SIZES[]", ""),
}
THROUGH_LIBRARIES = {
    "text": ("arg0.name arg0.value", ""),
    "callsToString": ("arg0.side arg0[]", ""),
    "sum": ("arg0[] arg0[].value", ""),
    "throughList": ("", "arg0.value"),
    "throughEntries": ("arg0[]", "arg0[].value"),
    "sort": ("arg0.other arg0[] arg0[].other", "arg0[]"),
    "copy": ("arg0[]", "arg1[]"),
    "unknown": ("arg0.inner arg0.inner.* globals.*", "arg0.inner.* globals.*"),
}


@pytest.mark.parametrize(("name", "expected"), (WITHIN_A_METHOD | ACROSS_METHODS | THROUGH_LIBRARIES).items())
def test_reads_and_writes(name, expected):
    found = method("Accesses", name)
    assert (state(found.reads), state(found.writes)) == expected


def test_every_argument_is_a_read():
    assert method("Accesses", "afterWide").reads == ("arg0", "arg1", "arg2")


@pytest.mark.parametrize(
    ("name", "callees"),
    [
        ("anyShape", {"LSquare;->area()I", "LCircle;->area()I"}),
        ("knownShape", {"LSquare;->area()I"}),
        ("callsToString", {"LSquare;->toString()Ljava/lang/String;"}),
        ("sort", {"LByOther;-><init>()V", "LByOther;->compare(Ljava/lang/Object;Ljava/lang/Object;)I"}),
        ("initialised", {"LTable;-><clinit>()V"}),
    ],
)
def test_callees(name, callees):
    assert set(method("Accesses", name).callees) == callees


def test_an_initialiser_keeps_its_nondeterminism_to_itself():
    assert findings_of(java_fixture("Accesses")).functions["LTable;-><clinit>()V"].nondeterminism
    assert not method("Accesses", "initialised").nondeterminism
