"""Tells an input's form by its content."""

import itertools
import os
from pathlib import Path

from byheart.apk.app import App
from byheart.apk.bare_code import BareDex, DexJar
from byheart.apk.bundle import BASE_MANIFEST, Bundle
from byheart.apk.dex_entries import DEX_MAGIC, dex_name
from byheart.apk.files import map_path, reading
from byheart.apk.limits import Budget
from byheart.apk.package import MANIFEST, Apk
from byheart.apk.packers import refuse_if_packed
from byheart.apk.smali_tree import SmaliTree
from byheart.apk.split_set import SplitArchive, SplitFolder, is_apk_name
from byheart.apk.zip_reader import Archive, looks_like_zip
from byheart.errors import InputError

FORMS = "an APK, a split set, an app bundle, a DEX file, a JAR of DEX or a smali tree"
RUN_D8 = "holds Java class files, not DEX; convert it first with `d8 --output out.jar INPUT`."
CLASS_MAGIC = b"\xca\xfe\xba\xbe"
COMPILED_MAGICS = (b"dey\n", b"vdex", b"cdex")


def detect(path: Path) -> App:
    with reading(path):
        is_folder = path.is_dir()
    app = _open_folder(path) if is_folder else _open_file(path)
    refuse_if_packed(app)
    return app


def _open_file(path: Path) -> App:
    data = map_path(path)
    magic = bytes(data[:4])
    if not data:
        raise InputError(f"{path} is empty; download or build it again.")
    if magic == DEX_MAGIC:
        return _open_dex_files(path, [data])
    if magic == CLASS_MAGIC:
        raise InputError(f"{path} {RUN_D8}")
    if magic in COMPILED_MAGICS:
        raise InputError(f"{path} is code that a device has optimized; give the APK that it came from.")
    if not looks_like_zip(data):
        raise InputError(f"{path} is not an Android app; give {FORMS}.")
    return _open_archive(path, len(data), Archive(data, str(path), Budget(str(path), len(data))))


def _open_dex_files(path: Path, contents: list[memoryview]) -> App:
    size = sum(map(len, contents))
    budget = Budget(str(path), size)
    for data in contents:
        budget.claim_dex(len(data))
    return BareDex(path, size, [bytes(data) for data in contents])


def _open_archive(path: Path, size: int, archive: Archive) -> App:
    names = archive.entries
    has_dex = dex_name(0) in names
    if "classes.jar" in names and not has_dex:
        raise InputError(f"{path} is a library that {RUN_D8}")
    if MANIFEST in names:
        return Apk(path, size, archive)
    if BASE_MANIFEST in names:
        return Bundle(path, size, archive)
    if has_dex:
        return DexJar(path, size, archive)
    if any(map(is_apk_name, names)):
        return SplitArchive(path, size, archive)
    if any(name.endswith(".class") for name in names):
        raise InputError(f"{path} {RUN_D8}")
    raise InputError(f"{path} is a zip file with no Android code in it; give {FORMS}, unzipping it first.")


def _open_folder(path: Path) -> App:
    names = _list_files(path)
    if any(name.endswith(".smali") for name in names):
        return SmaliTree(path, names)
    if MANIFEST in names:
        raise InputError(f"{path} is an unpacked app with no smali code; give the APK itself.")
    if any(map(is_apk_name, names)):
        return SplitFolder(path, names)
    if loaded := list(itertools.takewhile(names.__contains__, map(dex_name, itertools.count()))):
        return _open_dex_files(path, [map_path(path / name) for name in loaded])
    raise InputError(f"{path} holds no APKs, DEX files or smali files; give {FORMS}.")


def _list_files(root: Path) -> list[str]:
    """Sorted, without hidden folders at the top, such as `.git`, or the `._` files that macOS adds."""

    def fail(error: OSError) -> None:
        raise error

    budget = Budget(str(root), 0)
    names: list[str] = []
    with reading(root):
        for folder, folders, files in os.walk(root, onerror=fail):
            prefix = Path(folder).relative_to(root)
            if not prefix.parts:
                folders[:] = [name for name in folders if not name.startswith(".")]
            budget.claim_entries(len(folders) + len(files))
            names += [(prefix / name).as_posix() for name in files if not name.startswith("._")]
    return sorted(names)
