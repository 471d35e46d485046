"""Builds android-runtime/src into the DEX file that ships in the wheel.

With --check it changes nothing, and fails if the shipped file is not what the source builds.
"""

import argparse
import sys
import zipfile
from pathlib import Path

from byheart.instrument.dalvik.runtime import MIN_SDK
from byheart.javatools.compilers import compile_dex, compile_java

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ROOT / "android-runtime" / "src"
SHIPPED = ROOT / "src" / "byheart" / "instrument" / "dalvik" / "runtime.dex"
JAVAC_OPTIONS = ("--release", "8", "-g:none", "-Xlint:all,-options", "-Werror")


def stub_classes() -> Path:
    return compile_java([ROOT / "android-runtime" / "stubs"], options=JAVAC_OPTIONS)


def runtime_classes() -> Path:
    return compile_java([SOURCE], [stub_classes()], JAVAC_OPTIONS)


def build() -> bytes:
    with zipfile.ZipFile(compile_dex([runtime_classes()], min_api=MIN_SDK)) as jar:
        return jar.read("classes.dex")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    if not parser.parse_args().check:
        SHIPPED.write_bytes(build())
    elif SHIPPED.read_bytes() != build():
        print(f"{SHIPPED.name} is not what the source builds; run scripts/build_runtime.py", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
