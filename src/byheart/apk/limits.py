"""Limits on what an input may hold. docs/inputs.md states them; real apps stay far below."""

from byheart.errors import InputError

MIB = 1 << 20

MAX_ENTRIES = 200_000
MAX_UNPACKED = 16 * 1024 * MIB
MAX_EXPANSION = 100  # unpacked size over size on disk, once the unpacked size passes EXPANSION_FLOOR
EXPANSION_FLOOR = 256 * MIB
MAX_DEX = 128 * MIB
MAX_CODE = 512 * MIB
MAX_TABLE = 256 * MIB  # a deflated resources.arsc
MAX_METADATA = 16 * MIB  # a manifest, layout, profile, keystore or password file
MAX_XML_DEPTH = 200
MAX_MAPPING = 2048 * MIB


class Budget:
    """What one input has claimed so far, over all the archives nested in it."""

    def __init__(self, label: str, size_on_disk: int) -> None:
        self._label = label
        self._size_on_disk = size_on_disk
        self._entries = self._unpacked = self._code = 0

    def claim_entries(self, count: int) -> None:
        self._entries += count
        if self._entries > MAX_ENTRIES:
            raise self._refusal(f"has more than {MAX_ENTRIES:,} entries")

    def claim_unpacked(self, size: int) -> None:
        self._unpacked += size
        if self._unpacked > MAX_UNPACKED:
            raise self._refusal(f"unpacks to more than {MAX_UNPACKED // MIB:,} MiB")
        if self._unpacked > max(EXPANSION_FLOOR, MAX_EXPANSION * self._size_on_disk):
            raise self._refusal(f"unpacks to more than {MAX_EXPANSION} times its size")

    def claim_dex(self, size: int) -> None:
        self._code += size
        if size > MAX_DEX:
            raise self._refusal(f"has a DEX file of more than {MAX_DEX // MIB} MiB")
        if self._code > MAX_CODE:
            raise self._refusal(f"has more than {MAX_CODE // MIB} MiB of DEX")

    def _refusal(self, excess: str) -> InputError:
        return InputError(f"{self._label} {excess}, which is past the limit; check that it is really an app.")
