"""The proof's JVM check is able to fail."""

from tests.proof.jvm_verifier import regressions, verdicts
from tests.support.android_tools import smali

CLASS = """
.class public L{name};
.super Ljava/lang/Object;
.method public static length({parameter})I
    .registers 2
    invoke-virtual {{p0}}, Ljava/lang/String;->length()I
    move-result v0
    return v0
.end method
"""


def define(name, parameter="Ljava/lang/String;"):
    return CLASS.format(name=name, parameter=parameter)


def test_broken_lost_and_badly_added_classes_are_reported():
    wrong = "Ljava/lang/Thread;"
    before = verdicts(smali(define("Kept"), define("Broken"), define("Lost"), define("Bad", wrong)))
    after = verdicts(
        smali(define("Kept"), define("Broken", wrong), define("Bad", wrong), define("Added", wrong))
    )
    found = regressions(before, after)
    assert set(found) == {"Broken", "Lost", "Added"}
    assert "VerifyError" in found["Broken"]
