"""With no option and no hint, the shapes of repetition that programs commonly have come to hit.

Only counts are asserted, with room enough for a busy machine.
"""

import pytest

from byheart.api import rewrite
from tests.support.jvm import java_to_dex, run_dex

SOURCE = """
    public class Main {
        static long fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
        static int gcd(int a, int b) { return b == 0 ? a : gcd(b, a % b); }
        static long churn(int seed) {
            long state = seed;
            for (int i = 0; i < 20000; i++) state = state * 6364136223846793005L + (state >>> 29) + i;
            return state;
        }
        public static void main(String[] arguments) {
            System.nanoTime();
            long sum = 0;
            if (arguments[0].equals("exponential")) sum = fibonacci(36);
            if (arguments[0].equals("linear")) for (int i = 0; i < 100000; i++) sum += gcd(i, 9973);
            if (arguments[0].equals("cycle")) for (int i = 0; i < 4000; i++) sum += churn(i % 100);
            if (arguments[0].equals("no repeats")) for (int i = 0; i < 4000; i++) sum += churn(i);
            System.out.println(sum);
        }
    }"""


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    original, rewritten = java_to_dex({"Main.java": SOURCE}), tmp_path_factory.mktemp("out") / "fast.jar"
    rewrite(original, rewritten)

    def run(case):
        after = run_dex(rewritten, "Main", case)
        assert after.stdout == run_dex(original, "Main", case).stdout
        (only,) = after.statistics["functions"].values()
        return only

    return run


def test_an_exponential_recursion_becomes_short(counts):
    found = counts("exponential")
    assert found["hits"] > 20
    assert found["on"]
    assert found["calls"] < 10_000


def test_a_linear_recursion_of_cheap_calls_is_switched_off_unrecorded(counts):
    found = counts("linear")
    assert found["recordings"] == 0
    assert found["calls"] < 10_000


def test_a_cycle_of_inputs_longer_than_a_window_hits(counts):
    assert counts("cycle")["hits"] > 2000


def test_inputs_that_never_repeat_are_never_recorded(counts):
    found = counts("no repeats")
    assert (found["hits"], found["recordings"]) == (0, 0)
    assert found["calls"] < 4000
