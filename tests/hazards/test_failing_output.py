"""An output call can throw in a hit, or in a recording. The app's handlers must see that as before."""

from byheart.api import rewrite
from byheart.javatools.compilers import compile_dex
from tests.hazards.builds import split_off
from tests.support.jvm import java_to_classes, run_dex

SOURCES = {
    "android/graphics/Canvas.java": """
        package android.graphics;
        public class Canvas {
            public static int callsLeft;
            public void translate(float x, float y) {
                if (callsLeft-- <= 0) throw new IllegalStateException("released");
                System.out.println("translate " + x);
            }
        }""",
    "Main.java": """
        import android.graphics.Canvas;
        public class Main {
            static int stage;
            static String guarded(Canvas canvas) {
                try {
                    return bare(canvas);
                } catch (IllegalStateException released) {
                    return "skipped";
                }
            }
            static String bare(Canvas canvas) {
                stage = 1;
                canvas.translate(1, 0);
                stage = 2;
                canvas.translate(2, 0);
                stage = 3;
                return "drawn";
            }
            public static void main(String[] arguments) {
                Canvas canvas = new Canvas();
                for (int calls : new int[] {1, 2, 2, 1, 0, 2}) {
                    Canvas.callsLeft = calls;
                    System.out.println(guarded(canvas) + " " + stage);
                    Canvas.callsLeft = calls;
                    try {
                        System.out.println(bare(canvas));
                    } catch (IllegalStateException released) {
                        System.out.println(java.util.Arrays.toString(released.getStackTrace()) + stage);
                    }
                }
            }
        }""",
}


def test_handlers_writes_and_output_are_those_of_the_original(tmp_path):
    app, platform = split_off(java_to_classes(SOURCES), "android/", tmp_path)
    original, rewritten = compile_dex([app], [platform]), tmp_path / "rewritten.jar"
    assert rewrite(original, rewritten, eager=True, exclude=["*.main"]).rejected == {}
    before, after = (run_dex(dex, "Main", extra_jars=[platform]) for dex in (original, rewritten))
    assert "skipped 2" in before.stdout
    assert after.stdout == before.stdout
    assert after.statistics["failures"] == []
    assert after.hits("Main;->guarded(") == 2
    assert after.hits("Main;->bare(") >= 2
