"""Each oversized input is opened in a process with far less memory than it would unpack to."""

import subprocess
import sys
import zlib
from dataclasses import replace

import pytest

from byheart.apk.limits import MAX_ENTRIES, MIB
from byheart.apk.zip_format import DEFLATED, END, END64, Entry
from byheart.apk.zip_writer import new_entry, write_zip
from tests.apk.apps import entries
from tests.support.public_apps import SAMPLE_APK

OPEN_UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (100 << 20, 100 << 20))
from byheart.apk import open_app
from byheart.errors import InputError
for path in sys.argv[1:]:
    try:
        open_app(path)
        print("opened")
    except InputError as error:
        print(error)
"""


def bomb(name, mebibytes, start=b"dex\n035\0"):
    """Deflate blocks that are flushed whole can be repeated, so this costs one MiB of work."""
    deflater = zlib.compressobj(wbits=-15)
    block = deflater.compress(start.ljust(MIB, b"\0")) + deflater.flush(zlib.Z_FULL_FLUSH)
    return Entry(name, DEFLATED, 0, mebibytes * MIB, block * mebibytes + deflater.flush())


def sample_with(path, *extra):
    files = {name: new_entry(name, data, stored=True) for name, data in entries(SAMPLE_APK).items()}
    with path.open("wb") as file:
        write_zip(file, {**files, **{entry.name: entry for entry in extra}}.values())
    return path


def archive_of(path, *members):
    with path.open("wb") as file:
        write_zip(file, members)
    return path


def too_many_entries(path):
    data = bytearray(archive_of(path, *[new_entry("a", b"", stored=True)] * 65_536).read_bytes())
    position = data.rfind(b"PK\6\6")
    record = list(END64.unpack_from(data, position))
    record[6:8] = [MAX_ENTRIES + 1] * 2
    END64.pack_into(data, position, *record)
    path.write_bytes(data)
    return path


def overlapping(path):
    """The first entry is made to claim the bytes of the second too."""
    members = new_entry("a", b"", stored=True), new_entry("b", bytes(5000), stored=True)
    data = bytearray(archive_of(path, *members).read_bytes())
    directory = END.unpack_from(data, len(data) - END.size)[6]
    data[directory + 20 : directory + 24] = (5000).to_bytes(4, "little")
    path.write_bytes(data)
    return path


def nested(path):
    inner = sample_with(path, bomb("assets/a", 100)).read_bytes()
    return archive_of(path, *(new_entry(f"{number}.apk", inner, stored=False) for number in range(5)))


CASES = {
    "times its size": lambda path: sample_with(path, bomb("assets/a", 1024)),
    "more than 16,384 MiB": lambda path: sample_with(path, replace(bomb("assets/a", 1), size=1 << 40)),
    "DEX file of more than 128 MiB": lambda path: sample_with(path, bomb("classes.dex", 200)),
    "not a DEX file": lambda path: sample_with(path, bomb("classes.dex", 120, b"")),
    "limit of 16 MiB": lambda path: sample_with(path, bomb("AndroidManifest.xml", 200)),
    "does not match its size": lambda path: sample_with(
        path, replace(bomb("classes.dex", 1024), size=2 * MIB)
    ),
    "more than 200,000 entries": too_many_entries,
    "entries overlap": overlapping,
    "100 times its size": nested,
    "opened": sample_with,
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    paths = [make(folder / f"{number}.apk") for number, make in enumerate(CASES.values())]
    done = subprocess.run([sys.executable, "-c", OPEN_UNDER_A_CAP, *paths], capture_output=True, text=True)
    assert done.stderr == ""
    return dict(zip(CASES, done.stdout.splitlines(), strict=True))


@pytest.mark.parametrize("expected", CASES)
def test_refused_within_the_memory_cap(outcomes, expected):
    assert expected in outcomes[expected]
