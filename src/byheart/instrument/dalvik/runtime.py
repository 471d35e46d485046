"""The on-device runtime, and the names by which rewritten code calls it."""

from functools import cache
from importlib import resources

from byheart.dex.model import OBJECT, THROWABLE, ClassDef, FieldRef, MethodRef, Proto, is_reference
from byheart.dex.reader import read_dex

PACKAGE = "Lbyheart/runtime/"
MIN_SDK = 9

CALL = f"{PACKAGE}Call;"
LOOKUP = f"{PACKAGE}Lookup;"
RECORDER = f"{PACKAGE}Recorder;"
TABLES = f"{PACKAGE}Tables;"
REFLECTION = f"{PACKAGE}Reflection;"

STATE = FieldRef(CALL, "state", "I")  # negative for a hit, zero to run the original, positive to watch it
SEALED = FieldRef(RECORDER, "sealed", "Z")
IS_HIT = MethodRef(CALL, "isHit", Proto((), "Z"))
FAIL = MethodRef(CALL, "fail", Proto((THROWABLE,), "V"))
MEND = MethodRef(f"{PACKAGE}Frames;", "mend", Proto((THROWABLE,), "V"))
LOOK_AHEAD = MethodRef.parse(f"{PACKAGE}Lookahead;->enter(I)V")
INITIALIZER_BEGINS = MethodRef.parse(f"{PACKAGE}Initializers;->begin(Ljava/lang/Class;)V")
INITIALIZER_ENDS = INITIALIZER_BEGINS._replace(name="end")

# The runtime knows the frame that hands a call over by this line, and takes it out of stack traces.
HAND_OVER_LINE = 65535

# The runtime's own interfaces for twins that library code calls back.
CALLBACK_INTERFACES = {
    ("toString", Proto.parse("()Ljava/lang/String;")): f"{PACKAGE}Callbacks$ToString;",
    ("compare", Proto.parse("(Ljava/lang/Object;Ljava/lang/Object;)I")): f"{PACKAGE}Callbacks$Compare;",
    ("hashCode", Proto.parse("()I")): f"{PACKAGE}Callbacks$HashCode;",
    ("equals", Proto.parse("(Ljava/lang/Object;)Z")): f"{PACKAGE}Callbacks$Equals;",
}

_TAKE = {
    "Z": "Boolean",
    "B": "Byte",
    "S": "Short",
    "C": "Char",
    "I": "Int",
    "J": "Long",
    "F": "Float",
    "D": "Double",
}


def runtime_bytes() -> bytes:
    return resources.files(__package__).joinpath("runtime.dex").read_bytes()


def runtime_classes() -> list[ClassDef]:
    """All but the stand-in for the app's tables."""
    return [c for c in read_dex(runtime_bytes(), "runtime.dex").classes if c.type != TABLES]


def erased(descriptor: str) -> str:
    """The type by which the runtime's overloads take a value."""
    return OBJECT if is_reference(descriptor) else "I" if descriptor in "ZBSC" else descriptor


@cache
def hook(name: str, *parameters: str, returns: str = "V") -> MethodRef:
    return MethodRef(RECORDER, name, Proto(parameters, returns))


@cache
def twin_of(ref: MethodRef) -> MethodRef:
    """A twin is an overload that takes the recorder last, so stack traces show the method's own name."""
    return ref._replace(proto=Proto((*ref.proto.parameters, RECORDER), ref.proto.returns))


def take(result: str) -> MethodRef:
    name, returns = (_TAKE[result], result) if result in _TAKE else ("Object", OBJECT)
    return MethodRef(CALL, f"take{name}", Proto((), returns))


def finish(result: str) -> MethodRef:
    return MethodRef(CALL, "finish", Proto(() if result == "V" else (erased(result),), "V"))
