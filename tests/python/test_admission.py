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
