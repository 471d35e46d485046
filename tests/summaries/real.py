"""The real methods that summaries are about: the JDK's for java.*, and android-all's for the rest."""

import zipfile
from functools import cache
from importlib import resources

from byheart.analyzer.dalvik import summaries
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import ACC_PROTECTED, ACC_PUBLIC, Method, MethodRef
from byheart.javatools import maven
from scripts.derive_platform import parse_class

PLATFORM = Hierarchy()
TEXTS = {
    file.name: file.read_text(encoding="utf-8")
    for file in resources.files(summaries).iterdir()
    if file.name.endswith(".txt")
}


@cache
def _android():
    return zipfile.ZipFile(maven.artifact(maven.ANDROID_PLATFORM))


@cache
def _declared(owner):
    if owner.startswith("Ljava/"):
        return PLATFORM.get(owner).methods
    members = parse_class(_android().read(f"{owner[1:-1]}.class")).members
    visible = [(access, text) for access, text in members if access & (ACC_PUBLIC | ACC_PROTECTED)]
    return [Method(MethodRef.parse(f"{owner}->{text}"), access) for access, text in visible if "(" in text]


def methods(owner, name):
    """Those that a call can name on this class, inherited ones included."""
    found = {}
    for declarer in (owner, *(() if name == "<init>" else PLATFORM.supertypes(owner))):
        for method in _declared(declarer):
            if method.ref.name == name:
                found.setdefault(method.ref.proto.parameters, method)
    return [Method(method.ref._replace(owner=owner), method.access) for method in found.values()]


def summarized(table):
    """Each real method that a line covers, with the summary that the rewriter would use."""
    for owner, name in table:
        for method in methods(owner, name):
            if any(
                summaries.fits(line.signature, method.ref.proto.parameters) for line in table[owner, name]
            ):
                yield method, summaries.summary_of(method.ref, PLATFORM, virtual=not method.is_direct)
