"""A method's control flow, with only what selection needs to know of each block."""

from dataclasses import dataclass, field

from byheart.analyzer.dalvik.selection.links import Link, Links, Obstacle
from byheart.analyzer.findings import Nondeterminism
from byheart.dex import opcodes as o
from byheart.dex.model import THROWABLE, Code, Instruction, Label, Method

_LOOP_WEIGHT = 10
_MAX_LOOP_DEPTH = 3

_CALLS = (o.INVOKE_VIRTUAL, o.INVOKE_SUPER, o.INVOKE_DIRECT, o.INVOKE_STATIC, o.INVOKE_INTERFACE)
_DYNAMIC = Obstacle("uses a method handle", category=Nondeterminism.REFLECTION)
_IS_CALL = [o.BASE[op] in _CALLS for op in range(256)]
_ENDS_BLOCK = [o.IS_BRANCH[op] or o.IS_SWITCH[op] or not o.CONTINUES[op] for op in range(256)]
_MAY_OBSTRUCT = [
    op == o.NEW_INSTANCE or o.REFERENCE[op] not in ("", "string", "type", "method") for op in range(256)
]


@dataclass(slots=True, eq=False)
class Block:
    size: int = 0
    weight: int = 1  # how often it runs for each call, guessed from the loops around it
    returns: bool = False
    throws: bool = False
    obstacle: Obstacle | None = None
    calls: list[Link] = field(default_factory=list)
    successors: list[int] = field(default_factory=list)
    handlers: tuple[int, ...] = ()


@dataclass(slots=True, eq=False)
class Outline:
    blocks: list[Block]
    size: int  # instructions
    mentions: tuple[str, ...]  # classes that it creates or takes from static fields
    may_keep_exceptions: bool


def obstacle_at(instruction: Instruction, links: Links) -> Obstacle | None:
    """Why an instruction other than a plain call can never be recorded."""
    op = instruction.op
    if not _MAY_OBSTRUCT[op]:
        return None
    if op == o.NEW_INSTANCE:
        return links.allocation(instruction.arg)
    if o.REFERENCE[op] == "field":
        return links.field(instruction.arg, writes=not o.DEST[op])
    return _DYNAMIC


def outline(method: Method, links: Links) -> Outline:
    code = method.decode(debug=False)
    owner = method.ref.owner
    block = Block()
    blocks = [block]
    starts: dict[Label, int] = {}
    jumps: list[tuple[int, Instruction]] = []
    mentions: set[str] = set()
    for item in code.items:
        if type(item) is Label:
            if block.size:
                block.successors.append(len(blocks))
                blocks.append(block := Block())
            starts[item] = len(blocks) - 1
        elif type(item) is Instruction:
            op = item.op
            block.size += 1
            if _IS_CALL[op]:
                block.calls.append(links.call(o.BASE[op], item.arg, owner))
            elif _MAY_OBSTRUCT[op]:
                block.obstacle = block.obstacle or obstacle_at(item, links)
                if op == o.NEW_INSTANCE:
                    mentions.add(item.arg)
                elif op == o.SGET_OBJECT:
                    mentions.add(item.arg.type)
            elif _ENDS_BLOCK[op]:
                block.returns, block.throws = o.IS_RETURN[op], op == o.THROW
                if item.arg is not None:
                    jumps.append((len(blocks) - 1, item))
                if o.CONTINUES[op]:
                    block.successors.append(len(blocks))
                blocks.append(block := Block())
    _connect(blocks, starts, jumps, code)
    keeps = bool(code.tries) or any(
        link.ref.name == "<init>" and links.hierarchy.is_subtype(link.ref.owner, THROWABLE)
        for block in blocks
        if not block.throws
        for link in block.calls
    )
    return Outline(blocks, sum(block.size for block in blocks), tuple(sorted(mentions)), keeps)


def _connect(
    blocks: list[Block], starts: dict[Label, int], jumps: list[tuple[int, Instruction]], code: Code
) -> None:
    loop_ends: dict[int, int] = {}
    for source, jump in jumps:
        for label in jump.arg.targets if o.IS_SWITCH[jump.op] else (jump.arg,):
            target = starts[label]
            blocks[source].successors.append(target)
            if target <= source and not blocks[target].returns and not blocks[target].throws:
                loop_ends[target] = source
    for first, last in loop_ends.items():
        for block in blocks[first : last + 1]:
            block.weight = min(block.weight * _LOOP_WEIGHT, _LOOP_WEIGHT**_MAX_LOOP_DEPTH)
    for covered in code.tries:
        handlers = tuple(starts[handler.target] for handler in covered.handlers)
        for block in blocks[starts[covered.start] : starts[covered.end]]:
            block.handlers += handlers
