"""A folder of smali files, as baksmali or apktool writes it. The smali tool assembles it."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lxml import etree

from byheart.apk.app import Output
from byheart.apk.atomic import check_destination
from byheart.apk.bare_code import BareDex
from byheart.apk.compiled_xml import Element, android_attribute, parse_binary_xml
from byheart.apk.dex_entries import NATIVE_MULTIDEX_SDK, dex_name
from byheart.apk.files import decode_text, read_small, reading, text_encoding
from byheart.apk.limits import MAX_DEX, Budget
from byheart.apk.manifest import Manifest, read_manifest
from byheart.apk.package import MANIFEST, Apk
from byheart.apk.signing.choice import Signing
from byheart.apk.zip_reader import Archive
from byheart.errors import InputError
from byheart.javatools.programs import run

APKTOOL_SETTINGS = "apktool.yml"

# The oldest Android that has each feature. smali takes the DEX version from it.
FEATURES = (
    (28, re.compile(r"const-method-(handle|type) [vp]\d")),
    (26, re.compile(r"invoke-(custom|polymorphic)(/range)? \{")),
    # An interface with a method that has a body.
    (24, re.compile(r"\.class [a-z ]*\binterface (?s:.*)\n\.method (?!.*(\babstract |<clinit>))")),
)


class SmaliTree(BareDex):
    form = "smali tree"

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        """`names` are all the files in the folder."""
        self._names = names
        self._groups = _group_by_dex(names)
        with reading(path):
            size = sum((path / name).stat().st_size for name in names)
        Budget(str(path), size).claim_unpacked(size)
        manifest = _manifest(path, names)
        dex_files = [_assemble(path, group, manifest.min_sdk) for group in self._groups]
        super().__init__(path, size, dex_files, manifest)

    def click_handlers(self) -> frozenset[str]:
        roots = (_parse_xml(self.path / name) for name in self._names if re.fullmatch(r"res/.*\.xml", name))
        elements = (element for root in roots if root is not None for element in root.iter("*"))
        names = (android_attribute(element, "onClick") for element in elements)
        return frozenset(name for name in names if name and name.isidentifier())

    def prepare_output(self, path: Path | str, signing: Signing | None = None) -> Output:
        """The output is a JAR, unless its name asks for an APK."""
        if Path(path).suffix.lower() != ".apk":
            return super().prepare_output(path, signing)
        if APKTOOL_SETTINGS not in self._names:
            raise InputError(f"{self.path} holds only code, which cannot make an APK; name a .jar as output.")
        check_destination(Path(path), self.path, folder=False)
        return self._build_apk().prepare_output(path, signing)

    def _build_apk(self) -> Apk:
        """apktool writes into the tree that it builds, so it gets a copy, with the code assembled."""
        assembled = {name for group in self._groups for name in group}
        with tempfile.TemporaryDirectory() as scratch, reading(self.path):
            copy, apk = Path(scratch, "tree"), Path(scratch, "app.apk")
            for name in self._names:
                if name not in assembled and not name.startswith(("build/", "dist/")):
                    (copy / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(self.path / name, copy / name)
            for position, data in enumerate(self.units[0].dex_files):
                (copy / dex_name(position)).write_bytes(data)
            run(["apktool", "build", "--use-aapt2", "-o", apk, copy])
            built = memoryview(apk.read_bytes())
        label = str(self.path)
        return Apk(self.path, len(built), Archive(built, label, Budget(label, len(built))))


def _group_by_dex(names: Sequence[str]) -> list[list[str]]:
    """apktool writes classes.dex to smali/, and classes2.dex to smali_classes2/."""
    sources = [name for name in names if name.endswith(".smali")]
    if not any(name.startswith("smali/") for name in sources):
        return [sources]
    groups: dict[int, list[str]] = {}
    for name in sources:
        if match := re.match(r"smali(?:_classes([0-9]{1,4}))?/", name):
            groups.setdefault(int(match[1] or 1), []).append(name)
    return [group for _, group in sorted(groups.items())]


def _assemble(root: Path, names: Sequence[str], min_sdk: int | None) -> bytes:
    """smali reads only UTF-8 with no byte-order mark, and only paths in the JVM's locale: it gets copies."""
    api = max(min_sdk or NATIVE_MULTIDEX_SDK, NATIVE_MULTIDEX_SDK)
    with tempfile.TemporaryDirectory() as scratch:
        for number, name in enumerate(names):
            text = _read_source(root / name)
            api = next((sdk for sdk, feature in FEATURES if sdk > api and feature.search(text)), api)
            Path(scratch, f"{number}.smali").write_text(text, encoding="utf-8", newline="")
        # Some versions of smali know no API level past 28, and most exit with 0 after an error.
        command = ["smali", "assemble", "--jobs", "1", "--api", str(min(api, 28)), "-o", "out.dex", "."]
        done = run(command, cwd=Path(scratch), check=False)
        output = Path(scratch, "out.dex")
        if done.returncode == 0 and output.exists() and 0 < output.stat().st_size <= MAX_DEX:
            return output.read_bytes()
    lines = (line for line in done.stderr.splitlines() if line.strip() and not line.startswith("Picked up "))
    complaint = next(lines, "it gave no reason")
    complaint = re.sub(r"\S*?(\d+)\.smali", lambda match: names[int(match[1])], complaint, count=1)
    raise InputError(f"smali cannot assemble {root}: {complaint[:300]}")


def _read_source(path: Path) -> str:
    with reading(path):
        if path.stat().st_size > MAX_DEX:
            raise InputError(f"{path} is past the limit on a smali file's size; check the file.")
        return decode_text(path.read_bytes(), path)


def _manifest(root: Path, names: Sequence[str]) -> Manifest:
    if MANIFEST not in names:
        return Manifest()
    tree = _parse_xml(root / MANIFEST)
    if tree is None or tree.tag != "manifest":
        raise InputError(f"{root / MANIFEST} is not a well-formed manifest; fix it, or decode the app again.")
    manifest = read_manifest(tree)
    # apktool moves the SDK versions from the manifest to its own settings. With --no-res it
    # leaves them, and its settings hold a guess from the DEX version.
    settings = read_small(root / APKTOOL_SETTINGS) if APKTOOL_SETTINGS in names else b""
    text = settings.decode(text_encoding(settings), errors="ignore")
    stated = {kind: int(sdk) for kind, sdk in re.findall(r"""(\w+)SdkVersion:\s*['"]?([0-9]{1,4})""", text)}
    min_sdk = manifest.min_sdk or stated.get("min")
    return replace(manifest, min_sdk=min_sdk, target_sdk=manifest.target_sdk or stated.get("target", min_sdk))


def _parse_xml(path: Path) -> Element | None:
    """`apktool decode --no-res` leaves XML in binary form."""
    data = read_small(path)
    try:
        if data.startswith(b"\3\0"):
            return parse_binary_xml(data)
        return etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))
    except (ValueError, etree.XMLSyntaxError):
        return None
