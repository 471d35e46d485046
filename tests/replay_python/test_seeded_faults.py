"""The checker must be able to fail: each fault in the memoizer is caught, and located."""

from textwrap import dedent

import pytest

from byheart.analyzer.python import bodies
from byheart.replay.python import check as checking

# The fault, a program, and then the kind of difference, its path, and the values. The function is `f`.
CASES = {
    "dropped_global_read": (
        """
        def f(n): return n * RATE
        for RATE in (2, 3): f(5)
        """,
        ("hit", "result", "15", "10"),
    ),
    "dropped_attribute_read": (
        """
        class Box: pass
        def f(box): return {"area": [box.width * 2]}
        box = Box()
        for box.width in (2, 3): f(box)
        """,
        ("hit", "result['area'][0]", "6", "4"),
    ),
    "dropped_write": (
        """
        class Cart: pass
        def f(shop): shop["cart"].total = 7
        for _ in range(2):
            cart = Cart()
            cart.total = 0
            f({"cart": cart})
        """,
        ("hit", "shop['cart'].total", "7", "0"),
    ),
    "dropped_output": (
        """
        def f(): print("hello")
        f(), f()
        """,
        ("hit", "what it prints", r"'hello\n' on stdout", "nothing"),
    ),
    "shared_result": (
        """
        def f(): return [1]
        first, second = f(), f()
        """,
        ("heap", "__main__:second", "a separate list", "the same list as __main__:first"),
    ),
    "copied_argument": (
        """
        def f(rows): return rows[0]
        f(([1],)), f(([1],))
        """,
        ("hit", "result", "the list that was at rows[0]", "a separate list"),
    ),
    "ignored_aliasing": (
        """
        KNOWN = [1]
        def f(some): return some is KNOWN
        f([1]), f(KNOWN)
        """,
        ("hit", "result", "True", "False"),
    ),
    "equal_taken_for_same": (
        """
        def f(numbers): return sum(numbers)
        f([1]), f([1.0])
        """,
        ("hit", "result", "1.0", "1"),
    ),
    "clock_summarised_as_pure": (
        """
        import time
        def f(): return time.monotonic_ns()
        print(f() < f())
        """,
        ("hit", "result"),
    ),
    "unchecked_file": (
        """
        def f():
            with open("data") as file: return file.read()
        for text in ("old", "new"):
            with open("data", "w") as file: file.write(text)
            f()
        """,
        ("hit", "result", "'new'", "'old'"),
    ),
    "reads_not_passed_up": (
        """
        def inner(names): return names * RATE
        def f(): return inner(["a"])
        RATE = 1
        inner(["a"]), f()
        RATE = 0
        f()
        """,
        ("hit", "result", "list()", "list('a')"),
    ),
    "writes_applied_twice": (
        """
        def e(n): return n + 1
        def f(log): log.append("x")
        def g(n): return n - 1
        for _ in range(2):
            e(1), f(log := []), g(1)
        """,
        ("heap", "__main__:log", "list('x')", "list('x', 'x')"),
    ),
    "wrong_entry_on_disk": (
        """
        def f(): return 41
        raise SystemExit(f())
        """,
        ("hit", "result", "41", "42"),
    ),
}


@pytest.mark.parametrize("fault", CASES)
def test_a_fault_is_caught_and_located(check, seed_fault, monkeypatch, fault):
    source, expected = CASES[fault]
    monkeypatch.setattr(checking, "CONTROL_RUNS", 1)  # these programs do not vary
    seed_fault(fault)
    outcome = check(source)
    assert outcome.exit_status == 1
    found = outcome.differences[0]
    assert found.function == "__main__:f"
    assert (found.kind, found.path, found.original, found.memoized)[: len(expected)] == expected


def test_without_a_fault_the_same_programs_pass(check):
    outcome = check("".join(dedent(source) for source, _ in CASES.values()))
    assert (outcome.exit_status, outcome.not_checked) == (0, {})
    assert outcome.hits_checked >= len(CASES)


def test_a_read_that_the_analysis_misses_is_reported(check, monkeypatch):
    monkeypatch.setattr(bodies.Translation, "_load_named", lambda *_: None)
    outcome = check("""
        class Box: width = 1
        RATE = 2
        def f(box): return box.width * RATE
        box = Box()
        box.width = 3
        f(box), f(box)
    """)
    assert [(one.kind, one.function, one.path) for one in outcome.differences] == [
        ("read", "__main__:f", "__main__:RATE"),
        ("read", "__main__:f", "arg0.width"),
    ]


def test_reads_in_lambdas_and_operators_are_foreseen(check):
    outcome = check("""
        RATE, STEP = 2, 1
        class Money:
            def __neg__(self): return STEP
        def f(money): return (lambda: RATE)(), -money
        f(Money()), f(Money())
    """)
    assert outcome.differences == [] and outcome.details["reads_checked"] >= 2
