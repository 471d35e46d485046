"""Twins of default methods, which only apps for API 24 and later have."""

from byheart.api import rewrite
from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.programs import SHORT_LIVED_JVM
from tests.hazards.builds import split_off
from tests.hazards.program import JAVA
from tests.support.jvm import run_dex

# The translator's class files are too old to hold default methods, unless the JVM does not verify them.
UNVERIFIED = ("-XX:-PrintWarnings", "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote")


def test_inherited_overridden_and_proxied(tmp_path):
    classes = compile_java([JAVA / "defaults", JAVA / "outside" / "Proxies.java"])
    app, outside = split_off(classes, "outside/", tmp_path)
    original, rewritten = compile_dex([app], min_api=26), tmp_path / "rewritten.jar"
    assert rewrite(original, rewritten, eager=True, exclude=["*.main"]).rejected == {}
    before, after = (
        run_dex(dex, "defaults.Main", extra_jars=[outside], jvm_options=[*SHORT_LIVED_JVM, *UNVERIFIED])
        for dex in (original, rewritten)
    )
    assert after.stdout == before.stdout
    assert after.statistics["failures"] == []
    for method in (
        "Main;->measure(",
        "Main;->measurePlain(",
        "Meter;->twice(",
        "Offset;->twice(",
        "->enrol(",
    ):
        assert after.hits(method), method
