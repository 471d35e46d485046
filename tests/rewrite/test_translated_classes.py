"""A class that a JVM accepts after translation is still accepted when rewritten."""

from byheart.api import rewrite
from tests.support.android_tools import smali
from tests.support.jvm import java_to_dex, run_dex

# R8 names Object as the owner of an array's clone. Any class with a clone of its own makes that a dispatch.
ARRAY_CLONE = """
.class public LMain;
.super Ljava/lang/Object;
.method public clone()Ljava/lang/Object;
    .registers 1
    return-object p0
.end method
.method static copy([I)Ljava/lang/Object;
    .registers 1
    invoke-virtual {p0}, Ljava/lang/Object;->clone()Ljava/lang/Object;
    move-result-object p0
    return-object p0
.end method
.method public static main([Ljava/lang/String;)V
    .registers 2
    const/4 v0, 3
    new-array v0, v0, [I
    invoke-static {v0}, LMain;->copy([I)Ljava/lang/Object;
    invoke-static {v0}, LMain;->copy([I)Ljava/lang/Object;
    return-void
.end method
"""

# Translated, an interface with a default method can't be loaded. The original never has to load it.
UNLOADABLE = """
public class Main {
    interface Shape { default int sides() { return 0; } }
    static class Square implements Shape { int side; }
    static class Box { int size = 2; }

    static class Sums {
        static int sum(Object first, int n) { return first == null ? 0 : Sums.base + n; }
        static int base;

        static int unused(Square square, Box box, int n) {
            long a = n, b = a * n, c = b * n, d = c * n, e = d * n;
            int size = n > 0 ? square.side : box.size;
            try {
                size += sum(square, sum(box, size) / n) + sum(square, (int) a) + sum(box, (int) b);
            } catch (ArithmeticException none) {
                size = 0;
            }
            return size + (int) (a * size ^ b * size ^ c * size ^ d * size ^ e * size);
        }

        static int twice(int n) { return 2 * n; }
    }

    public static void main(String[] arguments) { System.out.println(Sums.twice(4) + Sums.twice(4)); }
}"""


def test_an_array_is_not_called_through_a_twin_s_interface(tmp_path):
    rewrite(smali(ARRAY_CLONE), tmp_path / "fast.jar", eager=True)
    assert run_dex(tmp_path / "fast.jar", "Main").hits("->copy(") == 1


def test_scratch_registers_make_the_verifier_load_no_class(tmp_path):
    original = java_to_dex({"Main.java": UNLOADABLE}, min_api=26)
    rewrite(original, tmp_path / "fast.jar", eager=True)
    after = run_dex(tmp_path / "fast.jar", "Main")
    assert after.stdout == run_dex(original, "Main").stdout
    assert after.hits("->twice(") == 1
