"""An entry point starts a query for the calls that follow it, and a stale match changes nothing."""

from functools import cache

import pytest

from byheart.api import rewrite
from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.translate import translate
from tests.support.jvm import run_classes

LISTENER = """
package android.view;
public class View {
    public interface OnClickListener { void onClick(View view); }
}"""
SCREEN = """
import android.view.View;
public class Screen implements View.OnClickListener {
    static int theme;
    static int page;
    static Runnable meanwhile;

    static String layOut(int width) {
        long hash = 0;
        for (int i = 0; i < 20000000; i++) hash = hash * 31 + i % width;
        return theme + " " + page + " " + hash;
    }

    public void onClick(View view) {
        page = 1;
        meanwhile.run();
        System.out.println(layOut(7));
    }

    public static void main(String[] arguments) throws Exception {
        if (arguments[0].equals("fill")) {
            for (int call = 0; call < 36; call++) {
                theme = call % 3;
                page = call % 2;
                System.out.println(layOut(7));
            }
            return;
        }
        theme = 2;
        page = 0;
        meanwhile = () -> {
            awaitIdleWorker();
            theme = Integer.parseInt(arguments[0]);
        };
        new Screen().onClick(null);
    }

    /** The worker ends when it has nothing to do, so this also shows that an idle app spends no CPU. */
    static void awaitIdleWorker() {
        for (Thread thread : Thread.getAllStackTraces().keySet()) {
            while (thread.getName().startsWith("byheart") && thread.isAlive()) {
                java.util.concurrent.locks.LockSupport.parkNanos(10000000);
            }
        }
    }
}"""
LAY_OUT = "LScreen;->layOut(I)Ljava/lang/String;"


@pytest.fixture(scope="module")
def click(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lookahead")
    (folder / "View.java").write_text(LISTENER)
    (folder / "Screen.java").write_text(SCREEN)
    platform = compile_java([folder / "View.java"])
    original = compile_dex([compile_java([folder / "Screen.java"], [platform])], [platform])
    rewrite(original, folder / "fast.jar", include=["*->layOut"])

    @cache
    def run(argument, **settings):
        properties = {
            f"byheart.{name}": value for name, value in {"dir": folder / "entries", **settings}.items()
        }
        after = run_classes(
            [*translate(folder / "fast.jar"), platform], "Screen", argument, properties=properties
        )
        assert after.stdout == run_classes([*translate(original), platform], "Screen", argument).stdout
        return after.statistics["functions"][LAY_OUT]

    assert run("fill", eager="true")["recordings"] == 6
    return run


def test_a_field_is_read_ahead_unless_it_may_be_written_first(click):
    # Of six stored entries, two have this theme. The page is a wildcard.
    assert (click("2")["prepared"], click("2")["hits"]) == (2, 1)


def test_a_match_that_went_stale_gives_way_to_the_right_entry(click):
    assert (click("1")["prepared"], click("1")["hits"]) == (2, 1)


def test_a_match_that_went_stale_is_no_hit(click):
    assert (click("9")["prepared"], click("9")["hits"]) == (2, 0)


def test_it_can_be_switched_off(click):
    assert click("2", lookahead="false")["prepared"] == 0
