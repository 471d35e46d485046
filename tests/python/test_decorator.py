"""`@byheart.memoize`, in a script that `python` runs."""

import pytest

from tests.support.pythons import VERSIONS


def passes(project, script, **options):
    project.write("script.py", script)
    outcome = project.plain("script.py", **options)
    assert (outcome.status, outcome.err) == (0, "")
    return outcome.out


@pytest.mark.parametrize("version", VERSIONS)
def test_functions_and_methods(project, version):
    script = """
        import inspect, pickle, byheart
        RATE = 2

        @byheart.memoize
        def scale(x, by=1):
            "Scales."
            return x * RATE * by

        assert [scale(1), scale(1), scale(x=1), scale(1, by=1), scale(1.0)] == [2] * 5
        assert scale.cache_info() == (3, 2, None, 2)
        RATE = 3
        assert scale(1) == 3
        scale.cache_clear()
        assert scale.cache_info() == (0, 0, None, 0)
        assert scale(1) == 3 and scale.cache_info().misses == 1
        assert inspect.isfunction(scale) and pickle.loads(pickle.dumps(scale)) is scale
        assert (str(inspect.signature(scale)), scale.__doc__) == ("(x, by=1)", "Scales.")

        class Account:
            def __init__(self, amounts):
                self.amounts, self.label = amounts, object()

            @byheart.memoize
            def total(self):
                return [sum(self.amounts)]

            @byheart.memoize
            @classmethod
            def empty(cls):
                return cls([])

        one = Account([1, 2])
        assert one.total() == Account([1, 2]).total() == [3]
        one.amounts.append(1)
        assert one.total() == [4] and one.total.cache_info()[:2] == (1, 2)
        assert Account.empty() is not Account.empty() and Account.empty.cache_info().hits == 1

        @byheart.memoize
        def fib(n):
            return n if n < 2 else fib(n - 1) + fib(n - 2)

        assert fib(150) == 9969216677189303386214405760200 and fib.cache_info()[:2] == (148, 151)
    """
    passes(project, script, version=version)


def test_warns_once_and_says_why(project):
    script = """
        import time, warnings, byheart
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")

            @byheart.memoize
            def now():
                return time.time_ns()

            @byheart.memoize
            def numbers():
                yield 1

            assert len({now(), now(), now()}) == 3 and list(numbers()) == [1]
            assert byheart.memoize(len)("ab") == 2
        for warning in caught:
            print(warning.category.__name__, warning.filename == __file__, warning.message)
    """
    generator, clock, builtin = passes(project, script).splitlines()
    assert generator.startswith("MemoizeWarning True numbers is not memoized, because it is a generator")
    assert clock.startswith(
        "MemoizeWarning True now is not memoized, because it reads the clock (time.time_ns)"
    )
    assert builtin.startswith("MemoizeWarning True len is not memoized, because it is not a Python function")


def test_slow_calls_persist_until_cleared(project):
    script = """
        import sys, byheart
        @byheart.memoize
        def slow(n):
            return sum(i * i for i in range(n))
        slow(1_000_000)
        print(slow.cache_info().hits)
        if "clear" in open("orders.txt").read():
            slow.cache_clear()
    """
    hits = []
    for order in ("", "clear", ""):
        project.write("orders.txt", order)
        hits.append(passes(project, script).strip())
    assert hits == ["0", "1", "0"]
    assert passes(project, script, env={"BYHEART_DISABLE": "1"}) == "0\n"


def test_notebook_cells(project):
    script = """
        from IPython.core.interactiveshell import InteractiveShell
        shell = InteractiveShell.instance()
        for cell in (
            "import byheart\\ndef helper(x): return x + 1",
            "@byheart.memoize\\ndef step(x):\\n    print('step', helper(x))",
            "step(1); step(1)",
            "def helper(x): return x + 2",
            "step(1); step(1); print(step.cache_info().hits)",
        ):
            shell.run_cell(cell).raise_error()
    """
    output = passes(project, script, env={"IPYTHONDIR": str(project.root / "ipython")})
    assert output.splitlines() == ["step 2", "step 2", "step 3", "step 3", "2"]


def test_memory_stays_within_its_limit(project):
    project.write("pyproject.toml", "[tool.byheart]\nmax-memory-mb = 1\npersist = false\n")
    script = """
        import byheart
        @byheart.memoize
        def block(n):
            return [bytes(50_000), n]
        for n in range(200):
            block(0), block(n)
        hits, misses, _, size = block.cache_info()
        assert (hits, misses) == (200, 200) and 10 < size <= 21, block.cache_info()
    """
    passes(project, script)
