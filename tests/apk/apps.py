"""Small apps and keys, made by Android's and Java's own tools, and ways to look inside the results."""

import io
import re
import shutil
import zipfile
from pathlib import Path

from byheart.apk import open_app
from byheart.javatools import maven
from byheart.javatools.cache import cached
from byheart.javatools.programs import SHORT_LIVED_JVM, class_path, find, run
from tests.support.android_tools import apksigner_verify, smali
from tests.support.public_apps import SAMPLE_APK

FRAMEWORK = "/usr/share/android-framework-res/framework-res.apk"
BUNDLETOOL = "com.android.tools.build:bundletool:1.17.2"
PASSWORD = "store-secret"
KEY_PASSWORD = "key-secret"
NAMESPACES = (
    'xmlns:android="http://schemas.android.com/apk/res/android" '
    'xmlns:dist="http://schemas.android.com/apk/distribution"'
)
RESOURCES = {
    "layout/main.xml": f'<Button {NAMESPACES} android:onClick="pay" android:text="@string/pay"/>',
    "values/strings.xml": '<resources><string name="pay">Pay</string></resources>',
    "values-de/strings.xml": '<resources><string name="pay">Zahlen</string></resources>',
}
APPLICATION = '<application><activity android:name="org.byheart.sample.SearchActivity"/></application>'


def entries(source):
    with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return buffer.getvalue()


def write(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


def sample_dex():
    return entries(SAMPLE_APK)["classes.dex"]


def class_source(name):
    return f"""
.class public L{name};
.super Ljava/lang/Object;
.method public static answer()I
    .registers 1
    const/16 v0, 42
    return v0
.end method
"""


def small_dex(name="a/Added"):
    return smali(class_source(name), api=15).read_bytes()


def manifest(min_sdk=21, body=APPLICATION, attributes='package="com.example"'):
    sdk = f'<uses-sdk android:minSdkVersion="{min_sdk}" android:targetSdkVersion="29"/>' if min_sdk else ""
    return f'<manifest {NAMESPACES} android:versionCode="1" {attributes}>{sdk}{body}</manifest>'


def linked(manifest_text, *options, resources=RESOURCES):
    """The entries of an APK with no code."""

    def build(folder):
        compiled = []
        for name, text in resources.items():
            write(folder / "res" / name, text)
        if resources:
            compiled = [folder / "res.zip"]
            run(["aapt2", "compile", "--dir", folder / "res", "-o", *compiled])
        source = ["--manifest", write(folder / "AndroidManifest.xml", manifest_text)]
        run(["aapt2", "link", "-I", FRAMEWORK, *source, *options, "-o", folder / "out.apk", *compiled])

    return entries(cached("aapt2", [manifest_text, *options, repr(resources)], build) / "out.apk")


def apk(path, manifest_text=None, extra=None, method=zipfile.ZIP_DEFLATED):
    files = {**linked(manifest_text or manifest()), "classes.dex": sample_dex(), **(extra or {})}
    return write(path, zipped(files, method))


def add_dex(source, output, signing=None):
    """Stands in for a rewrite: each unit gains a DEX file. Returns the notes."""
    app = open_app(source)
    code = {
        unit.name: [*unit.dex_files, small_dex("a/Added" if unit.name == "base" else "a/Other")]
        for unit in app.units + app.standalones
    }
    return app.prepare_output(output, signing).save(code)


def verified(path, *options):
    """The schemes that apksigner accepts, and the name in the certificate."""
    report = apksigner_verify(path, "--print-certs", *options)
    schemes = re.findall(r"Verified using (v\d) scheme .*: true", report)
    return " ".join(schemes), re.search(r"certificate DN: CN=(.*)", report)[1]


def keystore(kind):
    """Holds an RSA key, `first`, and an EC key, `second`. In JKS the second has a password of its own."""

    def build(folder):
        store = ["-keystore", folder / "keys", "-storetype", kind, "-storepass", PASSWORD]
        for alias, algorithm in (("first", "RSA"), ("second", "EC")):
            secret = KEY_PASSWORD if (kind, alias) == ("JKS", "second") else PASSWORD
            key = ["-alias", alias, "-keyalg", algorithm, "-keypass", secret, "-dname", f"CN={alias}"]
            run(["keytool", *(f"-J{flag}" for flag in SHORT_LIVED_JVM), "-genkeypair", *store, *key])

    return cached("keytool", [kind, PASSWORD, KEY_PASSWORD], build) / "keys"


def bundletool(*arguments):
    jars = class_path(maven.with_dependencies(BUNDLETOOL))
    main = "com.android.tools.build.bundletool.BundleToolMain"
    return run(["java", *SHORT_LIVED_JVM, "-cp", jars, main, *arguments]).stdout


def bundle():
    """A bundle for minSdk 19 with a base and a feature, `extra`, that both have code."""
    base = linked(manifest(19), "--proto-format")
    feature_body = (
        '<dist:module dist:instant="false"><dist:delivery><dist:install-time>'
        '<dist:removable dist:value="true"/></dist:install-time></dist:delivery>'
        '<dist:fusing dist:include="true"/></dist:module>'
        '<application><service android:name="extra.Feature"/></application>'
    )
    attributes = 'package="com.example" split="extra" android:isFeatureSplit="true"'
    feature = linked(manifest(19, feature_body, attributes), "--proto-format", resources={})
    del feature["resources.pb"]
    modules = {}
    for name, files, dex in (("base", base, sample_dex()), ("extra", feature, small_dex("extra/Feature"))):
        files["manifest/AndroidManifest.xml"] = files.pop("AndroidManifest.xml")
        modules[name] = zipped({**files, "dex/classes.dex": dex})

    def build(folder):
        paths = ",".join(str(write(folder / f"{name}.zip", data)) for name, data in modules.items())
        bundletool("build-bundle", f"--modules={paths}", f"--output={folder / 'app.aab'}")

    return cached("bundle", modules.values(), build) / "app.aab"


def build_apks(source, output):
    key = [f"--ks={keystore('PKCS12')}", "--ks-key-alias=first", f"--ks-pass=pass:{PASSWORD}"]
    bundletool("build-apks", f"--bundle={source}", f"--output={output}", f"--aapt2={find('aapt2')}", *key)
    return output


def split_set():
    return cached("apks", [bundle()], lambda folder: build_apks(bundle(), folder / "app.apks")) / "app.apks"


def copy_of_sample(folder):
    return Path(shutil.copy(SAMPLE_APK, folder))
