"""Without --eager: what pays is reused, and what does not gets its own code back."""

SCRIPT = """
import time

def original(function):
    return len(function.__code__.co_code) == SIZES[function.__name__]

def tiny(x):
    return abs(x)

def never_repeats(x):
    return sum(range(x, x + 2000))

def repeats(x):
    return [sum(range(x, x + 50_000))]

def timed(x):
    return time.time() and sum(range(2000))

def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)

constants = compile(open(__file__).read(), "", "exec").co_consts
SIZES = {code.co_name: len(code.co_code) for code in constants if hasattr(code, "co_code")}
print(fib(80))
for i in range(300):
    tiny(i), never_repeats(i), repeats(i % 5), timed(1)
print([original(function) for function in (tiny, never_repeats, repeats, timed)])
"""


def test_keeps_only_what_pays(project):
    project.write("script.py", SCRIPT)
    outcome = project.run("script.py")
    assert outcome.out.splitlines() == ["23416728348467685", "[True, True, False, True]"]
    assert outcome.hits("repeats") >= 290
    assert outcome.of("never_repeats")["calls"] < 300


def test_a_function_is_tried_again(project):
    project.write(
        "script.py",
        """
        import time
        def work(x):
            return sum(range(x, x + 50_000))
        for i in range(80):
            work(i)
        time.sleep(1.1)
        for i in range(50):
            work(0)
        """,
    )
    counts = project.run("script.py").of("work")
    assert counts["calls"] <= 64 + 50 and counts["hits"] >= 40


def test_a_hot_callee_still_reports_its_rare_paths(project):
    project.write(
        "script.py",
        """
        import sys, time
        RARE = int(sys.argv[1])
        def hot(x, timed):
            if x == 200_000:
                return abs(RARE)
            if timed and x == 200_001:
                return time.time() > 0
            return abs(x)
        def step(timed):
            return sum(hot(x, timed) for x in range(300_000))
        def timed_step():
            return sum(hot(x, True) for x in range(300_000))
        print(step(False), timed_step())
        """,
    )
    assert "clock" in str(project.same("script.py", "1", eager=False).of("timed_step")["refusals"])
    assert project.same("script.py", "1", eager=False).hits("step") == 1
    assert project.same("script.py", "2", eager=False).hits("step") == 0


def test_a_slow_call_that_was_too_costly_to_try_is_recorded_by_the_next_run(project):
    project.write(
        "script.py",
        """
        def total(rows):
            return sum(row[0] for _ in range(250) for row in rows)
        print(total([[n] for n in range(50_000)]))
        """,
    )
    assert [project.run("script.py").hits("total") for _ in range(3)] == [0, 0, 1]


def test_a_callee_that_loses_its_probes_still_reports_the_rest(project):
    project.write(
        "script.py",
        """
        import sys
        COMMON, RARE, NEVER = map(int, sys.argv[1:])
        def callee(x):
            if x < 0:
                return NEVER
            return RARE if x == 200_000 else COMMON
        def step(start):
            return sum(map(callee, range(start, 900_000)))
        print(step(0), step(200_001))
        """,
    )
    runs = [project.same("script.py", *values, eager=False) for values in ("111", "112", "122", "222")]
    assert [outcome.hits("step") for outcome in runs] == [0, 2, 1, 0]


def test_a_call_that_is_quick_for_its_inputs_is_not_tried_by_the_next_run(project):
    project.write(
        "script.py",
        """
        def load():
            return [f"row {n}" for n in range(1_500_000)]
        def last(rows):
            return max(rows[-10:])
        print(last(load()))
        """,
    )
    first, second = (project.run("script.py") for _ in range(2))
    assert "would cost more" in str(first.of("last")["refusals"])
    assert second.hits("load") == 1 and not second.of("last")["refusals"]


def test_refusals_are_weighted_by_time(project):
    script = """
    import time
    def work(size, timed):
        total = sum(range(size))
        return time.time() if timed else total // 0
    work(3_000_000, True)
    for _ in range(3):
        try: work(1, False)
        except ZeroDivisionError: pass
    """
    project.write("script.py", script)
    counts = project.same("script.py").of("work")
    assert counts["refused_ns"].keys() == counts["refusals"].keys()
    rarest, commonest = sorted(counts["refusals"], key=counts["refusals"].get)
    assert counts["refused_ns"][rarest] > counts["refused_ns"][commonest] > 0
