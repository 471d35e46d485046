"""Reading CPython's structures leaves instances as quick as they were, and can be done without."""

from pathlib import Path

import pytest

from tests.support.pythons import VERSIONS

LEFT_WITHOUT_A_DICT = """
import gc

class Point:
    def __init__(self, flip):
        for name in ("x", "y", "gone")[:: -1 if flip else 1]:
            setattr(self, name, len(name) + flip)
        del self.gone

def moved(point):
    return Point(point.x > point.y)

def move(point):
    point.y += point.x

points = [Point(flip) for flip in (0, 1)]
points += [moved(points[0]), moved(points[0])]
move(points[1])
print([any(type(one) is dict for one in gc.get_referents(point)) for point in points[:3]])
print([vars(point) for point in points])
"""


@pytest.mark.parametrize("version", ["3.11", "3.12"])
def test_a_survey_gives_no_instance_a_dict(project, version):
    project.write("script.py", LEFT_WITHOUT_A_DICT)
    project.write("pyproject.toml", '[tool.byheart]\nexclude = ["*.__init__"]\n')
    outcome = project.same("script.py", version=version)
    assert outcome.out.startswith("[False, False, False]")
    assert outcome.hits("moved") == outcome.of("move")["recordings"] == 1


@pytest.mark.parametrize("version", VERSIONS)
def test_the_layout_is_the_expected_one(project, version):
    asks = "from byheart.runtime import memory; print(memory.everything() is not None)"
    assert project.plain("-c", asks, version=version).out == "True\n"


@pytest.mark.parametrize("family", ["atoms", "large_worlds"])
def test_without_ctypes(project, family):
    source = (Path(__file__).parent / "programs" / f"{family}.py").read_text()
    project.write("script.py", "import sys; sys.modules['_ctypes'] = None\n" + source)
    assert project.same("script.py").total("hits") > 10
