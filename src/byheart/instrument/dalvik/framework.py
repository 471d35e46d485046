"""What differs when the code is a JAR of the platform's own, on the boot class path."""

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import package_of
from byheart.dex.writer import sealed
from byheart.instrument.dalvik import runtime

# The boot class path comes first, so under its usual name this runtime would replace that of every rewritten
# app. The new name is as long, and sorts to the same place among a DEX file's strings.
_OLD, _NEW = b"runtime", b"bootlib"
LOOKUP = runtime.LOOKUP.replace(_OLD.decode(), _NEW.decode())

# The hidden API flag that keeps apps from seeing or calling a member.
BLOCKED = 2


def own_packages(hierarchy: Hierarchy) -> str:
    """For the runtime, which can't tell these classes from the rest of the platform by their loader."""
    return " ".join(sorted({package_of(name).replace("/", ".") for name in hierarchy.classes}))


def with_runtime_renamed(dex: bytes) -> bytes:
    for prefix in (b"byheart/", b"byheart."):
        dex = dex.replace(prefix + _OLD, prefix + _NEW)
    return sealed(bytearray(dex))
