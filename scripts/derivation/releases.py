"""The bytecode of Android's value and utility classes, as two releases far apart have it."""

import re
import zipfile
from pathlib import Path

from byheart.dex.model import ClassDef
from byheart.dex.reader import read_dex
from byheart.javatools import maven
from byheart.javatools.cache import cached
from byheart.javatools.compilers import compile_dex

RELEASES = {"5.0": "org.robolectric:android-all:5.0.2_r3-robolectric-r0", "15": maven.ANDROID_PLATFORM}

_WANTED = re.compile(
    r"android/((graphics|text|util)/[^/]+|net/(Uri|UriCodec)"
    r"|view/(Gravity|KeyEvent|MotionEvent|View\$MeasureSpec|ViewGroup\$LayoutParams))\.class"
)


def classes_of(release: str) -> list[ClassDef]:
    platform = maven.artifact(RELEASES[release])

    def extract(folder: Path) -> None:
        with zipfile.ZipFile(platform) as whole, zipfile.ZipFile(folder / "part.jar", "w") as part:
            for name in filter(_WANTED.fullmatch, whole.namelist()):
                part.writestr(zipfile.ZipInfo(name), whole.read(name))

    part = cached("platform-part", [platform, _WANTED.pattern], extract) / "part.jar"
    return classes_in(compile_dex([part], [platform], min_api=34))


def classes_in(jar: Path) -> list[ClassDef]:
    with zipfile.ZipFile(jar) as files:
        return [c for name in files.namelist() for c in read_dex(files.read(name), name).classes]
