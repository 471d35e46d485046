"""From code units to instructions and labels."""

import struct
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from byheart.dex import opcodes
from byheart.dex.debug_info import Event
from byheart.dex.layout import ARRAY_PAYLOAD, PACKED_PAYLOAD, SPARSE_PAYLOAD
from byheart.dex.model import (
    ArrayData,
    Code,
    Handler,
    Instruction,
    Item,
    Label,
    Line,
    PolymorphicCall,
    Switch,
    Try,
)
from byheart.dex.opcodes import CONTINUES, FORMAT, UNITS
from byheart.dex.primitives import signed
from byheart.dex.source import Source
from byheart.dex.tries import Range

# Register tuples by the high byte of the first unit, shared among instructions.
_ONE = [(byte,) for byte in range(256)]
_TWO = [(byte & 15, byte >> 4) for byte in range(256)]
_PAYLOAD_OF_OP = {
    opcodes.PACKED_SWITCH: PACKED_PAYLOAD,
    opcodes.SPARSE_SWITCH: SPARSE_PAYLOAD,
    opcodes.FILL_ARRAY_DATA: ARRAY_PAYLOAD,
}


def irregular_size(units: Sequence[int], at: int) -> int:
    """The length of what starts with opcode 0, a nop or a payload. Unused opcodes end up here too."""
    unit = units[at]
    if unit == PACKED_PAYLOAD:
        return 4 + 2 * units[at + 1]
    if unit == SPARSE_PAYLOAD:
        return 2 + 4 * units[at + 1]
    if unit == ARRAY_PAYLOAD:
        return 4 + (units[at + 1] * (units[at + 2] | units[at + 3] << 16) + 1) // 2
    if unit & 0xFF:
        raise ValueError(f"opcode {unit & 0xFF:#x} is not in use")
    return 1


def reference_at(source: Source, units: Sequence[int], at: int) -> Any:
    op = units[at] & 0xFF
    table = source.table_of_op[op]
    if table is None:
        return PolymorphicCall(source.tables["method"][units[at + 1]], source.tables["proto"][units[at + 3]])
    return table[units[at + 1] | units[at + 2] << 16 if op == opcodes.CONST_STRING_JUMBO else units[at + 1]]


class Decoder:
    def __init__(self, source: Source, units: Sequence[int], registers: int) -> None:
        self.source = source
        self.units = units
        self.registers = registers
        self.instructions: list[Instruction] = []
        self.addresses: list[int] = []
        self.labels: defaultdict[int, Label] = defaultdict(Label)
        self.arrays: dict[int, ArrayData] = {}
        self.cases = 0

    def decode(
        self, ins: int, ranges: list[Range], names: tuple[str | None, ...], events: list[Event]
    ) -> Code:
        self._read_instructions()
        if not self.instructions or ins > self.registers:
            raise ValueError("a body is empty or has fewer registers than arguments")
        labels = self.labels
        if not labels and not ranges and not events:
            return Code(self.registers, ins, list(self.instructions), [], names)
        handlers = {
            catches: tuple([Handler(of_type, labels[address]) for of_type, address in catches])
            for catches in {catches for _, _, catches in ranges}
        }
        if not labels.keys() <= set(self.addresses):
            raise ValueError("a branch or handler does not lead to an instruction")
        if ranges and ranges[-1][1] > len(self.units):
            raise ValueError("a try block runs past the end of the code")
        tries = [Try(labels[start], labels[end], handlers[catches]) for start, end, catches in ranges]
        return Code(self.registers, ins, self._interleave(events), tries, names)

    def _interleave(self, events: list[Event]) -> list[Item]:
        addresses, instructions = self.addresses, self.instructions
        marks: defaultdict[int, list[Item]] = defaultdict(list)
        for address, label in self.labels.items():
            marks[bisect_left(addresses, address)].append(label)
        provisional = -1
        for address, event in events:
            index = bisect_left(addresses, address)
            if type(event) is Line:
                # R8 can give every code unit a line. One that starts inside an instruction holds for the
                # next, unless that has its own: ART reports the first line it finds at an address.
                if provisional == index and type(marks[index][-1]) is Line:
                    marks[index].pop()
                provisional = -1 if index < len(addresses) and addresses[index] == address else index
            marks[index].append(event)
        items: list[Item] = []
        done = 0
        for index in sorted(marks):
            items += instructions[done:index]
            items += marks[index]
            done = index
        items += instructions[done:]
        return items

    def _read_instructions(self) -> None:
        units, labels, registers = self.units, self.labels, self.registers
        tables: list[Any] = self.source.table_of_op
        add, add_address = self.instructions.append, self.addresses.append
        regs: tuple[int, ...]
        arg: Any
        at, size = 0, len(units)
        while at < size:
            unit = units[at]
            op, high = unit & 0xFF, unit >> 8
            form = FORMAT[op]
            # Formats are in order of how common they are.
            if form == "35c":
                packed = units[at + 2]
                regs = (*_TWO[packed & 0xFF], *_TWO[packed >> 8], high & 15)[: high >> 4]
                arg = tables[op][units[at + 1]]
                if high >= 0x60:
                    raise ValueError("a call lists more than five registers")
            elif form == "11x":
                regs, arg = _ONE[high], None
            elif form == "22c":
                regs, arg = _TWO[high], tables[op][units[at + 1]]
            elif form == "21c":
                regs, arg = _ONE[high], tables[op][units[at + 1]]
            elif form == "11n":
                regs, arg = _ONE[high & 15], (high >> 4 ^ 8) - 8
            elif form == "12x":
                regs, arg = _TWO[high], None
            elif form == "21t":
                regs, arg = _ONE[high], labels[at + (units[at + 1] ^ 0x8000) - 0x8000]
            elif op == opcodes.RETURN_VOID:
                regs, arg = (), None
            elif form == "21s":
                regs, arg = _ONE[high], (units[at + 1] ^ 0x8000) - 0x8000
            elif op and form:
                regs, arg = self._rarer_operands(op, high, at)
            elif (length := irregular_size(units, at)) == 1:
                regs, arg = (), None
            else:
                self._drop_padding(at)
                at += length
                continue
            if regs and max(regs) >= registers:
                raise ValueError("an instruction uses a register that the method does not have")
            add(Instruction(op, regs, arg))
            add_address(at)
            at += UNITS[op]
        if at > size:
            raise ValueError("the last instruction is cut short")

    def _drop_padding(self, payload: int) -> None:
        """Forget the unreachable nop that aligns a payload: the encoder adds its own."""
        instructions = self.instructions
        if (
            len(instructions) > 1
            and self.addresses[-1] == payload - 1
            and instructions[-1].op == opcodes.NOP
            and not CONTINUES[instructions[-2].op]
            and payload - 1 not in self.labels
        ):
            del instructions[-1], self.addresses[-1]

    def _int(self, at: int) -> int:
        return signed(self.units[at] | self.units[at + 1] << 16, 32)

    def _rarer_operands(self, op: int, high: int, at: int) -> tuple[tuple[int, ...], Any]:
        units, form = self.units, FORMAT[op]
        if form == "10t":
            return (), self.labels[at + signed(high, 8)]
        second = units[at + 1]
        match form:
            case "22x":
                return (high, second), None
            case "23x":
                return (high, second & 0xFF, second >> 8), None
            case "22t":
                return _TWO[high], self.labels[at + signed(second, 16)]
            case "22b":
                return (high, second & 0xFF), signed(second >> 8, 8)
            case "3rc" | "4rcc":
                first = units[at + 2]
                return tuple(range(first, first + high)), reference_at(self.source, units, at)
            case "20t":
                return (), self.labels[at + signed(second, 16)]
            case "31i":
                return _ONE[high], self._int(at + 1)
            case "21h":
                return _ONE[high], signed(second, 16) << (16 if op == opcodes.CONST_HIGH16 else 48)
            case "22s":
                return _TWO[high], signed(second, 16)
            case "51l":
                return _ONE[high], self._int(at + 3) << 32 | units[at + 2] << 16 | second
            case "31t":
                return _ONE[high], self._payload(op, at, at + self._int(at + 1))
            case "31c":
                return _ONE[high], reference_at(self.source, units, at)
            case "32x":
                return (second, units[at + 2]), None
            case "30t":
                return (), self.labels[at + self._int(at + 1)]
        listed = (*_TWO[units[at + 2] & 0xFF], *_TWO[units[at + 2] >> 8], high & 15)  # only 45cc is left
        return listed[: high >> 4], reference_at(self.source, units, at)

    def _payload(self, op: int, base: int, at: int) -> Switch | ArrayData:
        units = self.units
        if at < 0 or units[at] != _PAYLOAD_OF_OP[op] or at + irregular_size(units, at) > len(units):
            raise ValueError("an instruction does not point at its payload")
        count = units[at + 1]
        if op == opcodes.FILL_ARRAY_DATA:
            if at not in self.arrays:
                if count not in (1, 2, 4, 8):
                    raise ValueError("array data has no valid element width")
                body = units[at + 4 : at + irregular_size(units, at)]
                data = struct.pack(f"<{len(body)}H", *body)
                self.arrays[at] = ArrayData(count, data[: count * self._int(at + 2)], at)
            return self.arrays[at]
        self.cases += count
        if self.cases > 4 * len(units):
            raise ValueError("too many switches share their payloads")
        if op == opcodes.PACKED_SWITCH:
            first = self._int(at + 2)
            keys, targets = list(range(first, first + count)), at + 4
        else:
            keys, targets = [self._int(at + 2 + 2 * i) for i in range(count)], at + 2 + 2 * count
        return Switch(keys, [self.labels[base + self._int(targets + 2 * i)] for i in range(count)], at)
