"""The findings for an app. Verdicts and costs come from the plan that a rewrite would follow."""

from collections.abc import Callable
from dataclasses import replace

from byheart.analyzer.dalvik.accesses import find_accesses
from byheart.analyzer.dalvik.selection import Choices, Plan
from byheart.analyzer.findings import EntryPoint, Findings, FunctionFindings
from byheart.analyzer.progress import Progress
from byheart.apk.app import App
from byheart.callgraph.entry_points import find_entry_points
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import ACC_NATIVE, Method


def analyze_app(
    app: App, choices: Choices, progress: Progress, focus: Callable[[Findings], str] | None = None
) -> Findings:
    """`focus` picks a method once the verdicts are in. Only it and its callees then get their accesses."""
    hierarchy = Hierarchy(c for unit in app.units for dex in unit.read() for c in dex.classes)
    methods = {
        str(method.ref): method
        for definition in hierarchy.classes.values()
        for method in definition.methods
        if method.has_code or method.access & ACC_NATIVE
    }
    entry_points = find_entry_points(hierarchy, app.manifest, app.click_handlers())
    functions = _verdicts(hierarchy, methods, choices, progress)
    findings = Findings(
        app.path.resolve().name, "dex", functions, [EntryPoint(*e) for e in entry_points.items()]
    )
    roots = [focus(findings)] if focus else list(methods)
    found = find_accesses(hierarchy, methods, roots, choices.original_name or str, progress)
    for name, (reads, writes) in found.accesses.items():
        functions[name] = replace(
            functions[name],
            reads=reads,
            writes=writes,
            nondeterminism=found.nondeterminism.get(name, ()),
            callees=found.graph.callees(name),
        )
    findings.choices = found.graph.large_choices()
    return findings


def _verdicts(
    hierarchy: Hierarchy, methods: dict[str, Method], choices: Choices, progress: Progress
) -> dict[str, FunctionFindings]:
    progress.begin("analyzing", sum(len(definition.methods) for definition in hierarchy.classes.values()))
    plan = Plan(hierarchy, choices, progress.advance)
    functions = {}
    for name, method in methods.items():
        verdict, reason, cost, blocked_by = plan.decision(method)
        original = choices.original_name(name) if choices.original_name else name
        functions[name] = FunctionFindings(
            name,
            verdict,
            reason,
            cost,
            blocked_by=blocked_by,
            original_name=None if original == name else original,
            location=hierarchy.classes[method.ref.owner].source_file,
        )
    return functions
