"""Gives each function the code it should have now: memoized, probed, or its own."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from functools import partial
from types import CodeType, FunctionType, ModuleType
from weakref import WeakSet

from byheart.analyzer.python.instructions import Instruction, decode
from byheart.analyzer.python.plan import Plan, is_suspect, plan_of
from byheart.instrument.python import variants
from byheart.runtime import observers
from byheart.runtime.codes import VARARGS, VARKEYWORDS, CodeInfo, identity, info_of
from byheart.runtime.engine import Engine
from byheart.runtime.hints import Any
from byheart.runtime.hooks import Callback, Countdown, Probe
from byheart.runtime.layouts import is_standard
from byheart.runtime.persistence import Persistence
from byheart.runtime.recorder import Work
from byheart.runtime.site import AUTOMATIC, Site
from byheart.runtime.summaries import WATCHED_FUNCTIONS
from byheart.runtime.watches import Watch

_OFTEN = 1000


class Unit:
    """One original code object, with the variants that have been made of it."""

    def __init__(self, info: CodeInfo) -> None:
        self.info = info
        self.site: Site | None = None
        self.functions: WeakSet[FunctionType] = WeakSet()
        self.hooks: variants.Hooks | None = None
        self.children: dict[int, Unit] = {}
        self.stub: CodeType | None = None
        self.probed: CodeType | None = None
        self.memoized: CodeType | None = None
        self.sparse: CodeType | None = None  # without the probes that are `omitted`
        self.omitted: list[Probe] = []
        self.ordinary: list[Probe] = []  # the entry's, and those that are harmless to report early

    def is_hot(self) -> bool:
        """A function that was switched off is called often, so its probes would show."""
        return self.site is not None and not self.site.has_prologue and self.site.mode == AUTOMATIC

    def can_be_sparse(self) -> bool:
        return bool(self.omitted) and not any(probe.pending for probe in self.omitted)

    def has_more_to_report(self) -> bool:
        hooks = self.hooks
        return (
            hooks is None
            or bool(hooks.watches or hooks.watch_parameters or self.children)
            or any(probe.pending for probe in (self.ordinary[0], *hooks.probes.values()))
        )


class Instrumenter:
    def __init__(self, persistence: Persistence | None, memory_limit: int, persist_after_ns: int) -> None:
        self.engine = Engine(self, persistence, memory_limit, persist_after_ns)
        self.after_import: Callable[[], None] = lambda: None
        self.restorations = 0
        self._recorder = self.engine.recorder
        self._units: dict[CodeInfo, Unit] = {}
        self._sites: dict[int, Site] = {}  # by the identity of the original code
        self._owners: dict[Probe, Unit] = {}
        self._armed: dict[int, FunctionType] = {}
        self._import_hook = Callback(lambda _: self.after_import())

    def start_lookahead(self, requery: bool) -> None:
        from byheart.instrument.python.successors import Successors
        from byheart.runtime.lookahead import Lookahead

        self.engine.lookahead = Lookahead(self.engine, partial(Successors, self._sites), requery)

    def at_exit(self) -> None:
        """The program's globals must still be finalized, or a file that it left open would not be flushed.

        The collector does not look into code objects, so whatever a hook in one leads to is never garbage.
        """
        self.engine.settle()
        with Work(self._recorder):
            self.engine.release()
            # Should a namespace be held after all, Python clears it only if its module is still alive.
            for function in [one for unit in list(self._units.values()) for one in unit.functions]:
                name = dict.get(namespace := function.__globals__, "__name__")
                module = sys.modules.get(name) if type(name) is str and not is_standard(name) else None
                if type(module) is ModuleType and vars(module) is namespace:
                    namespace["__byheart_module__"] = module

    def _unit(self, code: CodeType) -> Unit:
        info = info_of(code)
        return self._units.get(info) or self._units.setdefault(info, Unit(info))

    def site_for(self, code: CodeType, name: str, mode: str, patience_ns: int = 0) -> Site:
        """Functions with this code are memoized from now on, once they are made or given to `install`."""
        unit = self._unit(code)
        if unit.site is None:
            unit.site = Site(self.engine, unit.info, name, mode, patience_ns)
            self._sites[identity(unit.info.original)] = unit.site
            unit.site.on_change = partial(self._rebuild, unit)
        return unit.site

    def _rebuild(self, unit: Unit) -> None:
        was_built, unit.memoized = unit.memoized is not None, None
        unit.info.for_new_functions = unit.info.original
        self._report_ordinary(unit)
        self._install_all(unit, now=was_built)

    def _install_all(self, unit: Unit, now: bool) -> None:
        for function in list(unit.functions):
            if info_of(function.__code__) is unit.info:  # the program may have put other code there
                self.install(function, now)

    def install(self, function: FunctionType, now: bool = False) -> None:
        """Unless `now`, the rewriting is left to the first call, which may never come."""
        unit = self._unit(function.__code__)
        if unit.site is not None or unit.hooks is None:
            unit.functions.add(function)
        code = self._code_for(unit, identity(function) in self._armed, now)
        if function.__code__ is not code:
            function.__code__ = code
        self.restorations += code is unit.info.original or code is unit.sparse

    def _code_for(self, unit: Unit, armed: bool, now: bool) -> CodeType:
        memoized = unit.site is not None and unit.site.has_prologue
        if not memoized and not (armed and unit.has_more_to_report()):
            return unit.info.original
        if not memoized and unit.can_be_sparse():
            return unit.sparse or self._build_sparse(unit)
        if (built := unit.memoized if memoized else unit.probed) is not None:
            return built
        code = unit.info.original
        # A stub takes a frame of the stack, which a recursion would notice, and it confuses tracers.
        if now or code.co_name in code.co_names or len(code.co_freevars) > 255 or observers.current():
            return self._build(unit)
        if unit.stub is None:
            upgrade = Callback(partial(self._upgrade, unit))
            unit.stub = unit.info.add_variant(variants.stub(code, self._recorder.signals, upgrade))
        return unit.stub

    def _build(self, unit: Unit) -> CodeType:
        site = unit.site if unit.site is not None and unit.site.has_prologue else None
        if (built := unit.probed if site is None else unit.memoized) is not None:
            return built
        instructions = decode(unit.info.original)
        hooks = self._plan(unit, instructions).hooks
        assert hooks is not None
        children = {index: self._build(child) for index, child in unit.children.items()}
        code = unit.info.add_variant(
            variants.rewritten(unit.info.original, instructions, hooks, children, site)
        )
        if site is None:
            unit.probed = code
        else:
            unit.memoized = unit.info.for_new_functions = code
        return code

    def _plan(self, unit: Unit, instructions: list[Instruction] | None = None) -> Unit:
        if unit.hooks is None:
            code = unit.info.original
            unit.hooks = self._hooks(unit, plan_of(code, instructions or decode(code)))
        return unit

    def _build_sparse(self, unit: Unit) -> CodeType:
        assert unit.hooks is not None
        probes = {at: probe for at, probe in unit.hooks.probes.items() if probe not in unit.omitted}
        children = {index: self._build(child) for index, child in unit.children.items()}
        code, hooks = unit.info.original, unit.hooks._replace(entry=None, probes=probes, countdown=None)
        code = variants.rewritten(code, decode(code), hooks, children, None)
        unit.sparse = unit.info.add_variant(code)
        return code

    def _report_ordinary(self, unit: Unit) -> None:
        if unit.is_hot() and unit.ordinary and not unit.ordinary[0].pending:
            for probe in unit.ordinary:
                self._recorder.report_early(probe)
            unit.omitted = unit.omitted or unit.ordinary

    def _thin_out(self, unit: Unit) -> None:
        """It has been called often. The probes that have reported cost time, and those left seldom run."""
        assert unit.hooks is not None
        if self._recorder.is_listening() and not unit.omitted and not unit.ordinary[0].pending:
            with Work(self._recorder):
                probes = (unit.ordinary[0], *unit.hooks.probes.values())
                unit.omitted = [probe for probe in probes if not probe.pending]
                self._install_all(unit, now=False)

    def _hooks(self, unit: Unit, plan: Plan) -> variants.Hooks:
        recorder, code = self._recorder, unit.info.original
        unit.children = {index: self._unit(code.co_consts[index]) for index in plan.children}
        entry = Probe(unit.info.digest, plan.entry, recorder.report)
        probes = {at: Probe(unit.info.digest, used, recorder.report) for at, used in plan.probes.items()}
        unit.ordinary = [entry, *(probe for at, probe in probes.items() if not is_suspect(plan.probes[at]))]
        self._owners |= dict.fromkeys([entry, *probes.values()], unit)
        watch = partial(Watch, stack=recorder.stack, tell=recorder.tell)
        watches: list[Any] = [
            (w.before, watch(w.name, w.keywords, w.path), w.values, w.skip) for w in plan.watches
        ]
        module = (
            os.path.basename(code.co_filename).removesuffix(".py").removeprefix("<frozen ").removesuffix(">")
        )
        watched = WATCHED_FUNCTIONS.get((module, code.co_qualname))
        on_entry = watch(watched, (), ()) if watched else None
        countdown = Countdown(_OFTEN, partial(self._thin_out, unit)) if unit.site is None else None
        return variants.Hooks(
            recorder.signals, entry, probes, watches, on_entry, self._import_hook, countdown
        )

    def _upgrade(self, unit: Unit, call: tuple[Any, ...]) -> partial[Any] | None:
        sample, cells, values = call
        recorder, site = self._recorder, unit.site
        if recorder.is_busy():
            return None
        with Work(recorder) as work:
            if site is not None and site.mode == AUTOMATIC and not self.engine.can_afford(site):
                site.switch_off()
            if unit.is_hot() and recorder.is_owner():  # then it may need no rewriting at all
                recorder.report_early(self._plan(unit).ordinary[0])
            self._install_all(unit, now=True)
            if observers.current():
                recorder.refuse_all("a tracer started meanwhile")
                return None
            if recorder.owner is None and not (site is not None and site.has_prologue):
                return None
            code = self._code_for(unit, armed=True, now=True)
        self.engine.budget.rewriting_ns += work.spent_ns
        if code is unit.info.original:
            return None
        function = FunctionType(code, sample.__globals__, closure=cells)
        positional, named = code.co_argcount, code.co_argcount + code.co_kwonlyargcount
        keywords = dict(zip(code.co_varnames[positional:named], values[positional:named], strict=True))
        more = values[named] if code.co_flags & VARARGS else ()
        return partial(
            function,
            *values[:positional],
            *more,
            **keywords,
            **(values[-1] if code.co_flags & VARKEYWORDS else {}),
        )

    def arm(self, function: FunctionType) -> None:
        self._armed[identity(function)] = function
        self.install(function)

    def reported(self, probe: Probe) -> None:
        unit = self._owners[probe]
        if probe is unit.ordinary[0]:
            self._report_ordinary(unit)
        if not unit.has_more_to_report() or unit.can_be_sparse():
            self._install_all(unit, now=False)

    def disarm_all(self) -> None:
        armed, self._armed = self._armed, {}
        self.restorations += 1
        for function in armed.values():
            self.install(function)
