"""Builds apks/sample.apk from apks/sample/. With --check, fails unless the committed APK holds that code."""

import sys
import tempfile
import zipfile
from pathlib import Path

from byheart.javatools import maven
from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.programs import java_home, run
from byheart.javatools.translate import dex_files

SOURCE = Path(__file__).resolve().parent / "sample"
APK = SOURCE.with_suffix(".apk")
FRAMEWORK_RESOURCES = Path("/usr/share/android-framework-res/framework-res.apk")
# The platform JAR lacks some annotations that its classes carry, which is all that `classfile` warns of.
JAVAC = ["--release", "11", "-Xlint:all,-classfile", "-Werror"]


def build_unsigned(scratch):
    compiled, apk, generated = scratch / "resources.zip", scratch / "unsigned.apk", scratch / "generated"
    run(["aapt2", "compile", "--dir", SOURCE / "res", "-o", compiled])
    manifest = ["--manifest", SOURCE / "AndroidManifest.xml"]
    run(["aapt2", "link", "-I", FRAMEWORK_RESOURCES, *manifest, "--java", generated, "-o", apk, compiled])
    platform = [maven.artifact(maven.ANDROID_PLATFORM)]
    (dex,) = dex_files(compile_dex([compile_java([SOURCE / "src", generated], platform, JAVAC)], platform))
    with zipfile.ZipFile(apk, "a") as archive:
        archive.writestr(zipfile.ZipInfo("classes.dex"), dex, zipfile.ZIP_DEFLATED)
    return apk


def sign(unsigned, scratch):
    """With a key that is thrown away: nothing will ever update this app."""
    keystore, aligned = scratch / "key.p12", scratch / "aligned.apk"
    key = ["-keystore", keystore, "-storepass", "sample", "-keyalg", "RSA", "-validity", "10000"]
    run([java_home() / "bin" / "keytool", "-genkeypair", *key, "-dname", "CN=byheart sample"])
    run(["zipalign", "-p", "4", unsigned, aligned])
    signer = ["--ks", keystore, "--ks-pass", "pass:sample", "--v4-signing-enabled", "false"]
    run(["apksigner", "sign", *signer, "--out", APK, aligned])


def main():
    with tempfile.TemporaryDirectory() as scratch:
        unsigned = build_unsigned(Path(scratch))
        if "--check" not in sys.argv:
            sign(unsigned, Path(scratch))
        elif dex_files(unsigned) != dex_files(APK):
            sys.exit("apks/sample.apk is out of date. Run `python apks/build_sample.py`.")


if __name__ == "__main__":
    main()
