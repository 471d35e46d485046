"""The findings for a Python script or package."""

import re
from pathlib import Path

from byheart.analyzer.effects.propagate import propagate_accesses, propagate_nondeterminism
from byheart.analyzer.findings import EntryPoint, Findings, FunctionFindings, Verdict
from byheart.analyzer.python.bodies import Translation
from byheart.analyzer.python.names import Definition
from byheart.analyzer.python.program import Program, is_function
from byheart.analyzer.python.sources import compile_modules
from byheart.analyzer.python.verdicts import decide, judge_all, outline_of
from byheart.callgraph.graph import CallGraph
from byheart.runtime.codes import parameters


def analyze_path(path: Path) -> Findings:
    modules, notes = compile_modules(path)
    program, graph = Program(modules), CallGraph()
    listed = {name: d for name, d in program.definitions.items() if is_function(d) or d.parent is None}
    bodies, origins, outlines = {}, {}, {}
    for name, definition in listed.items():
        translation = Translation(definition, program, graph)
        bodies[name], origins[name] = translation.body, translation.sites.nondeterminism
        outlines[name] = outline_of(translation)
        graph.add_function(name, translation.sites.callees)
        if not translation.flow.is_decoded:
            notes.append(f"the body of {name}, whose bytecode could not be decoded.")
    accesses, sources = propagate_accesses(graph, bodies), propagate_nondeterminism(graph, origins)
    functions = {}
    for name, judgement in sorted(judge_all(graph, outlines).items()):
        definition = listed[name]
        verdict, reason = decide(definition, judgement)
        functions[name] = FunctionFindings(
            name=name,
            verdict=verdict,
            reason=reason,
            cost=judgement.cost,
            reads=_with_cells_named(accesses[name].reads, definition),
            writes=_with_cells_named(accesses[name].writes, definition),
            nondeterminism=sources.get(name, ()),
            callees=graph.callees(name),
            blocked_by=judgement.obstacle.origin
            if judgement.obstacle and verdict is not Verdict.CHEAP
            else None,
            location=f"{definition.code.co_filename}:{definition.code.co_firstlineno}",
        )
    entry_points = [
        EntryPoint(name, kind) for name, d in listed.items() if (kind := _entry_kind(d, len(modules)))
    ]
    return Findings(path.resolve().name, "python", functions, entry_points, graph.large_choices(), notes)


def _with_cells_named(paths: tuple[str, ...], definition: Definition) -> tuple[str, ...]:
    """Respells the paths into the closure, which the analysis takes as the last argument."""
    closure = f"arg{len(parameters(definition.code))}"
    named = (re.sub(rf"^{closure}\.", "closure:", path) for path in paths if path != closure)
    return tuple(path for path in named if definition.code.co_freevars or not path.startswith("closure:"))


def _entry_kind(definition: Definition, modules: int) -> str | None:
    code = definition.code
    if definition.parent is None:
        is_script = modules == 1 or "__main__" in (*code.co_consts, definition.module.name.rpartition(".")[2])
        return "main" if is_script else None
    in_test_module = Path(code.co_filename).stem.startswith("test_") or code.co_filename.endswith("_test.py")
    return "test" if in_test_module and code.co_name.startswith("test") else None
