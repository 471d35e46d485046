"""Android's own tools, as independent checks. Each raises ToolError, with the tool's output, on failure."""

import subprocess
import tempfile
from pathlib import Path

from byheart.javatools.cache import cached
from byheart.javatools.programs import SHORT_LIVED_JVM, ToolError, find, run
from byheart.javatools.translate import dex_files

_QUICK_JVM = {"JAVA_TOOL_OPTIONS": " ".join(SHORT_LIVED_JVM)}


def smali(*classes, api=28):
    """A cached `.dex` assembled from the smali text of each class."""

    def build(folder):
        sources = [folder / f"{index}.smali" for index in range(len(classes))]
        for source, text in zip(sources, classes, strict=True):
            source.write_text(text, encoding="utf-8")
        done = run(
            ["smali", "assemble", "--api", str(api), "-o", folder / "out.dex", *sources], env=_QUICK_JVM
        )
        if not (folder / "out.dex").exists():  # smali exits with 0 after a syntax error
            raise ToolError("smali", done.stdout + done.stderr)

    return cached("smali", [str(api), *classes], build) / "out.dex"


def baksmali(path_or_bytes, *options):
    """`{"pkg/Name.smali": text}` for DEX bytes, a `.dex`, or every DEX file of a JAR or APK."""
    classes = {}
    for dex in [path_or_bytes] if isinstance(path_or_bytes, bytes) else dex_files(path_or_bytes):
        with tempfile.TemporaryDirectory() as scratch:
            source, output = Path(scratch, "in.dex"), Path(scratch, "out")
            source.write_bytes(dex)
            run(["baksmali", "disassemble", "--jobs", "1", *options, "-o", output, source], env=_QUICK_JVM)
            for file in output.rglob("*.smali"):
                classes[file.relative_to(output).as_posix()] = file.read_text(encoding="utf-8")
    return classes


def dexdump(path):
    """Runs ART's DEX file verifier and disassembler over each DEX file."""
    for dex in dex_files(path):
        with tempfile.NamedTemporaryFile(suffix=".dex") as file:
            file.write(dex)
            file.flush()
            command = [find("dexdump"), "-d", file.name]
            done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
        if done.returncode:
            raise ToolError("dexdump", done.stderr.decode(errors="replace"))


def apksigner_verify(apk, *options):
    """apksigner's verbose report, which names the schemes that verified."""
    return run(["apksigner", "verify", "--verbose", *options, apk], env=_QUICK_JVM).stdout


def zipalign_check(apk):
    run(["zipalign", "-c", "-p", "-v", "4", apk])
