"""A JAR of the platform's own classes can be rewritten, for a system image."""

import pytest

from byheart.api import InputError, rewrite
from byheart.dex.reader import read_dex
from byheart.dex.writer import write_dex
from byheart.javatools.compilers import compile_java
from byheart.javatools.programs import class_path
from byheart.javatools.translate import dex_files, translate
from tests.rewrite.programs import TOTAL, byheart, classes_of, framework, shop
from tests.support.android_tools import dexdump
from tests.support.jvm import run_classes

DRIVER = """
public class Driver {
    public static void main(String[] arguments) {
        for (int i = 0; i < 400; i++) {
            android.app.ActivityThread.application = arguments.length > 0 || i < 100 ? null : "app";
            String text = android.util.Base64.encodeToString(("user " + i % 3).getBytes(), 0);
            System.out.println(text + new String(android.util.Base64.decode(text, 0)));
            System.out.println(android.util.Rational.parseRational(i % 2 + "/8"));
        }
    }
}"""
ACTIVITY_THREAD = """
package android.app;
public class ActivityThread {
    public static Object application;
    public static Object currentApplication() { return application; }
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("framework")
    assert rewrite(framework(), folder / "fast.jar", eager=True, framework=True).rejected == {}
    (folder / "Driver.java").write_text(DRIVER)
    (folder / "ActivityThread.java").write_text(ACTIVITY_THREAD)
    return folder


def run(folder, jar, *arguments):
    """On the boot class path, as on a device."""
    driver = compile_java(sorted(folder.glob("*.java")), translate(framework()))
    boot = class_path([*translate(jar), driver])
    return run_classes([driver], "Driver", *arguments, jvm_options=[f"-Xbootclasspath/a:{boot}"])


def test_the_platform_s_own_methods_hit(folder):
    after = run(folder, folder / "fast.jar")
    assert after.stdout == run(folder, framework()).stdout
    assert after.hits("Landroid/util/Base64;->decode(") > 200
    assert after.hits("Landroid/util/Rational;->parseRational(") > 200
    dexdump(folder / "fast.jar")


def test_nothing_starts_before_there_is_an_application(folder):
    after = run(folder, folder / "fast.jar", "zygote")
    assert after.stdout == run(folder, framework()).stdout
    assert not after.statistics


def test_a_rewritten_app_keeps_its_own_runtime(folder, tmp_path):
    rewrite(shop(), tmp_path / "app.jar")
    boot = f"-Xbootclasspath/a:{class_path(translate(folder / 'fast.jar'))}"
    assert run_classes(translate(tmp_path / "app.jar"), "Main", jvm_options=[boot]).hits(TOTAL)


def test_twins_are_hidden_from_apps(tmp_path):
    classes = read_dex(dex_files(framework())[0], "classes.dex").classes
    for method in (method for definition in classes for method in definition.methods):
        method.hidden_api = 0
    (tmp_path / "flagged.dex").write_bytes(write_dex(classes))
    rewrite(tmp_path / "flagged.dex", tmp_path / "fast.jar", framework=True)
    methods = classes_of(tmp_path / "fast.jar")[0]["Landroid/util/Base64;"].methods
    assert {("Recorder" in str(method.ref), method.hidden_api) for method in methods} == {
        (False, 0),
        (True, 2),
    }


def test_without_the_option_the_classes_are_left_alone_and_it_is_named(tmp_path):
    done = byheart("rewrite", framework(), "-o", tmp_path / "fast.jar")
    assert "left alone" in done.stdout
    assert "--framework" in done.stdout


def test_an_app_or_a_rewritten_framework_is_turned_down(folder, tmp_path):
    with pytest.raises(InputError, match="is an app"):
        rewrite("apks/sample.apk", tmp_path / "fast.apk", framework=True)
    with pytest.raises(InputError, match="already"):
        rewrite(folder / "fast.jar", tmp_path / "again.jar", framework=True)
