"""Rewrites an opened app: reads its code, plans, instruments, and lays the classes out again."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version

from byheart.analyzer.collector import without_collector
from byheart.analyzer.dalvik import summaries
from byheart.analyzer.dalvik.selection import Choices, Plan
from byheart.analyzer.progress import Progress
from byheart.apk.app import CodeUnit
from byheart.apk.dex_entries import NATIVE_MULTIDEX_SDK
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import DexFile
from byheart.dex.multidex import Overflow, lay_out
from byheart.errors import InputError
from byheart.instrument.dalvik import framework, runtime
from byheart.instrument.dalvik.program import Instrumented, Program

_SMALLEST_BUDGET = 1000


@dataclass(frozen=True)
class RuntimeOptions:
    verify: bool = False
    persist: bool = True
    framework: bool = False


@dataclass(frozen=True)
class Rewritten:
    code: dict[str, list[bytes]]  # by unit
    plan: Plan
    instrumented: Instrumented
    methods: int
    shadowed: int  # classes that the platform has too
    trimmed: bool  # whether less was instrumented to stay within the 64K limits


def rewrite_units(
    units: Sequence[CodeUnit], choices: Choices, options: RuntimeOptions, progress: Progress
) -> Rewritten:
    """`units` run together as one program, and the first gets the runtime."""
    trimmed = False
    while True:
        with without_collector():
            files = {unit.name: unit.read() for unit in units}
            classes = [c for unit in files.values() for dex in unit for c in dex.classes]
            hierarchy = Hierarchy(classes, framework=options.framework)
            if runtime.LOOKUP in hierarchy.classes or framework.LOOKUP in hierarchy.classes:
                raise InputError("this app has been rewritten by byheart already; give the original.")
            methods = sum(len(definition.methods) for definition in hierarchy.classes.values())
            shadowed = sum(hierarchy.is_shadowed(definition.type) for definition in classes)
            progress.begin("analyzing", methods)
            plan = Plan(hierarchy, choices, progress.advance)
            progress.begin("instrumenting", len(plan.twins))
            program = Program(hierarchy, plan, _settings(units, plan, options))
            instrumented = program.instrument(progress.advance)
            try:
                code = _lay_out(units, files, instrumented, progress)
                if options.framework:
                    code = {
                        name: list(map(framework.with_runtime_renamed, laid)) for name, laid in code.items()
                    }
                return Rewritten(code, plan, instrumented, methods, shadowed, trimmed)
            except Overflow as overflow:
                choices, trimmed = _with_less(choices, plan, overflow), True


def _settings(units: Sequence[CodeUnit], plan: Plan, options: RuntimeOptions) -> dict[str, str]:
    settings = {
        name: "true" for name, on in (("eager", plan.choices.eager), ("verify", options.verify)) if on
    }
    if options.framework:
        # It stores nothing: the process's cache folder belongs to the app, and to that app's own runtime.
        settings["framework"] = framework.own_packages(plan.links.hierarchy)
    elif options.persist:
        # Stored entries are good only for the very code, and the very numbering, that recorded them.
        build = hashlib.sha256(runtime.runtime_bytes() + repr(settings).encode())
        build.update((version("byheart") + summaries.source_text()).encode())
        for unit in units:
            for data in unit.dex_files:
                build.update(data)
        build.update(
            "\n".join(str(method.ref) for method in (*plan.roots, *plan.twins)).encode(errors="replace")
        )
        settings["build"] = build.hexdigest()[:32]
    return settings


def _lay_out(
    units: Sequence[CodeUnit], files: dict[str, list[DexFile]], instrumented: Instrumented, progress: Progress
) -> dict[str, list[bytes]]:
    progress.begin("writing", len(units))
    code = {}
    for unit in units:
        code[unit.name] = lay_out(
            files[unit.name],
            instrumented.changed,
            instrumented.added if unit is units[0] else (),
            unit.startup_classes,
            native_multidex=unit.min_sdk >= NATIVE_MULTIDEX_SDK,
        )
        progress.advance(1)
    return code


def _with_less(choices: Choices, plan: Plan, overflow: Overflow) -> Choices:
    """For a DEX file whose classes may not move: about as many twins go as it has references too many."""
    if plan.bytes < _SMALLEST_BUDGET:
        raise InputError(
            f"{overflow.name} is too full to take byheart's runtime, and its classes can't move to another "
            "file; shrink the app with R8, or raise its minSdk to 21."
        )
    too_many = max(overflow.excess.values()) / max(len(plan.twins), 1)
    return replace(choices, budget=int(plan.bytes * min(max(0.9 - 1.2 * too_many, 0.1), 0.75)))
