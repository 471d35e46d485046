"""The methods of an app that Android calls."""

import re
from collections.abc import Collection, Iterator
from functools import cache

from byheart.apk.manifest import Manifest
from byheart.dex import platform
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import ACC_PUBLIC, OBJECT, STRING, Method, Proto

_MAIN = ("main", Proto((f"[{STRING}",), "V"))
_NO_ARGUMENT_CONSTRUCTOR = ("<init>", Proto((), "V"))
_CLICK_HANDLER = Proto(("Landroid/view/View;",), "V")
_EVENT_NAME = re.compile(r"on[A-Z]")
_EVENT_INTERFACE = re.compile(r"(Listener|Watcher);$")
# Code calls the methods of most `java.*` types for their result. These are handed over to be run later.
_TASKS = frozenset({"Ljava/lang/Runnable;", "Ljava/util/concurrent/Callable;"})


def find_entry_points(
    hierarchy: Hierarchy, manifest: Manifest, click_handlers: Collection[str]
) -> dict[str, str]:
    """The kind of each entry point, by method. `click_handlers` are the names in `android:onClick`."""
    kinds: dict[str, str] = {}
    for kind, component in _components(manifest):
        for definition in map(hierarchy.classes.get, (component, *hierarchy.superclasses(component))):
            for method in definition.methods if definition else ():
                is_constructor = method.ref.owner == component and method.ref[1:] == _NO_ARGUMENT_CONSTRUCTOR
                if method.has_code and (is_constructor or _overridden(hierarchy, method, component)):
                    kinds.setdefault(str(method.ref), kind)
    for definition in hierarchy.classes.values():
        for method in definition.methods:
            if method.has_code and (found := _kind_of(hierarchy, method, click_handlers)):
                kinds.setdefault(str(method.ref), found)
    return kinds


def is_event_handler(hierarchy: Hierarchy, method: Method) -> bool:
    """Whether Android calls the method as an interaction begins, like onCreate and onClick."""
    return (
        bool(_EVENT_NAME.match(method.ref.name))
        and _overridden(hierarchy, method, method.ref.owner) is not None
    )


def _components(manifest: Manifest) -> Iterator[tuple[str, str]]:
    for kind, classes in (
        ("application", (manifest.application,) if manifest.application else ()),
        ("activity", manifest.activities),
        ("service", manifest.services),
        ("receiver", manifest.receivers),
        ("provider", manifest.providers),
        ("component", manifest.others),
    ):
        yield from ((kind, component) for component in classes)


def _kind_of(hierarchy: Hierarchy, method: Method, click_handlers: Collection[str]) -> str | None:
    ref = method.ref
    if method.is_static:
        return "main" if ref[1:] == _MAIN and method.access & ACC_PUBLIC else None
    if ref.name in click_handlers and ref.proto == _CLICK_HANDLER and method.access & ACC_PUBLIC:
        return "event handler"
    declarer = _overridden(hierarchy, method, ref.owner)
    if declarer is None:
        return None
    return "event handler" if _EVENT_NAME.match(ref.name) or _EVENT_INTERFACE.search(declarer) else "callback"


def _overridden(hierarchy: Hierarchy, method: Method, receiver: str) -> str | None:
    """The platform type through which Android can call `method` on a `receiver`."""
    if method.is_direct:
        return None
    above = hierarchy.supertypes(receiver)
    declarers = [t for t in above if method.ref[1:] in _called_by_android(t)]
    if not declarers and _EVENT_NAME.match(method.ref.name):
        # The members of the less common platform types are not known, which leaves the name to go by.
        declarers = [
            t
            for t in above
            if t.startswith("Landroid/") and hierarchy.is_platform(t) and not _called_by_android(t)
        ]
    return next(iter(declarers), None)


@cache
def _called_by_android(descriptor: str) -> frozenset[tuple[str, Proto]]:
    is_relevant = descriptor != OBJECT and (not descriptor.startswith("Ljava") or descriptor in _TASKS)
    definition = platform.platform_class(descriptor) if is_relevant else None
    return frozenset(m.ref[1:] for m in definition.methods if not m.is_direct) if definition else frozenset()
