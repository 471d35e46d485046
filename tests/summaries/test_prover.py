"""The prover behind derived.txt finds the words that a method needs, or says why it can't."""

from pathlib import Path

import pytest

from scripts.derivation.prover import Prover, UnprovenError
from scripts.derivation.releases import classes_in
from scripts.derive_summaries import clauses, open_classes, prove_everywhere
from tests.support.jvm import java_to_dex

PROVED = {
    "arithmetic": "",
    "sum": "read:1",
    "copy": "read:1 write:2",
    "writesEither": "write:2 write:3",
    "writesThroughCallee": "write:1",
    "writesWhatCalleeReturns": "write:1",
    "writesInLaterIteration": "write:1",
    "writesOwnArray": "",
    "looksUp": "",
    "shouts": "locale",
    "spells": "read:1",
    "area": "fields:0",
    "grow": "scratch:0 fields:1",
    "areaOfOwn": "",
}
UNPROVEN = {
    "callsNative": "native",
    "readsSetting": "uses the static",
    "readsPublicTable": "uses the static",
    "readsChangingTable": "uses the static",
    "readsLeakedTable": "uses the static",
    "locks": "synchronized|monitor",
    "readsClock": "no summary",
    "callsBack": "needs `value`",
    "hashesText": "needs `value`",
    "callsInterface": "no summary",
    "comparesStrings": "by identity",
    "writesNested": "aget-object",
    "returnsBuilder": "could not make",
    "recurses": "recursive",
    "readsHidden": "uses the field",
}


@pytest.fixture(scope="module")
def classes():
    return classes_in(java_to_dex([Path(__file__).with_name("Platform.java")]))


def method(classes, name):
    (found,) = [method for definition in classes for method in definition.methods if method.ref.name == name]
    return found


@pytest.mark.parametrize("name", PROVED)
def test_proved(classes, name):
    proof = Prover(classes, ["LBox;"]).prove(method(classes, name))
    assert " ".join(clauses([proof])) == PROVED[name]


@pytest.mark.parametrize("name", UNPROVEN)
def test_unproven(classes, name):
    with pytest.raises(UnprovenError, match=UNPROVEN[name]):
        Prover(classes, ["LBox;"]).prove(method(classes, name))


def test_a_summary_covers_every_release(classes):
    older, newer = Prover(classes, []), Prover(classes, [])
    ref = method(classes, "sum").ref
    older.methods[ref] = method(classes, "writesThroughCallee")
    assert clauses(prove_everywhere(ref, [older, newer])) == ["write:1"]
    older.methods[ref] = method(classes, "callsNative")
    with pytest.raises(UnprovenError):
        prove_everywhere(ref, [older, newer])


def test_the_open_classes_are_the_runtimes():
    assert {"Landroid/graphics/Rect;", "Landroid/util/Pair;"} <= set(open_classes())
