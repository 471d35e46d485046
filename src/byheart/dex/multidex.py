"""Lays out an app's classes in DEX files that stay within the 64K limits."""

from collections.abc import Collection, Sequence

from byheart.dex.model import ClassDef, DexFile
from byheart.dex.references import Overflow, References
from byheart.dex.writer import write_dex

__all__ = ["Overflow", "lay_out"]


def lay_out(
    dex_files: Sequence[DexFile],
    changed: Collection[str],
    new_classes: Sequence[ClassDef] = (),
    pinned: Collection[str] = frozenset(),
    native_multidex: bool = True,
) -> list[bytes]:
    """The bytes of classes.dex, classes2.dex and so on: one for each of `dex_files`, then any new ones.

    `changed` and `pinned` hold class descriptors. A file with no changed class keeps its bytes. In the
    others, classes stay while they fit, pinned ones first, and the rest go to the new files with
    `new_classes`. A pinned new class goes in the first file.

    Without `native_multidex` (minSdk below 21) the app loads its other files itself, perhaps late, so no
    class moves and all new ones go in the first file. Raises Overflow when what must stay does not fit.
    """
    version = max((dex.version for dex in dex_files), default=35)
    primary = [c for c in new_classes if dex_files and (c.type in pinned or not native_multidex)]
    placed = set(primary)
    leaving = [definition for definition in new_classes if definition not in placed]
    fixed = {*pinned, *_defined_twice(dex_files)}
    written = []
    for dex in dex_files:
        added, primary = primary, []
        if dex.data is not None and not added and not any(c.type in changed for c in dex.classes):
            written.append(dex.data)
            continue
        classes = dex.classes + added
        try:
            written.append(write_dex(classes, dex.version, dex.name))
        except Overflow:
            if not native_multidex:
                raise
            staying, spilled = _fit(classes, fixed, dex.name)
            written.append(write_dex(staying, dex.version, dex.name))
            leaving += spilled
    while leaving:
        name = f"classes{len(written) + 1}.dex" if written else "classes.dex"
        staying, leaving = _fit(leaving, {leaving[0].type}, name)
        written.append(write_dex(staying, version, name))
    return written


def _defined_twice(dex_files: Sequence[DexFile]) -> set[str]:
    """The first definition wins, so moving one of these would change which is loaded."""
    seen: set[str] = set()
    repeated: set[str] = set()
    for dex in dex_files:
        types = {definition.type for definition in dex.classes}
        repeated |= seen & types
        seen |= types
    return repeated


def _fit(classes: list[ClassDef], fixed: set[str], name: str) -> tuple[list[ClassDef], list[ClassDef]]:
    """The classes that one file can hold, which include all `fixed` ones, and the rest."""
    references = References([definition for definition in classes if definition.type in fixed])
    if excess := references.excess():
        raise Overflow(name, excess)
    staying: list[ClassDef] = []
    spilled: list[ClassDef] = []
    for definition in classes:
        fits = definition.type in fixed or references.absorb(References([definition]))
        (staying if fits else spilled).append(definition)
    return staying, spilled
