"""Apps whose DEX file is at the 64K limit, with and without native multidex."""

import zipfile
from functools import cache

import pytest

from byheart.api import InputError, Signing, rewrite
from byheart.dex.model import ACC_ABSTRACT, ACC_PUBLIC, ClassDef, Method, MethodRef, Proto
from byheart.dex.reader import read_ids
from byheart.dex.writer import write_dex
from byheart.instrument.dalvik import runtime
from byheart.javatools.translate import dex_files
from tests.apk import apps
from tests.rewrite.programs import classes_of
from tests.support.android_tools import dexdump
from tests.support.jvm import java_to_dex, run_dex

LIMIT = 0x10000
LOOPS = 400


@cache
def loops():
    methods = "".join(
        f"static int f{i}(int n) {{ int sum = 0; for (int k = 0; k < n; k++) sum += k ^ {i}; return sum; }}\n"
        for i in range(LOOPS)
    )
    calls = "".join(f"sum += f{i}(900);\n" for i in range(LOOPS))
    main = f"""
        public static void main(String[] arguments) {{
            long sum = System.nanoTime() & 0;
            for (int i = 0; i < 3; i++) {{ {calls} }}
            System.out.println(sum);
        }}"""
    return java_to_dex({"Main.java": f"public class Main {{ {methods} {main} }}"})


def app_with_room_for(tmp_path, methods, min_sdk):
    """The loops, and enough abstract methods to leave just so many method references free."""
    (own,) = dex_files(loops())
    names = [f"m{i}" for i in range(LIMIT - methods - len(read_ids(own, "classes.dex").methods))]
    abstract = ACC_PUBLIC | ACC_ABSTRACT
    fillers = [ClassDef(f"Lfill/F{number};", abstract) for number in range(len(names) // 256 + 1)]
    for index, filler in enumerate(fillers):
        count = len(names[256 * index : 256 * (index + 1)])
        filler.methods = [
            Method(MethodRef(filler.type, name, Proto((), "V")), abstract) for name in names[:count]
        ]
    dex = write_dex([*classes_of(loops())[0].values(), *fillers])
    files = {**apps.entries(apps.apk(tmp_path / "bare.apk", apps.manifest(min_sdk))), "classes.dex": dex}
    return apps.write(tmp_path / "full.apk", apps.zipped(files))


def assert_runs_alike_with_hits(output, tmp_path):
    """The fillers take long to translate, and nothing calls them."""
    dexdump(output)
    kept = [c for dex in classes_of(output) for c in dex.values() if not c.type.startswith("Lfill/")]
    with zipfile.ZipFile(tmp_path / "kept.jar", "w") as jar:
        jar.writestr("classes.dex", write_dex([c for c in kept if not c.type.startswith(runtime.PACKAGE)]))
        jar.writestr("classes2.dex", write_dex([c for c in kept if c.type.startswith(runtime.PACKAGE)]))
    after = run_dex(tmp_path / "kept.jar", "Main")
    assert after.stdout == run_dex(loops(), "Main").stdout
    assert after.hits() > 0


def test_with_native_multidex_classes_spill_into_new_files(tmp_path):
    output = tmp_path / "fast.apk"
    result = rewrite(
        app_with_room_for(tmp_path, 10, min_sdk=21), output, eager=True, signing=Signing(enabled=False)
    )
    assert len(result.memoized) == LOOPS
    assert len(dex_files(output)) > 1
    assert_runs_alike_with_hits(output, tmp_path)


def test_without_it_fewer_methods_are_memoized(tmp_path):
    room = len(read_ids(runtime.runtime_bytes(), "runtime.dex").methods) + LOOPS // 2
    output = tmp_path / "fast.apk"
    result = rewrite(
        app_with_room_for(tmp_path, room, min_sdk=16), output, eager=True, signing=Signing(enabled=False)
    )
    assert 0 < len(result.memoized) < LOOPS
    assert any("64K" in note for note in result.notes)
    assert len(dex_files(output)) == 1
    assert_runs_alike_with_hits(output, tmp_path)


def test_without_it_and_with_no_room_for_the_runtime_the_user_is_told(tmp_path):
    with pytest.raises(InputError, match=r"too full.*minSdk"):
        rewrite(
            app_with_room_for(tmp_path, 10, min_sdk=16), tmp_path / "fast.apk", signing=Signing(enabled=False)
        )
    assert not (tmp_path / "fast.apk").exists()
