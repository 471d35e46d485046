"""Takes a library out of an app, so that only the classes that a driver can reach are translated."""

import re

from byheart.dex.reader import read_dex
from byheart.dex.writer import write_dex
from byheart.javatools.cache import cached
from byheart.javatools.translate import dex_files


def library_from_app(app, package, roots):
    """A cached `.dex` of the classes under `package` (`com/google/gson/`) that `roots` (`Gson`) lead to."""

    def build(folder):
        files = [read_dex(dex, app.name) for dex in dex_files(app)]
        available = {c.type: c for file in files for c in file.classes if c.type.startswith(f"L{package}")}
        pending = [f"L{package}{root};" for root in roots]
        taken = {}
        while pending:
            name = pending.pop()
            if name in available and name not in taken:
                taken[name] = available[name]
                pending += _mentioned(taken[name], package)
        version = max(file.version for file in files)
        (folder / "library.dex").write_bytes(write_dex([taken[name] for name in sorted(taken)], version))

    return cached("libraries", [app, package, *roots], build) / "library.dex"


def _mentioned(definition, package):
    """Classes that it refers to, also by a name in a string, as factories do."""
    parts = [definition.superclass, *definition.interfaces, *(field.ref for field in definition.fields)]
    for method in definition.methods:
        parts += [method.ref, *(reference for _, reference in method.scan() if reference is not None)]
    text = " ".join(map(str, parts)).replace(".", "/")
    return [f"L{name};" for name in set(re.findall(rf"{re.escape(package)}[\w/$-]+", text))]
