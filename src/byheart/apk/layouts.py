"""Methods that resources name."""

from collections.abc import Callable

from byheart.apk.compiled_xml import Element, android_attribute
from byheart.apk.limits import MAX_METADATA
from byheart.apk.zip_reader import Archive

# Only files that hold one of these are parsed: the attribute's resource id, or its name.
ON_CLICK_MARKS = (0x0101026F.to_bytes(4, "little"), b"onClick")


def click_handlers(archive: Archive, parse: Callable[[bytes], Element]) -> frozenset[str]:
    names: set[str | None] = set()
    # Resource shrinkers move layouts out of res/layout, so every XML file is a candidate.
    for name, entry in archive.entries.items():
        if not name.endswith(".xml") or entry.size > MAX_METADATA:
            continue
        data = archive.read(name)
        if any(mark in data for mark in ON_CLICK_MARKS):
            try:
                names.update(android_attribute(element, "onClick") for element in parse(data).iter("*"))
            except ValueError:
                continue  # plain XML, such as an asset
    return frozenset(name for name in names if name and not name.startswith(("@", "?")))
