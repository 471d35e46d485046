"""Whole apps: entry points, agreement with `rewrite` and with real traces, and minified names."""

from collections import Counter

import pytest

from byheart.analyzer.analysis import analyze
from byheart.analyzer.findings import Verdict
from byheart.api import Signing, rewrite
from byheart.apk.manifest import Manifest
from byheart.callgraph.entry_points import find_entry_points
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import ACC_PUBLIC, OBJECT, ClassDef, Code, Method, MethodRef
from byheart.report.names import find_function
from tests.analysis.fixtures import findings_of, java_fixture
from tests.support.jvm import run_dex
from tests.support.public_apps import SAMPLE_APK, public_app


def _class(name, superclass, interfaces, *signatures):
    methods = [Method(MethodRef.parse(f"{name}->{s}"), ACC_PUBLIC, Code(1, 1, [])) for s in signatures]
    return ClassDef(name, ACC_PUBLIC, superclass, interfaces, methods=methods)


def test_entry_points():
    hierarchy = Hierarchy(
        [
            _class("LBase;", "Landroid/app/Activity;", (), "onResume()V", "helper()V"),
            _class("LMain;", "LBase;", (), "<init>()V", "pay(Landroid/view/View;)V", "onMyOwn()V"),
            _class("LSync;", "Landroid/app/Service;", (), "onCreate()V", "toString()Ljava/lang/String;"),
            _class(
                "LTap;", OBJECT, ("Landroid/view/View$OnClickListener;",), "onClick(Landroid/view/View;)V"
            ),
            _class("LTilt;", OBJECT, ("Landroid/hardware/SensorEventListener;",), "onSensorChanged(LE;)V"),
            _class("LTask;", OBJECT, ("Ljava/lang/Runnable;",), "run()V", "step()V"),
        ]
    )
    manifest = Manifest(activities=("LMain;", "LMissing;"), services=("LSync;",))
    assert find_entry_points(hierarchy, manifest, {"pay"}) == {
        "LMain;-><init>()V": "activity",
        "LBase;->onResume()V": "activity",
        "LSync;->onCreate()V": "service",
        "LMain;->pay(Landroid/view/View;)V": "event handler",
        "LTap;->onClick(Landroid/view/View;)V": "event handler",
        "LTilt;->onSensorChanged(LE;)V": "event handler",
        "LTask;->run()V": "callback",
    }


def test_the_sample_apps_entry_points_come_from_its_manifest():
    kinds = {entry.function: entry.kind for entry in findings_of(SAMPLE_APK).entry_points}
    assert kinds["Lorg/byheart/sample/SearchActivity;->onCreate(Landroid/os/Bundle;)V"] == "activity"
    assert kinds["Lorg/byheart/sample/CardView;->onDraw(Landroid/graphics/Canvas;)V"] == "event handler"
    assert kinds["Lorg/byheart/sample/Main;->main([Ljava/lang/String;)V"] == "main"


@pytest.mark.parametrize("options", [{}, {"eager": True}, {"exclude": ["*.Search.*"]}], ids=str)
def test_verdicts_are_those_of_a_rewrite(tmp_path, options):
    rewritten = rewrite(SAMPLE_APK, tmp_path / "out.apk", signing=Signing(enabled=False), **options)
    functions = analyze(SAMPLE_APK, **options).functions.values()
    can_hit = {f.name for f in functions if f.verdict in (Verdict.MEMOIZED, Verdict.PARTIAL)}
    assert can_hit == set(rewritten.memoized) != set()


def test_the_reads_of_real_traces_are_within_the_static_ones(tmp_path):
    rewrite(SAMPLE_APK, tmp_path / "out.apk", eager=True, verify=True, signing=Signing(enabled=False))
    recorded = run_dex(tmp_path / "out.apk", "org.byheart.sample.Main").statistics["functions"]
    reads = [(name, path) for name, counts in recorded.items() for path in counts["reads"] if path[0] != "("]
    functions = findings_of(SAMPLE_APK).functions
    assert sum("." in path for _, path in reads) > 10
    assert [(name, path) for name, path in reads if not functions[name].covers_read(path)] == []


def test_a_mapping_restores_the_names_of_methods_and_fields(tmp_path):
    mapping = tmp_path / "mapping.txt"
    mapping.write_text(
        "shop.Prices -> Accesses:\n    int sold -> counter\n    void tally() -> statics\n"
        "shop.Item -> Box:\n    int cents -> value\n"
    )
    found = find_function(analyze(java_fixture("Accesses"), mapping=mapping), "Prices.tally")
    assert (found.name, found.original_name) == ("LAccesses;->statics()V", "Lshop/Prices;->tally()V")
    assert found.reads == ("Lshop/Prices;->shared", "Lshop/Prices;->shared.cents", "Lshop/Prices;->sold")


def test_a_focus_gives_the_same_answer_for_its_function():
    name = find_function(findings_of(SAMPLE_APK), "Search.find").name
    assert (
        analyze(SAMPLE_APK, focus=lambda _: name).functions[name] == findings_of(SAMPLE_APK).functions[name]
    )


def test_a_public_app():
    findings = analyze(public_app("uiautomator"))
    known = findings.functions.keys() | findings.choices.keys()
    assert all(known.issuperset(function.callees) for function in findings.functions.values())
    kinds = Counter(entry.kind for entry in findings.entry_points)
    assert min(kinds[kind] for kind in ("activity", "service", "receiver", "event handler")) > 0
    # Widening must leave something to tell: a good part of a real app has no wildcard at all.
    exact = [f for f in findings.functions.values() if not any("*" in path for path in f.reads + f.writes)]
    assert len(exact) > len(findings.functions) / 4
    builder = findings.functions["Lokhttp3/Headers;->name(I)Ljava/lang/String;"]
    assert builder.reads == ("arg0", "arg0.namesAndValues", "arg0.namesAndValues[]", "arg1")
