"""What the Android SDK offers at an API level, from the signatures published for Animal Sniffer."""

from pathlib import Path

from byheart.dex.model import FieldRef, MethodRef
from byheart.javatools import maven
from byheart.javatools.cache import cached, locked, tools_folder
from byheart.javatools.programs import SHORT_LIVED_JVM, class_path, run

_VERSIONS = {9: "2.3.1_r2", 32: "12_r1"}
_SNIFFER = "org.codehaus.mojo:animal-sniffer:1.23"
_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy"
_PRINTER = Path(__file__).with_name("Signatures.java")


class Sdk:
    def __init__(self, level: int) -> None:
        self._supertypes: dict[str, list[str]] = {}
        self._members: dict[str, set[str]] = {}
        for line in _listing(level).splitlines():
            name, supertypes, members = line.split("\t")
            self._supertypes[f"L{name};"] = [f"L{above};" for above in supertypes.split()]
            self._members[f"L{name};"] = set(members.split())

    def has_class(self, descriptor: str) -> bool:
        return descriptor in self._members

    def has_member(self, ref: MethodRef | FieldRef) -> bool:
        """Inherited members count, and constructors are not inherited."""
        member = f"{ref.name}{ref.proto}" if isinstance(ref, MethodRef) else f"{ref.name}#{ref.type}"
        above = [] if ref.name == "<init>" else self._supertypes.get(ref.owner, [])
        return member in self._members.get(ref.owner, ()) or any(
            self.has_member(ref._replace(owner=owner)) for owner in above
        )


def _listing(level: int) -> str:
    coordinates = f"net.sf.androidscents.signature:android-api-level-{level}:{_VERSIONS[level]}:signature"
    sniffer = class_path([maven.artifact(_SNIFFER)])

    def build(folder: Path) -> None:
        with locked(tools_folder() / "maven.lock"):
            run(
                ["mvn", "--batch-mode", _COPY, f"-Dartifact={coordinates}", f"-DoutputDirectory={folder}"],
                cwd=folder,
            )
        (signature,) = folder.glob("*.signature")
        listing = run(["java", *SHORT_LIVED_JVM, "-cp", sniffer, _PRINTER, signature]).stdout
        (folder / "sdk.txt").write_text(listing, encoding="utf-8")

    return (cached("sdk", [coordinates, _PRINTER], build) / "sdk.txt").read_text(encoding="utf-8")
