import pytest

from byheart.dex import references
from byheart.dex.model import ACC_NATIVE, ACC_PUBLIC, ClassDef, Field, FieldRef, Method, MethodRef, Proto
from byheart.dex.multidex import Overflow, lay_out
from byheart.dex.reader import read_dex, read_ids
from byheart.dex.writer import write_dex
from tests.dex.prove import dexdump


def grown(definition, methods):
    for _ in range(methods):
        ref = MethodRef(definition.type, f"m{len(definition.methods)}", Proto((), "V"))
        definition.methods.append(Method(ref, ACC_PUBLIC | ACC_NATIVE))
    return definition


def made(name, methods=1):
    return grown(ClassDef(f"L{name};", ACC_PUBLIC), methods)


def names(files):
    return ["".join(descriptor[1:-1] for descriptor in read_ids(data).classes) for data in files]


@pytest.fixture
def app(monkeypatch):
    """Two files of two classes, where each file has room for two more methods."""
    monkeypatch.setitem(references.LIMITS, "method", 10)
    return [
        read_dex(write_dex([made("A", 4), made("B", 4)]), "classes.dex"),
        read_dex(write_dex([made("C", 4), made("D", 4)], 38), "classes2.dex"),
    ]


def test_an_untouched_file_keeps_its_bytes_and_new_classes_go_last(app):
    grown(app[0].classes[0], 2)
    files = lay_out(app, {"LA;"}, [made("N")])
    assert names(files) == ["AB", "CD", "N"]
    assert files[1] is app[1].data
    assert len(read_ids(files[0]).methods) == 10
    assert [read_dex(data).version for data in files] == [35, 38, 38]


def test_overflow_spills_into_as_many_new_files_as_it_takes(app):
    for dex in app:
        grown(dex.classes[1], 3)
    assert names(lay_out(app, {"LB;", "LD;"}, [made("N")])) == ["A", "C", "NB", "D"]


def test_pinned_classes_stay_and_pinned_new_ones_join_the_first_file(app):
    grown(app[0].classes[1], 3)
    assert names(lay_out(app, {"LB;"}, [made("N")], pinned={"LB;", "LN;"})) == ["BN", "CD", "A"]


def test_a_class_defined_twice_stays_ahead_of_its_copy(app):
    grown(app[0].classes[1], 3)
    app[1] = read_dex(write_dex([made("B")]))
    assert names(lay_out(app, {"LB;"})) == ["B", "B", "A"]


def test_too_much_pinned_is_an_overflow(app):
    grown(app[1].classes[0], 5)
    with pytest.raises(Overflow) as raised:
        lay_out(app, {"LC;"}, pinned={"LC;", "LD;"})
    assert (raised.value.name, raised.value.excess) == ("classes2.dex", {"method": 3})


def test_one_class_too_large_for_any_file_is_an_overflow(app):
    with pytest.raises(Overflow, match=r"classes3\.dex is over the 64K limit by 1 method"):
        lay_out(app, set(), [made("N", 11)])


def test_without_native_multidex_nothing_moves(app):
    assert names(lay_out(app, set(), [made("N", 2)], native_multidex=False)) == ["ABN", "CD"]
    with pytest.raises(Overflow) as raised:
        lay_out(app, set(), [made("N", 3)], native_multidex=False)
    assert (raised.value.name, raised.value.excess) == ("classes.dex", {"method": 1})


def test_a_file_at_the_real_limit_is_valid_and_one_more_method_spills():
    dex = read_dex(write_dex([made("A", 0xFFFF), made("B")]))
    dexdump(dex.data)
    grown(dex.classes[1], 1)
    assert names(lay_out([dex], {"LB;"})) == ["A", "B"]


def test_fields_and_types_have_limits_too():
    fields = [Field(FieldRef("LA;", "f", f"LT{n};"), ACC_PUBLIC) for n in range(0x10001)]
    with pytest.raises(Overflow) as raised:
        write_dex([ClassDef("LA;", ACC_PUBLIC, fields=fields)])
    assert raised.value.excess == {"field": 1, "type": 4}
