"""Writes the programs of the route vectors in Python and in Java, and finds the routes in their bytecode."""

import json
import sys
from types import ModuleType

MEMOIZED = [f"m{number}" for number in range(1, 10)]


def bodies(case):
    return dict.fromkeys(MEMOIZED, ()) | case["functions"]


def written_in(case):
    return sorted({word[1:] for body in case["functions"].values() for word in body if word[0] == "="})


def in_python(case):
    from byheart.instrument.python.instrumenter import Instrumenter
    from byheart.instrument.python.successors import Successors
    from byheart.runtime.codes import identity

    def statement(word):
        return (
            "if flag: len('')" if word == "branch" else f"{word[1:]} = 1" if word[0] == "=" else f"{word}()"
        )

    lines = []
    for name, body in bodies(case).items():
        declared = ", ".join(["flag", *written_in(case)])
        lines += [f"def {name}():", f"    global {declared}", f"    called({name!r})"]
        lines += [f"    {statement(word)}" for word in body]
    app = sys.modules["app"] = ModuleType("app")
    app.flag, app.__file__ = False, "app.py"
    exec("\n".join(lines), vars(app))
    instrumenter, codes = Instrumenter(None, 0, 0), {name: vars(app)[name].__code__ for name in bodies(case)}
    sites = {name: instrumenter.site_for(code, f"app:{name}", "eager") for name, code in codes.items()}
    successors = Successors(
        {identity(codes[name]): site for name, site in sites.items()}, lambda site: site.name[4:] in MEMOIZED
    )
    found = {None: successors.of_entry_point(codes["main"], vars(app))}

    def called(name):
        found[name] = successors.of_call(sites[name], sys._getframe(1))

    app.called = called
    app.main()
    functions, written = found[case.get("after")] or ([], [])
    return [[site.name[4:] for site in functions], written]


def in_dex(cases, folder):
    from byheart.analyzer.dalvik.selection import Choices, Plan
    from byheart.dex.hierarchy import Hierarchy
    from byheart.instrument.dalvik.successors import Successors
    from byheart.javatools.compilers import compile_dex, compile_java
    from tests.hazards.dex_edits import classes_of

    def statement(word):
        if word == "branch":
            return "if (flag) Math.abs(number / number);"
        return f"{word[1:]} = 1;" if word[0] == "=" else f"{word}();"

    lines = []
    for at, case in enumerate(cases):
        fields = ", ".join(["number", *written_in(case)])
        lines.append(f"class Case{at} {{ static boolean flag; static int {fields};")
        for name, body in bodies(case).items():
            lines.append(f"static void {name}() {{ {' '.join(map(statement, body))} }}")
        lines.append("}")
    (folder / "Cases.java").write_text("\n".join(lines))
    hierarchy = Hierarchy(classes_of(compile_dex([compile_java([folder / "Cases.java"])])))
    plan = Plan(hierarchy, Choices(eager=True, include=("*->m?",)))
    successors, methods = Successors(plan), {(m.ref.owner, m.ref.name): m for m in plan.methods}
    following, found = successors.of_functions(), {}
    for at, case in enumerate(cases):
        method = methods[f"LCase{at};", case.get("after", "main")]
        route = following.get(method) if "after" in case else successors.of_entry_point(method)
        functions, written = route or ([], [])
        found[case["name"]] = [[function.ref.name for function in functions], written]
    return found


if __name__ == "__main__":
    print(json.dumps({case["name"]: in_python(case) for case in json.load(sys.stdin)}))
