import pytest

from byheart.dex import opcodes as o
from byheart.dex.decoder import Decoder
from byheart.dex.model import Instruction, Line
from byheart.dex.source import Source
from tests.dex.building import through_a_file


def test_lines_survive_large_steps_in_both_directions():
    items = []
    for number, gap in [(5, 0), (15, 15), (11, 17), (6, 16), (0xFFFFFFFF, 300), (0, 1), (70000, 1)]:
        items += [Line(number), *[Instruction(o.NOP)] * gap]
    assert repr(through_a_file(items).items) == repr(items)


@pytest.mark.parametrize(
    ("addresses", "lines"), [((0, 1, 2, 3), [0, 3]), ((0, 1, 2), [0, 2]), ((0, 3, 3), [0, 3, 3])]
)
def test_a_line_inside_an_instruction_holds_for_the_next_unless_that_has_its_own(addresses, lines):
    decoder = Decoder(Source(b"", ""), [o.CONST, 0, 0, o.RETURN_VOID], registers=1)
    code = decoder.decode(0, [], (), [(address, Line(address)) for address in addresses])
    assert [item.number for item in code.items if isinstance(item, Line)] == lines
    assert code.items[-2] == Line(lines[-1])
