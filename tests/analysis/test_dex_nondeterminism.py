import tomllib
from importlib import resources

import pytest

from byheart.analyzer.dalvik.nondeterminism import category_of
from byheart.analyzer.findings import Nondeterminism, Verdict
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import MethodRef
from tests.analysis.fixtures import findings_of, java_fixture, method


@pytest.mark.parametrize(
    ("name", "category"),
    [
        ("random", "randomness"),
        ("inheritedRandom", "randomness"),
        ("now", "time"),
        ("epoch", None),
        ("exists", "file system"),
        ("fileName", None),
        ("connect", "network"),
        ("variable", "environment"),
        ("address", "identity hash"),
        ("ownHash", None),
        ("inC", "native code"),
        ("callsNative", "native code"),
        ("load", "reflection"),
        ("locked", "synchronization"),
        ("block", "synchronization"),
        ("spin", "synchronization"),
        ("depth", "stack inspection"),
    ],
)
def test_category(name, category):
    assert [source.category for source in method("Hazards", name).nondeterminism] == [category] * bool(
        category
    )


@pytest.mark.parametrize(
    ("reference", "category"),
    [
        ("Landroid/hardware/SensorManager;->getDefaultSensor(I)Landroid/hardware/Sensor;", "sensors"),
        ("Landroid/app/Activity;->openFileInput(Ljava/lang/String;)Ljava/io/FileInputStream;", "file system"),
        ("Landroid/content/SharedPreferences$Editor;->apply()V", "file system"),
        ("Landroid/os/SystemClock;->sleep(J)V", "synchronization"),
        ("Landroid/net/Uri$Builder;->build()Landroid/net/Uri;", None),
        ("Ljava/net/SocketException;-><init>()V", None),
        ("Ljava/lang/String;->hashCode()I", None),
    ],
)
def test_the_most_specific_pattern_wins(reference, category):
    ref = MethodRef.parse(reference)
    assert category_of(ref, Hierarchy().supertypes(ref.owner)) == category


def source_chain(findings, name, category):
    (source,) = (s for s in findings.functions[name].nondeterminism if s.category is category)
    return [source.via, *source_chain(findings, source.via, category)] if source.via else [source.origin]


def test_the_way_to_a_source_and_to_a_blocker():
    findings, name = findings_of(java_fixture("Hazards")), "LHazards;->sometimes(IZ)J"
    way = [
        "LHazards;->far()J",
        "LHazards;->near()J",
        "LHazards;->clock()J",
        "Ljava/lang/System;->nanoTime()J",
    ]
    assert source_chain(findings, name, Nondeterminism.TIME) == findings.blocking_chain(name) == way
    assert findings.functions[name].verdict is Verdict.PARTIAL
    assert method("Hazards", "far").verdict is Verdict.REFUSED


def test_a_callback_handed_to_a_library_is_a_callee():
    later = method("Hazards", "later")
    assert "LTicker;->run()V" in later.callees
    assert {source.category for source in later.nondeterminism} == {"time", "synchronization"}


def _patterns(name):
    document = tomllib.loads(resources.files("byheart.analyzer.dalvik").joinpath(name).read_text())
    groups = [entry["methods"] for entry in document["call"]] if "call" in document else document.values()
    return [pattern for group in groups for pattern in group]


@pytest.mark.parametrize("table", ["nondeterminism.toml", "library_effects.toml"])
def test_tables_name_real_classes_once(table):
    patterns = _patterns(table)
    assert len(set(patterns)) == len(patterns)
    classes = {f"L{pattern.partition('.')[0]};" for pattern in patterns if not pattern.endswith("*")}
    assert [name for name in sorted(classes) if not Hierarchy.is_platform(name)] == []
