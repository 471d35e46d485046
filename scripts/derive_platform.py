"""Derives src/byheart/dex/platform.xz from android-all and JDK 17. byheart.dex.platform gives the format.

Run it as `python scripts/derive_platform.py`. With `--check` it only compares.
"""

import lzma
import re
import struct
import sys
import zipfile
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from byheart.dex import model, platform
from byheart.javatools import maven
from byheart.javatools.programs import java_home

OUTPUT = Path(platform.__file__).with_name("platform.xz")

# Only what is on a device's boot class path. Apps bring their own javax.annotation, javax.xml.stream,
# org.w3c.dom.events and android.support, which must not be taken for the platform's.
FROM_ANDROID = re.compile(
    r"android/(?!car/|support/|test/|annotation/)|dalvik/|javax/(microedition|xml)/"
    r"|org/(apache/http|json|xml/sax|xmlpull/v1)/|org/w3c/dom/(ls/|traversal/)?[^/]+$"
)
FROM_JDK = re.compile(
    r"java/(io|math|net(?!/http|/spi)|nio|security|sql|text(?!/spi)|time|util(?!/spi))/"
    r"|java/lang/(annotation/|invoke/|ref/|reflect/|runtime/)?[^/]+$"
    r"|java/awt/font/(NumericShaper|TextAttribute)|java/beans/(Indexed)?PropertyChange"
    r"|javax/(crypto|net|security/cert)/|javax/sql/[^/]+$|javax/security/auth/(callback/|x500/)?[^/]+$"
    r"|javax/security/auth/login/LoginException|sun/misc/Unsafe\.class"
)
JDK_MODULES = ("java.base", "java.desktop", "java.logging", "java.prefs", "java.sql", "jdk.unsupported")

# Outside java.*, members are kept for the packages whose classes apps extend, and for what those inherit.
EXTENDED = re.compile(
    r"L(android/(accessibilityservice|animation|app(/backup|/job)?|appwidget|content|database(/sqlite)?"
    r"|graphics(/drawable(/shapes)?)?|inputmethodservice|opengl|os|preference|text(/method|/style)?"
    r"|service/(dreams|media|notification|quicksettings|wallpaper)|transition|util"
    r"|view(/accessibility|/animation|/inputmethod)?|webkit|widget)/[^/]+$|javax?/|org/|dalvik/system/)"
)
GENERATED = re.compile(r"/I[A-Z][a-z]|Proto[;$]|/(Feature|FakeFeature|CustomFeature)?Flags(Impl)?;")

VISIBLE = model.ACC_PUBLIC | model.ACC_PROTECTED
SHARED_FLAGS = VISIBLE | model.ACC_FINAL | model.ACC_ABSTRACT
CLASS_FLAGS = SHARED_FLAGS | model.ACC_INTERFACE | model.ACC_ANNOTATION | model.ACC_ENUM
MEMBER_FLAGS = SHARED_FLAGS | model.ACC_STATIC
CONSTANT_SIZES = {3: 4, 4: 4, 5: 8, 6: 8, 7: 2, 8: 2, 9: 4, 10: 4, 11: 4, 12: 4, 15: 3, 16: 2, 17: 4, 18: 4}


class JvmClass(NamedTuple):
    type: str
    access: int
    superclass: str
    interfaces: list[str]
    members: list[tuple[int, str]]


def parse_class(data: bytes) -> JvmClass:
    at = 8

    def take(code: str) -> int:
        nonlocal at
        value: int = struct.unpack_from(code, data, at)[0]
        at += struct.calcsize(code)
        return value

    pool = [b""]
    count = take(">H")
    while len(pool) < count:
        tag = take(">B")
        size = take(">H") if tag == 1 else CONSTANT_SIZES[tag]
        pool += [data[at : at + size]] * (2 if size == 8 and tag != 1 else 1)
        at += size

    def take_class() -> str:
        index = take(">H")
        return f"L{pool[int.from_bytes(pool[index])].decode()};" if index else ""

    parsed = JvmClass(
        access=take(">H"),
        type=take_class(),
        superclass=take_class(),
        interfaces=[take_class() for _ in range(take(">H"))],
        members=[],
    )
    for separator in (":", ""):
        for _ in range(take(">H")):
            access, name, descriptor = take(">H"), pool[take(">H")].decode(), pool[take(">H")].decode()
            parsed.members.append((access, name + separator + descriptor))
            for _ in range(take(">H")):
                take(">H")
                length = take(">I")
                at += length
    return parsed


def read_classes(archive: Path, prefix: str, wanted: re.Pattern[str]) -> Iterator[JvmClass]:
    with zipfile.ZipFile(archive) as entries:
        for name in entries.namelist():
            if name.endswith(".class") and wanted.match(name.removeprefix(prefix)):
                yield parse_class(entries.read(name))


def with_ancestors(types: list[str], classes: dict[str, JvmClass]) -> set[str]:
    found: set[str] = set()
    while types:
        current = types.pop()
        if current in classes and current not in found:
            found.add(current)
            types += [classes[current].superclass, *classes[current].interfaces]
    return found


def is_kept(owner: str, access: int, member: str) -> bool:
    if not access & VISIBLE:
        return False
    if owner.startswith("Ljava/"):
        return True
    return not access & model.ACC_STATIC and not member.startswith("<init>")


def derive() -> str:
    everything = re.compile(r"android/|com/android/internal/|dalvik/|javax/|org/(?!apache/commons)")
    classes = {c.type: c for c in read_classes(maven.artifact(maven.ANDROID_PLATFORM), "", everything)}
    roots = [c.type for c in classes.values() if FROM_ANDROID.match(c.type[1:])]
    for module in JDK_MODULES:
        for parsed in read_classes(java_home() / "jmods" / f"{module}.jmod", "classes/", FROM_JDK):
            classes[parsed.type] = parsed
            roots.append(parsed.type)
    public = [t for t in roots if classes[t].access & model.ACC_PUBLIC]
    detailed = with_ancestors([t for t in public if EXTENDED.match(t) and not GENERATED.search(t)], classes)
    kept = with_ancestors(public, classes)
    lines = [platform.VERSION_LINE]
    for descriptor in sorted(kept):
        _, access, superclass, interfaces, members = classes[descriptor]
        # A missing interface is one of the JDK's that Android lacks, such as Constable.
        interfaces = [interface for interface in interfaces if interface in kept]
        words = [descriptor, f"{access & CLASS_FLAGS:x}", superclass, ",".join(interfaces)]
        listed = sorted((a & MEMBER_FLAGS, m) for a, m in members if is_kept(descriptor, a, m))
        for flags, group in groupby(listed if descriptor in detailed else [], key=lambda member: member[0]):
            words += [f"{flags:x}", *[member for _, member in group]]
        lines.append(" ".join(words))
    return "\n".join(lines) + "\n"


def main() -> None:
    text = derive().encode()
    if "--check" not in sys.argv[1:]:
        OUTPUT.write_bytes(lzma.compress(text, preset=6 | lzma.PRESET_EXTREME))
    elif lzma.decompress(OUTPUT.read_bytes()) != text:
        sys.exit(f"{OUTPUT} is not what this script derives")


if __name__ == "__main__":
    main()
