"""What an AndroidManifest.xml says about an app's code."""

from __future__ import annotations

import re
from dataclasses import dataclass

from byheart.apk.compiled_xml import Element, android_attribute

OLDEST_SDK = 1
PREVIEW_SDK = 24  # a floor for a preview's code name, such as "Baklava"


@dataclass(frozen=True)
class Manifest:
    """Classes are type descriptors, such as `Lcom/example/Main;`. Code with no manifest has the defaults."""

    package: str = ""
    split: str = ""  # empty in the base
    min_sdk: int | None = None
    target_sdk: int | None = None  # min_sdk, where the manifest states none
    application: str | None = None
    activities: tuple[str, ...] = ()
    services: tuple[str, ...] = ()
    receivers: tuple[str, ...] = ()
    providers: tuple[str, ...] = ()
    others: tuple[str, ...] = ()  # instrumentation, backup agent, component factory, zygote preload

    @property
    def components(self) -> tuple[str, ...]:
        """Every class that Android creates because the manifest names it."""
        application = (self.application,) if self.application else ()
        return application + self.activities + self.services + self.receivers + self.providers + self.others

    def merged_with(self, split: Manifest) -> Manifest:
        def union(ours: tuple[str, ...], theirs: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(dict.fromkeys(ours + theirs))

        return Manifest(
            self.package,
            self.split,
            self.min_sdk,
            self.target_sdk,
            self.application,
            union(self.activities, split.activities),
            union(self.services, split.services),
            union(self.receivers, split.receivers),
            union(self.providers, split.providers),
            union(self.others, split.others),
        )


def read_manifest(root: Element) -> Manifest:
    """Raises ValueError if the tree is not a manifest."""
    if root.tag != "manifest":
        raise ValueError("the root is not <manifest>")
    package = root.get("package", "")

    def classes(path: str, attribute: str = "name") -> tuple[str, ...]:
        names = (android_attribute(element, attribute) for element in root.iterfind(path))
        return tuple(dict.fromkeys(_descriptor(name, package) for name in names if name))

    return Manifest(
        package=package,
        split=root.get("split", ""),
        min_sdk=_sdk(root, "minSdkVersion"),
        target_sdk=_sdk(root, "targetSdkVersion") or _sdk(root, "minSdkVersion"),
        application=next(iter(classes("application")), None),
        activities=classes("application/activity"),
        services=classes("application/service"),
        receivers=classes("application/receiver"),
        providers=classes("application/provider"),
        others=classes("instrumentation")
        + classes("application", "backupAgent")
        + classes("application", "appComponentFactory")
        + classes("application", "zygotePreloadName"),
    )


def _descriptor(name: str, package: str) -> str:
    if name.startswith("."):
        name = package + name
    elif "." not in name:
        name = f"{package}.{name}"
    return f"L{name.replace('.', '/')};"


def _sdk(root: Element, attribute: str) -> int | None:
    uses_sdk = root.find("uses-sdk")
    text = None if uses_sdk is None else android_attribute(uses_sdk, attribute)
    if text is None:
        return None
    if re.fullmatch(r"[0-9]{1,9}|0x[0-9A-Fa-f]{1,8}", text):
        return max(OLDEST_SDK, int(text, 16 if "x" in text else 10))
    # A reference to a resource could be anything, and assuming the oldest is always safe.
    return PREVIEW_SDK if re.match(r"[N-Z]|[A-Z][a-z]", text) else OLDEST_SDK
