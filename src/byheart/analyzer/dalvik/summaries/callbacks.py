"""The methods that library code calls on an operand, for each word of a summary that lets it."""

from byheart.analyzer.dalvik.summaries import Clause
from byheart.dex.model import OBJECT, MethodRef

_ONE, _TWO = f"({OBJECT})", f"({OBJECT}{OBJECT})"
_BY_INTERFACE = {
    "Ljava/util/Comparator;": (f"compare{_TWO}I",),
    "Ljava/util/Iterator;": ("hasNext()Z", f"next(){OBJECT}"),
    "Ljava/util/function/BiConsumer;": (f"accept{_TWO}V",),
    "Ljava/util/function/BiFunction;": (f"apply{_TWO}{OBJECT}",),
    "Ljava/util/function/BinaryOperator;": (f"apply{_TWO}{OBJECT}",),
    "Ljava/util/function/Consumer;": (f"accept{_ONE}V",),
    "Ljava/util/function/Function;": (f"apply{_ONE}{OBJECT}",),
    "Ljava/util/function/Predicate;": (f"test{_ONE}Z",),
    "Ljava/util/function/Supplier;": (f"get(){OBJECT}",),
    "Ljava/util/function/ToIntFunction;": (f"applyAsInt{_ONE}I",),
    "Ljava/util/function/UnaryOperator;": (f"apply{_ONE}{OBJECT}",),
}
_BY_WORD = {
    "text": (f"{OBJECT}->toString()Ljava/lang/String;",),
    "order": (f"Ljava/util/Comparator;->compare{_TWO}I",),
    "standIn": (f"{OBJECT}->hashCode()I", f"{OBJECT}->equals{_ONE}Z"),
}

# Such an operand is replaced with an object of a generated class, which forwards each call.
FORWARDED = ("callback", "supplier")


def called_back(call: MethodRef, clause: Clause) -> list[MethodRef]:
    if clause.word not in FORWARDED:
        return [MethodRef.parse(method) for method in _BY_WORD.get(clause.word, ())]
    interface = call.proto.parameters[clause.operands[0] - 1]
    return [MethodRef.parse(f"{interface}->{method}") for method in _BY_INTERFACE[interface]]
