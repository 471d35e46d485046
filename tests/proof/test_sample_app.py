"""The sample app, rewritten by the README's first command, is sound and reuses work."""

import pytest

from byheart.javatools.translate import translate
from tests.proof.rewritten_app import prove
from tests.support.jvm import run_classes
from tests.support.public_apps import SAMPLE_APK


@pytest.mark.parametrize("eager", [False, True], ids=["default", "eager"])
def test_same_output_with_hits(eager, tmp_path):
    assert prove(SAMPLE_APK, tmp_path / "fast.apk", eager=eager).faults == {}
    before, after = (
        run_classes(translate(apk, optimize=False), "org.byheart.sample.Main")
        for apk in (SAMPLE_APK, tmp_path / "fast.apk")
    )
    assert "mushrom -> Mushroom risotto" in before.stdout
    assert after.stdout == before.stdout
    assert after.hits("model/Search;" if eager else "model/") > 100
    assert after.statistics["failures"] == []
