"""Steps that the hazard cases and the generated programs share."""

import re
import zipfile
from unittest import mock

from byheart.analyzer.dalvik.selection import plan
from byheart.api import rewrite


def split_off(jar, prefix, folder):
    """Two JARs: the classes that go into the DEX, and those under `prefix`, which the rewriter never sees."""
    paths = folder / "inside.jar", folder / "outside.jar"
    with (
        zipfile.ZipFile(jar) as source,
        zipfile.ZipFile(paths[0], "w") as inside,
        zipfile.ZipFile(paths[1], "w") as outside,
    ):
        for entry in source.infolist():
            data = source.read(entry)
            (outside if entry.filename.startswith(prefix) else inside).writestr(entry, data)
    return paths


def rewrite_all(source, output, *, eager, **options):
    """A default rewrite would leave such small methods alone, so its floor on their cost is taken away."""
    with mock.patch.object(plan, "MIN_COST", 0):
        return rewrite(source, output, eager=eager, max_growth=None if eager else 10_000, **options)


def by_section(output):
    """The lines that a driver printed under each `== NAME`."""
    parts = re.split(r"^== (\S+)\n", output, flags=re.M)
    return {name: text.splitlines() for name, text in zip(parts[1::2], parts[2::2], strict=True)}
