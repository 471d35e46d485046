"""The records of a zip file, after PKWARE's APPNOTE."""

from dataclasses import dataclass
from struct import Struct

STORED = 0
DEFLATED = 8

ENCRYPTED_FLAG = 1
UTF8_FLAG = 1 << 11

LOCAL_MAGIC = b"PK\3\4"
CENTRAL_MAGIC = b"PK\1\2"
END_MAGIC = b"PK\5\6"
END64_MAGIC = b"PK\6\6"
LOCATOR64_MAGIC = b"PK\6\7"

# magic, version, flags, method, time and date, CRC, packed size, size, name length, extra length
LOCAL = Struct("<4sHHHIIIIHH")
# magic, made by, then as LOCAL, comment length, disk, internal and external attributes, offset
CENTRAL = Struct("<4sHHHHIIIIHHHHHII")
# magic, two disk numbers, two entry counts, the directory's size and offset, comment length
END = Struct("<4sHHHHIIH")
# magic, record size, two versions, then as END without the comment
END64 = Struct("<4sQHHIIQQQQ")
# magic, disk, offset of END64, disks
LOCATOR64 = Struct("<4sIQI")
EXTRA = Struct("<HH")

ZIP64_EXTRA = 1
MAX_16 = 0xFFFF
MAX_32 = 0xFFFF_FFFF

CHUNK = 1 << 20


@dataclass(frozen=True, slots=True)
class Entry:
    """One file in a zip. `packed` is its bytes as they lie there."""

    name: str  # bytes that are not UTF-8 survive as surrogate escapes
    method: int
    crc: int
    size: int
    packed: bytes | memoryview
    timestamp: int = 0x0221_0821  # 1981-01-01 01:01:02, as Android's build tools write it
    flags: int = UTF8_FLAG
    made_by: int = 20
    attributes: int = 0

    @property
    def raw_name(self) -> bytes:
        return self.name.encode("utf-8", "surrogateescape")
