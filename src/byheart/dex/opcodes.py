"""The Dalvik instruction set: a constant for each opcode, and tables indexed by opcode.

Operand kinds: `i` int (also boolean, byte, char, short), `f` float, `n` either of them, `j` long,
`d` double, `w` either of them, `l` reference, `x` int or reference.
"""

NAME = [""] * 256  # smali's spelling; empty for an unused opcode
FORMAT = [""] * 256
REFERENCE = [""] * 256  # string, type, field, method, proto, polymorphic, call_site, method_handle
DEST = [""] * 256  # the kind written to regs[0], if any; check-cast only narrows, so has none
SOURCES: list[tuple[tuple[int, str], ...]] = [()] * 256  # (index in regs, kind); see also HAS_LIST
CAN_THROW = [False] * 256
CONTINUES = [False] * 256  # whether the next instruction can follow


def _op(op: int, name: str, form: str, operands: str = "", reference: str = "", flow: str = "") -> int:
    """A capital in `operands` is written. In `flow`, `t` can throw and `e` never continues."""
    NAME[op], FORMAT[op], REFERENCE[op] = name, form, reference
    DEST[op] = operands[0].lower() if operands[:1].isupper() else ""
    read = operands.lower() if name.endswith("/2addr") else operands
    SOURCES[op] = tuple((index, kind) for index, kind in enumerate(read) if kind.islower())
    CAN_THROW[op], CONTINUES[op] = "t" in flow, "e" not in flow
    return op


NOP = _op(0x00, "nop", "10x")
MOVE = _op(0x01, "move", "12x", "Nn")
MOVE_FROM16 = _op(0x02, "move/from16", "22x", "Nn")
MOVE_16 = _op(0x03, "move/16", "32x", "Nn")
MOVE_WIDE = _op(0x04, "move-wide", "12x", "Ww")
MOVE_WIDE_FROM16 = _op(0x05, "move-wide/from16", "22x", "Ww")
MOVE_WIDE_16 = _op(0x06, "move-wide/16", "32x", "Ww")
MOVE_OBJECT = _op(0x07, "move-object", "12x", "Ll")
MOVE_OBJECT_FROM16 = _op(0x08, "move-object/from16", "22x", "Ll")
MOVE_OBJECT_16 = _op(0x09, "move-object/16", "32x", "Ll")
MOVE_RESULT = _op(0x0A, "move-result", "11x", "N")
MOVE_RESULT_WIDE = _op(0x0B, "move-result-wide", "11x", "W")
MOVE_RESULT_OBJECT = _op(0x0C, "move-result-object", "11x", "L")
MOVE_EXCEPTION = _op(0x0D, "move-exception", "11x", "L")
RETURN_VOID = _op(0x0E, "return-void", "10x", flow="e")
RETURN = _op(0x0F, "return", "11x", "n", flow="e")
RETURN_WIDE = _op(0x10, "return-wide", "11x", "w", flow="e")
RETURN_OBJECT = _op(0x11, "return-object", "11x", "l", flow="e")
CONST_4 = _op(0x12, "const/4", "11n", "N")
CONST_16 = _op(0x13, "const/16", "21s", "N")
CONST = _op(0x14, "const", "31i", "N")
CONST_HIGH16 = _op(0x15, "const/high16", "21h", "N")
CONST_WIDE_16 = _op(0x16, "const-wide/16", "21s", "W")
CONST_WIDE_32 = _op(0x17, "const-wide/32", "31i", "W")
CONST_WIDE = _op(0x18, "const-wide", "51l", "W")
CONST_WIDE_HIGH16 = _op(0x19, "const-wide/high16", "21h", "W")
CONST_STRING = _op(0x1A, "const-string", "21c", "L", "string", flow="t")
CONST_STRING_JUMBO = _op(0x1B, "const-string/jumbo", "31c", "L", "string", flow="t")
CONST_CLASS = _op(0x1C, "const-class", "21c", "L", "type", flow="t")
MONITOR_ENTER = _op(0x1D, "monitor-enter", "11x", "l", flow="t")
MONITOR_EXIT = _op(0x1E, "monitor-exit", "11x", "l", flow="t")
CHECK_CAST = _op(0x1F, "check-cast", "21c", "l", "type", flow="t")
INSTANCE_OF = _op(0x20, "instance-of", "22c", "Il", "type", flow="t")
ARRAY_LENGTH = _op(0x21, "array-length", "12x", "Il", flow="t")
NEW_INSTANCE = _op(0x22, "new-instance", "21c", "L", "type", flow="t")
NEW_ARRAY = _op(0x23, "new-array", "22c", "Li", "type", flow="t")
FILLED_NEW_ARRAY = _op(0x24, "filled-new-array", "35c", reference="type", flow="t")
FILLED_NEW_ARRAY_RANGE = _op(0x25, "filled-new-array/range", "3rc", reference="type", flow="t")
FILL_ARRAY_DATA = _op(0x26, "fill-array-data", "31t", "l", flow="t")
THROW = _op(0x27, "throw", "11x", "l", flow="te")
GOTO = _op(0x28, "goto", "10t", flow="e")
GOTO_16 = _op(0x29, "goto/16", "20t", flow="e")
GOTO_32 = _op(0x2A, "goto/32", "30t", flow="e")
PACKED_SWITCH = _op(0x2B, "packed-switch", "31t", "i")
SPARSE_SWITCH = _op(0x2C, "sparse-switch", "31t", "i")
CMPL_FLOAT = _op(0x2D, "cmpl-float", "23x", "Iff")
CMPG_FLOAT = _op(0x2E, "cmpg-float", "23x", "Iff")
CMPL_DOUBLE = _op(0x2F, "cmpl-double", "23x", "Idd")
CMPG_DOUBLE = _op(0x30, "cmpg-double", "23x", "Idd")
CMP_LONG = _op(0x31, "cmp-long", "23x", "Ijj")
IF_EQ = _op(0x32, "if-eq", "22t", "xx")
IF_NE = _op(0x33, "if-ne", "22t", "xx")
IF_LT = _op(0x34, "if-lt", "22t", "ii")
IF_GE = _op(0x35, "if-ge", "22t", "ii")
IF_GT = _op(0x36, "if-gt", "22t", "ii")
IF_LE = _op(0x37, "if-le", "22t", "ii")
IF_EQZ = _op(0x38, "if-eqz", "21t", "x")
IF_NEZ = _op(0x39, "if-nez", "21t", "x")
IF_LTZ = _op(0x3A, "if-ltz", "21t", "i")
IF_GEZ = _op(0x3B, "if-gez", "21t", "i")
IF_GTZ = _op(0x3C, "if-gtz", "21t", "i")
IF_LEZ = _op(0x3D, "if-lez", "21t", "i")
AGET = _op(0x44, "aget", "23x", "Nli", flow="t")
AGET_WIDE = _op(0x45, "aget-wide", "23x", "Wli", flow="t")
AGET_OBJECT = _op(0x46, "aget-object", "23x", "Lli", flow="t")
AGET_BOOLEAN = _op(0x47, "aget-boolean", "23x", "Ili", flow="t")
AGET_BYTE = _op(0x48, "aget-byte", "23x", "Ili", flow="t")
AGET_CHAR = _op(0x49, "aget-char", "23x", "Ili", flow="t")
AGET_SHORT = _op(0x4A, "aget-short", "23x", "Ili", flow="t")
APUT = _op(0x4B, "aput", "23x", "nli", flow="t")
APUT_WIDE = _op(0x4C, "aput-wide", "23x", "wli", flow="t")
APUT_OBJECT = _op(0x4D, "aput-object", "23x", "lli", flow="t")
APUT_BOOLEAN = _op(0x4E, "aput-boolean", "23x", "ili", flow="t")
APUT_BYTE = _op(0x4F, "aput-byte", "23x", "ili", flow="t")
APUT_CHAR = _op(0x50, "aput-char", "23x", "ili", flow="t")
APUT_SHORT = _op(0x51, "aput-short", "23x", "ili", flow="t")
IGET = _op(0x52, "iget", "22c", "Nl", "field", flow="t")
IGET_WIDE = _op(0x53, "iget-wide", "22c", "Wl", "field", flow="t")
IGET_OBJECT = _op(0x54, "iget-object", "22c", "Ll", "field", flow="t")
IGET_BOOLEAN = _op(0x55, "iget-boolean", "22c", "Il", "field", flow="t")
IGET_BYTE = _op(0x56, "iget-byte", "22c", "Il", "field", flow="t")
IGET_CHAR = _op(0x57, "iget-char", "22c", "Il", "field", flow="t")
IGET_SHORT = _op(0x58, "iget-short", "22c", "Il", "field", flow="t")
IPUT = _op(0x59, "iput", "22c", "nl", "field", flow="t")
IPUT_WIDE = _op(0x5A, "iput-wide", "22c", "wl", "field", flow="t")
IPUT_OBJECT = _op(0x5B, "iput-object", "22c", "ll", "field", flow="t")
IPUT_BOOLEAN = _op(0x5C, "iput-boolean", "22c", "il", "field", flow="t")
IPUT_BYTE = _op(0x5D, "iput-byte", "22c", "il", "field", flow="t")
IPUT_CHAR = _op(0x5E, "iput-char", "22c", "il", "field", flow="t")
IPUT_SHORT = _op(0x5F, "iput-short", "22c", "il", "field", flow="t")
SGET = _op(0x60, "sget", "21c", "N", "field", flow="t")
SGET_WIDE = _op(0x61, "sget-wide", "21c", "W", "field", flow="t")
SGET_OBJECT = _op(0x62, "sget-object", "21c", "L", "field", flow="t")
SGET_BOOLEAN = _op(0x63, "sget-boolean", "21c", "I", "field", flow="t")
SGET_BYTE = _op(0x64, "sget-byte", "21c", "I", "field", flow="t")
SGET_CHAR = _op(0x65, "sget-char", "21c", "I", "field", flow="t")
SGET_SHORT = _op(0x66, "sget-short", "21c", "I", "field", flow="t")
SPUT = _op(0x67, "sput", "21c", "n", "field", flow="t")
SPUT_WIDE = _op(0x68, "sput-wide", "21c", "w", "field", flow="t")
SPUT_OBJECT = _op(0x69, "sput-object", "21c", "l", "field", flow="t")
SPUT_BOOLEAN = _op(0x6A, "sput-boolean", "21c", "i", "field", flow="t")
SPUT_BYTE = _op(0x6B, "sput-byte", "21c", "i", "field", flow="t")
SPUT_CHAR = _op(0x6C, "sput-char", "21c", "i", "field", flow="t")
SPUT_SHORT = _op(0x6D, "sput-short", "21c", "i", "field", flow="t")
INVOKE_VIRTUAL = _op(0x6E, "invoke-virtual", "35c", reference="method", flow="t")
INVOKE_SUPER = _op(0x6F, "invoke-super", "35c", reference="method", flow="t")
INVOKE_DIRECT = _op(0x70, "invoke-direct", "35c", reference="method", flow="t")
INVOKE_STATIC = _op(0x71, "invoke-static", "35c", reference="method", flow="t")
INVOKE_INTERFACE = _op(0x72, "invoke-interface", "35c", reference="method", flow="t")
INVOKE_VIRTUAL_RANGE = _op(0x74, "invoke-virtual/range", "3rc", reference="method", flow="t")
INVOKE_SUPER_RANGE = _op(0x75, "invoke-super/range", "3rc", reference="method", flow="t")
INVOKE_DIRECT_RANGE = _op(0x76, "invoke-direct/range", "3rc", reference="method", flow="t")
INVOKE_STATIC_RANGE = _op(0x77, "invoke-static/range", "3rc", reference="method", flow="t")
INVOKE_INTERFACE_RANGE = _op(0x78, "invoke-interface/range", "3rc", reference="method", flow="t")
NEG_INT = _op(0x7B, "neg-int", "12x", "Ii")
NOT_INT = _op(0x7C, "not-int", "12x", "Ii")
NEG_LONG = _op(0x7D, "neg-long", "12x", "Jj")
NOT_LONG = _op(0x7E, "not-long", "12x", "Jj")
NEG_FLOAT = _op(0x7F, "neg-float", "12x", "Ff")
NEG_DOUBLE = _op(0x80, "neg-double", "12x", "Dd")
INT_TO_LONG = _op(0x81, "int-to-long", "12x", "Ji")
INT_TO_FLOAT = _op(0x82, "int-to-float", "12x", "Fi")
INT_TO_DOUBLE = _op(0x83, "int-to-double", "12x", "Di")
LONG_TO_INT = _op(0x84, "long-to-int", "12x", "Ij")
LONG_TO_FLOAT = _op(0x85, "long-to-float", "12x", "Fj")
LONG_TO_DOUBLE = _op(0x86, "long-to-double", "12x", "Dj")
FLOAT_TO_INT = _op(0x87, "float-to-int", "12x", "If")
FLOAT_TO_LONG = _op(0x88, "float-to-long", "12x", "Jf")
FLOAT_TO_DOUBLE = _op(0x89, "float-to-double", "12x", "Df")
DOUBLE_TO_INT = _op(0x8A, "double-to-int", "12x", "Id")
DOUBLE_TO_LONG = _op(0x8B, "double-to-long", "12x", "Jd")
DOUBLE_TO_FLOAT = _op(0x8C, "double-to-float", "12x", "Fd")
INT_TO_BYTE = _op(0x8D, "int-to-byte", "12x", "Ii")
INT_TO_CHAR = _op(0x8E, "int-to-char", "12x", "Ii")
INT_TO_SHORT = _op(0x8F, "int-to-short", "12x", "Ii")
ADD_INT = _op(0x90, "add-int", "23x", "Iii")
SUB_INT = _op(0x91, "sub-int", "23x", "Iii")
MUL_INT = _op(0x92, "mul-int", "23x", "Iii")
DIV_INT = _op(0x93, "div-int", "23x", "Iii", flow="t")
REM_INT = _op(0x94, "rem-int", "23x", "Iii", flow="t")
AND_INT = _op(0x95, "and-int", "23x", "Iii")
OR_INT = _op(0x96, "or-int", "23x", "Iii")
XOR_INT = _op(0x97, "xor-int", "23x", "Iii")
SHL_INT = _op(0x98, "shl-int", "23x", "Iii")
SHR_INT = _op(0x99, "shr-int", "23x", "Iii")
USHR_INT = _op(0x9A, "ushr-int", "23x", "Iii")
ADD_LONG = _op(0x9B, "add-long", "23x", "Jjj")
SUB_LONG = _op(0x9C, "sub-long", "23x", "Jjj")
MUL_LONG = _op(0x9D, "mul-long", "23x", "Jjj")
DIV_LONG = _op(0x9E, "div-long", "23x", "Jjj", flow="t")
REM_LONG = _op(0x9F, "rem-long", "23x", "Jjj", flow="t")
AND_LONG = _op(0xA0, "and-long", "23x", "Jjj")
OR_LONG = _op(0xA1, "or-long", "23x", "Jjj")
XOR_LONG = _op(0xA2, "xor-long", "23x", "Jjj")
SHL_LONG = _op(0xA3, "shl-long", "23x", "Jji")
SHR_LONG = _op(0xA4, "shr-long", "23x", "Jji")
USHR_LONG = _op(0xA5, "ushr-long", "23x", "Jji")
ADD_FLOAT = _op(0xA6, "add-float", "23x", "Fff")
SUB_FLOAT = _op(0xA7, "sub-float", "23x", "Fff")
MUL_FLOAT = _op(0xA8, "mul-float", "23x", "Fff")
DIV_FLOAT = _op(0xA9, "div-float", "23x", "Fff")
REM_FLOAT = _op(0xAA, "rem-float", "23x", "Fff")
ADD_DOUBLE = _op(0xAB, "add-double", "23x", "Ddd")
SUB_DOUBLE = _op(0xAC, "sub-double", "23x", "Ddd")
MUL_DOUBLE = _op(0xAD, "mul-double", "23x", "Ddd")
DIV_DOUBLE = _op(0xAE, "div-double", "23x", "Ddd")
REM_DOUBLE = _op(0xAF, "rem-double", "23x", "Ddd")
ADD_INT_2ADDR = _op(0xB0, "add-int/2addr", "12x", "Ii")
SUB_INT_2ADDR = _op(0xB1, "sub-int/2addr", "12x", "Ii")
MUL_INT_2ADDR = _op(0xB2, "mul-int/2addr", "12x", "Ii")
DIV_INT_2ADDR = _op(0xB3, "div-int/2addr", "12x", "Ii", flow="t")
REM_INT_2ADDR = _op(0xB4, "rem-int/2addr", "12x", "Ii", flow="t")
AND_INT_2ADDR = _op(0xB5, "and-int/2addr", "12x", "Ii")
OR_INT_2ADDR = _op(0xB6, "or-int/2addr", "12x", "Ii")
XOR_INT_2ADDR = _op(0xB7, "xor-int/2addr", "12x", "Ii")
SHL_INT_2ADDR = _op(0xB8, "shl-int/2addr", "12x", "Ii")
SHR_INT_2ADDR = _op(0xB9, "shr-int/2addr", "12x", "Ii")
USHR_INT_2ADDR = _op(0xBA, "ushr-int/2addr", "12x", "Ii")
ADD_LONG_2ADDR = _op(0xBB, "add-long/2addr", "12x", "Jj")
SUB_LONG_2ADDR = _op(0xBC, "sub-long/2addr", "12x", "Jj")
MUL_LONG_2ADDR = _op(0xBD, "mul-long/2addr", "12x", "Jj")
DIV_LONG_2ADDR = _op(0xBE, "div-long/2addr", "12x", "Jj", flow="t")
REM_LONG_2ADDR = _op(0xBF, "rem-long/2addr", "12x", "Jj", flow="t")
AND_LONG_2ADDR = _op(0xC0, "and-long/2addr", "12x", "Jj")
OR_LONG_2ADDR = _op(0xC1, "or-long/2addr", "12x", "Jj")
XOR_LONG_2ADDR = _op(0xC2, "xor-long/2addr", "12x", "Jj")
SHL_LONG_2ADDR = _op(0xC3, "shl-long/2addr", "12x", "Ji")
SHR_LONG_2ADDR = _op(0xC4, "shr-long/2addr", "12x", "Ji")
USHR_LONG_2ADDR = _op(0xC5, "ushr-long/2addr", "12x", "Ji")
ADD_FLOAT_2ADDR = _op(0xC6, "add-float/2addr", "12x", "Ff")
SUB_FLOAT_2ADDR = _op(0xC7, "sub-float/2addr", "12x", "Ff")
MUL_FLOAT_2ADDR = _op(0xC8, "mul-float/2addr", "12x", "Ff")
DIV_FLOAT_2ADDR = _op(0xC9, "div-float/2addr", "12x", "Ff")
REM_FLOAT_2ADDR = _op(0xCA, "rem-float/2addr", "12x", "Ff")
ADD_DOUBLE_2ADDR = _op(0xCB, "add-double/2addr", "12x", "Dd")
SUB_DOUBLE_2ADDR = _op(0xCC, "sub-double/2addr", "12x", "Dd")
MUL_DOUBLE_2ADDR = _op(0xCD, "mul-double/2addr", "12x", "Dd")
DIV_DOUBLE_2ADDR = _op(0xCE, "div-double/2addr", "12x", "Dd")
REM_DOUBLE_2ADDR = _op(0xCF, "rem-double/2addr", "12x", "Dd")
ADD_INT_LIT16 = _op(0xD0, "add-int/lit16", "22s", "Ii")
RSUB_INT = _op(0xD1, "rsub-int", "22s", "Ii")
MUL_INT_LIT16 = _op(0xD2, "mul-int/lit16", "22s", "Ii")
DIV_INT_LIT16 = _op(0xD3, "div-int/lit16", "22s", "Ii", flow="t")
REM_INT_LIT16 = _op(0xD4, "rem-int/lit16", "22s", "Ii", flow="t")
AND_INT_LIT16 = _op(0xD5, "and-int/lit16", "22s", "Ii")
OR_INT_LIT16 = _op(0xD6, "or-int/lit16", "22s", "Ii")
XOR_INT_LIT16 = _op(0xD7, "xor-int/lit16", "22s", "Ii")
ADD_INT_LIT8 = _op(0xD8, "add-int/lit8", "22b", "Ii")
RSUB_INT_LIT8 = _op(0xD9, "rsub-int/lit8", "22b", "Ii")
MUL_INT_LIT8 = _op(0xDA, "mul-int/lit8", "22b", "Ii")
DIV_INT_LIT8 = _op(0xDB, "div-int/lit8", "22b", "Ii", flow="t")
REM_INT_LIT8 = _op(0xDC, "rem-int/lit8", "22b", "Ii", flow="t")
AND_INT_LIT8 = _op(0xDD, "and-int/lit8", "22b", "Ii")
OR_INT_LIT8 = _op(0xDE, "or-int/lit8", "22b", "Ii")
XOR_INT_LIT8 = _op(0xDF, "xor-int/lit8", "22b", "Ii")
SHL_INT_LIT8 = _op(0xE0, "shl-int/lit8", "22b", "Ii")
SHR_INT_LIT8 = _op(0xE1, "shr-int/lit8", "22b", "Ii")
USHR_INT_LIT8 = _op(0xE2, "ushr-int/lit8", "22b", "Ii")
INVOKE_POLYMORPHIC = _op(0xFA, "invoke-polymorphic", "45cc", reference="polymorphic", flow="t")
INVOKE_POLYMORPHIC_RANGE = _op(0xFB, "invoke-polymorphic/range", "4rcc", reference="polymorphic", flow="t")
INVOKE_CUSTOM = _op(0xFC, "invoke-custom", "35c", reference="call_site", flow="t")
INVOKE_CUSTOM_RANGE = _op(0xFD, "invoke-custom/range", "3rc", reference="call_site", flow="t")
CONST_METHOD_HANDLE = _op(0xFE, "const-method-handle", "21c", "L", "method_handle", flow="t")
CONST_METHOD_TYPE = _op(0xFF, "const-method-type", "21c", "L", "proto", flow="t")

UNITS = [int(form[0]) if form else 0 for form in FORMAT]  # length in 16-bit code units
HAS_LIST = [form in ("35c", "3rc", "45cc", "4rcc") for form in FORMAT]  # reads every word in regs
IS_INVOKE = [name.startswith("invoke") for name in NAME]
IS_RETURN = [name.startswith("return") for name in NAME]
IS_GOTO = [name.startswith("goto") for name in NAME]
IS_IF = [name.startswith("if-") for name in NAME]
IS_BRANCH = [name.startswith(("goto", "if-")) for name in NAME]  # arg is a Label
IS_SWITCH = [name.endswith("switch") for name in NAME]  # arg is a Switch
MOVES_RESULT = (MOVE_RESULT, MOVE_RESULT_WIDE, MOVE_RESULT_OBJECT)

# The narrowest form of the same operation with the same operands: invoke-static for its /range, move
# for move/16, const/4 for const. Match on BASE[op] to ignore encodings.
BASE = list(range(256))
for _base, *_forms in (
    (MOVE, MOVE_FROM16, MOVE_16),
    (MOVE_WIDE, MOVE_WIDE_FROM16, MOVE_WIDE_16),
    (MOVE_OBJECT, MOVE_OBJECT_FROM16, MOVE_OBJECT_16),
    (CONST_4, CONST_16, CONST, CONST_HIGH16),
    (CONST_WIDE_16, CONST_WIDE_32, CONST_WIDE, CONST_WIDE_HIGH16),
    (CONST_STRING, CONST_STRING_JUMBO),
    (GOTO, GOTO_16, GOTO_32),
    *((NAME.index(name[:-6]), op) for op, name in enumerate(NAME) if name.endswith("/range")),
):
    for _form in _forms:
        BASE[_form] = _base


def inverted(op: int) -> int:
    """The conditional branch that is taken exactly when `op` is not."""
    return op ^ 1


def words_read(op: int, regs: tuple[int, ...]) -> tuple[int, ...]:
    """Every register that an instruction reads, both halves of wide ones included."""
    if HAS_LIST[op]:
        return regs
    return tuple(regs[index] + half for index, kind in SOURCES[op] for half in range(1 + (kind in "jdw")))


def words_written(op: int, regs: tuple[int, ...]) -> tuple[int, ...]:
    kind = DEST[op]
    if not kind:
        return ()
    return (regs[0], regs[0] + 1) if kind in "jdw" else regs[:1]
