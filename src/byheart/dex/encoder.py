"""From instructions and labels to a code_item."""

import struct
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from byheart.dex import opcodes as o
from byheart.dex.debug_info import Event, encode_debug_info
from byheart.dex.forms import PACKER, Units, pack_in_another_form
from byheart.dex.layout import ARRAY_PAYLOAD, CODE_HEADER, PACKED_PAYLOAD, SPARSE_PAYLOAD
from byheart.dex.model import ArrayData, Code, DebugEvent, Instruction, Label, Line, Switch
from byheart.dex.opcodes import FORMAT, IS_GOTO, IS_IF, IS_INVOKE, REFERENCE, UNITS
from byheart.dex.references import Indices
from byheart.dex.tries import Range, encode_tries, flatten

_LONG_IF = 5  # code units of an inverted branch over a goto/32
_MAX_TRY_LENGTH = 0xFFFF


class EncodeError(Exception):
    """A body that no DEX encoding can hold."""


def pack_code_item(
    registers: int, ins: int, outs: int, units: Sequence[int], ranges: list[Range], types: Mapping[str, int]
) -> bytes:
    """A code_item whose debug offset is still zero."""
    try:
        count, tries = encode_tries(ranges, types) if ranges else (0, b"")
    except OverflowError as error:
        raise EncodeError(str(error)) from None
    padding = 2 * (len(units) & 1) if ranges else 0
    header = CODE_HEADER.pack(registers, ins, outs, count, 0, len(units))
    return header + struct.pack(f"<{len(units)}H{padding}x", *units) + tries


def encode_code(code: Code, parameters: int, indices: Indices) -> tuple[bytes, bytes]:
    """The code_item, and the debug_info_item if one is needed."""
    assembly = _Assembly(code, indices.tables)
    item, events = assembly.finish(), assembly.events()
    if not events and not any(code.parameter_names):
        return item, b""
    names = (code.parameter_names + (None,) * parameters)[:parameters]
    return item, encode_debug_info(names, events, indices)


def check_encodable(code: Code) -> None:
    """Raise the EncodeError that writing this body would, while there is still time to do without it."""
    anything: dict[Any, int] = defaultdict(int)
    _Assembly(code, dict.fromkeys(REFERENCE, anything)).finish()


def _halves(value: int) -> Units:
    return value & 0xFFFF, value >> 16 & 0xFFFF


class _Assembly:
    """Instructions that hold no offset are packed once. Only the jumps between them change size.

    Until sizes settle, a place is the number of packed units and the number of jumps before it.
    """

    def __init__(self, code: Code, tables: Mapping[str, Mapping[Any, int]]) -> None:
        self.code = code
        self.tables = tables
        self.packed: list[int] = []
        self.jumps: list[tuple[int, Instruction]] = []
        self.places: dict[Label, tuple[int, int]] = {}
        self.debug: list[tuple[int, int, Line | DebugEvent]] = []
        self.outs = 0
        self.sizes: list[int] = []  # of the jumps
        self.shift: list[int] = []  # units taken by the first n jumps
        self.address: dict[Label, int] = {}

    def finish(self) -> bytes:
        code = self.code
        if not code.ins <= code.registers <= 0xFFFF:
            raise EncodeError(f"a method cannot have {code.registers} registers and {code.ins} arguments")
        self._pack()
        try:
            self._settle_sizes()
            units = self._link()
            ranges = self._ranges(units) if code.tries else []
            return pack_code_item(code.registers, code.ins, self.outs, units, ranges, self.tables["type"])
        except KeyError:
            raise EncodeError("a branch or try block names a label that is not in the body") from None
        except struct.error:
            raise EncodeError("a register is negative, or a payload is too large") from None

    def events(self) -> list[Event]:
        return [(position + self.shift[jumps], event) for position, jumps, event in self.debug]

    def _pack(self) -> None:
        packed, jumps, places, tables = self.packed, self.jumps, self.places, self.tables
        for item in self.code.items:
            if isinstance(item, Instruction):
                op, regs, value = item.op, item.regs, item.arg
                packer = PACKER[op]
                if packer is None:
                    jumps.append((len(packed), item))
                    continue
                if kind := REFERENCE[op]:
                    if kind == "polymorphic":
                        value = tables["method"][value.method] | tables["proto"][value.proto] << 16
                    else:
                        value = tables[kind][value]
                    if IS_INVOKE[op] and len(regs) > self.outs:
                        self.outs = len(regs)
                try:
                    units = packer(op, regs, value) or pack_in_another_form(op, regs, value)
                except (TypeError, ValueError):
                    raise EncodeError(f"`{item}` has the wrong operands for its opcode") from None
                if units is None:
                    raise EncodeError(f"the operands of `{item}` fit no form of it")
                packed += units
            elif isinstance(item, Label):
                if item in places:
                    raise EncodeError("a label stands twice in the body")
                places[item] = len(packed), len(jumps)
            else:
                self.debug.append((len(packed), len(jumps), item))

    def _settle_sizes(self) -> None:
        sizes = self.sizes = [UNITS[jump.op] for _, jump in self.jumps]
        grew = True
        while grew:
            grew = False
            shift = self.shift = list(accumulate(sizes, initial=0))
            self.address = {label: at + shift[jumps] for label, (at, jumps) in self.places.items()}
            for index, (position, jump) in enumerate(self.jumps):
                if FORMAT[jump.op] == "31t":
                    continue
                offset = self.address[jump.arg] - position - shift[index]
                # Only goto/32 may branch to itself.
                if not offset or not -0x8000 <= offset < 0x8000:
                    needed = 3 if IS_GOTO[jump.op] else _LONG_IF
                else:
                    needed = 1 if -128 <= offset < 128 else 2
                if needed > sizes[index]:
                    sizes[index], grew = needed, True

    def _link(self) -> list[int]:
        units: list[int] = []
        waiting: list[tuple[int, Switch | ArrayData]] = []
        done = 0
        for (position, jump), size in zip(self.jumps, self.sizes, strict=True):
            units += self.packed[done:position]
            done = position
            op, at = jump.op, len(units)
            if IS_GOTO[op]:
                offset = self.address[jump.arg] - at
                if size == 1:
                    units.append(o.GOTO | (offset & 0xFF) << 8)
                else:
                    units += (o.GOTO_16, offset & 0xFFFF) if size == 2 else (o.GOTO_32, *_halves(offset))
                continue
            count = 2 if FORMAT[op] == "22t" else 1
            if len(jump.regs) != count or max(jump.regs) >= (16 if count == 2 else 256):
                raise EncodeError(f"the operands of `{jump}` fit no form of it")
            regs = jump.regs[0] << 8 | (jump.regs[1] << 12 if count == 2 else 0)
            if not IS_IF[op]:
                waiting.append((at, jump.arg))
                units += op | regs, 0, 0
            elif size == _LONG_IF:
                offset = self.address[jump.arg] - at - 2
                units += o.inverted(op) | regs, _LONG_IF, o.GOTO_32, *_halves(offset)
            else:
                units += op | regs, self.address[jump.arg] - at & 0xFFFF
        units += self.packed[done:]
        self._append_payloads(units, waiting)
        return units

    def _append_payloads(self, units: list[int], waiting: list[tuple[int, Switch | ArrayData]]) -> None:
        placed: dict[Switch | ArrayData, int] = {}
        for at, payload in sorted(waiting, key=lambda entry: entry[1].order):
            # A switch's offsets are relative to its instruction, so only array data can be shared.
            if isinstance(payload, Switch) or payload not in placed:
                units += [o.NOP] * (len(units) & 1)
                placed[payload] = len(units)
                if isinstance(payload, Switch):
                    self._append_switch(units, at, payload)
                else:
                    data = payload.data + bytes(len(payload.data) & 1)
                    units += ARRAY_PAYLOAD, payload.width, *_halves(len(payload.data) // payload.width)
                    units += struct.unpack(f"<{len(data) // 2}H", data)
            units[at + 1 : at + 3] = _halves(placed[payload] - at)

    def _append_switch(self, units: list[int], at: int, switch: Switch) -> None:
        keys = switch.keys
        if len(keys) != len(switch.targets) or any(a >= b for a, b in pairwise(keys)):
            raise EncodeError("a switch needs ascending keys and a target for each")
        if units[at] & 0xFF == o.PACKED_SWITCH and (not keys or keys[-1] - keys[0] == len(keys) - 1):
            units += PACKED_PAYLOAD, len(keys), *_halves(keys[0] if keys else 0)
        else:
            units[at] = units[at] & 0xFF00 | o.SPARSE_SWITCH
            units += SPARSE_PAYLOAD, len(keys), *[half for key in keys for half in _halves(key)]
        units += [half for target in switch.targets for half in _halves(self.address[target] - at)]

    def _ranges(self, units: list[int]) -> list[Range]:
        ranges = []
        for start, end, catches in flatten(self.code.tries, self.address):
            if any(of_type is None for of_type, _ in catches[:-1]):
                raise EncodeError("a catch-all handler must be the last of its try block")
            while end - start > _MAX_TRY_LENGTH:
                cut = start
                while cut + UNITS[units[cut] & 0xFF] - start <= _MAX_TRY_LENGTH:
                    cut += UNITS[units[cut] & 0xFF]
                ranges.append((start, cut, catches))
                start = cut
            ranges.append((start, end, catches))
        return ranges
