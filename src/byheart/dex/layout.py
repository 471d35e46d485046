"""The fixed structures of a DEX file, shared by the reader and the writer."""

from enum import IntEnum
from struct import Struct

NO_INDEX = 0xFFFFFFFF
LITTLE_ENDIAN = 0x12345678
VERSIONS = (35, 37, 38, 39, 40)  # 036 was never valid; 040 only allows more characters in names

# magic, checksum, signature, file size, header size, endian tag, link size and offset, map offset,
# then a size and an offset for each of the six id tables and for the data
HEADER = Struct("<8sI20s20I")
CHECKSUMMED_FROM = 12
SIGNED_FROM = 32

OFFSET = Struct("<I")
PAIR = Struct("<II")
PROTO_ID = Struct("<III")  # shorty, return type, parameters
MEMBER_ID = Struct("<HHI")  # owner, type or proto, name
METHOD_HANDLE = Struct("<HxxHxx")  # kind, member
CLASS_DEF = Struct("<8I")  # type, access, superclass, interfaces, source, annotations, data, values
DIRECTORY = Struct("<4I")  # class annotations; how many fields, methods and parameter lists
CODE_HEADER = Struct("<4HII")  # registers, ins, outs, tries, debug info, code units
TRY_ITEM = Struct("<IHH")  # start, length, handlers
MAP_ITEM = Struct("<HxxII")  # section, count, offset

LAST_FIELD_HANDLE = 3
LAST_METHOD_HANDLE = 8

PACKED_PAYLOAD = 0x100
SPARSE_PAYLOAD = 0x200
ARRAY_PAYLOAD = 0x300


class Section(IntEnum):
    HEADER = 0x0000
    STRING_IDS = 0x0001
    TYPE_IDS = 0x0002
    PROTO_IDS = 0x0003
    FIELD_IDS = 0x0004
    METHOD_IDS = 0x0005
    CLASS_DEFS = 0x0006
    CALL_SITE_IDS = 0x0007
    METHOD_HANDLES = 0x0008
    MAP = 0x1000
    TYPE_LISTS = 0x1001
    ANNOTATION_SET_LISTS = 0x1002
    ANNOTATION_SETS = 0x1003
    CLASS_DATA = 0x2000
    CODE = 0x2001
    STRING_DATA = 0x2002
    DEBUG_INFO = 0x2003
    ANNOTATIONS = 0x2004
    ENCODED_ARRAYS = 0x2005
    ANNOTATION_DIRECTORIES = 0x2006
    HIDDEN_API = 0xF000
