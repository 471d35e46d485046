import pytest

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import (
    ACC_ABSTRACT,
    ACC_INTERFACE,
    ACC_PUBLIC,
    OBJECT,
    STRING,
    ClassDef,
    Field,
    FieldRef,
    Method,
    MethodRef,
)

ACTIVITY = "Landroid/app/Activity;"
INTERFACE = ACC_PUBLIC | ACC_INTERFACE | ACC_ABSTRACT


def method(text, access=ACC_PUBLIC):
    return Method(MethodRef.parse(text), access)


def field(text):
    return Field(FieldRef.parse(text), ACC_PUBLIC)


@pytest.fixture
def hierarchy():
    return Hierarchy(
        [
            ClassDef("LI;", INTERFACE, fields=[field("LI;->f:I")], methods=[method("LI;->d()V")]),
            ClassDef("LJ;", INTERFACE, interfaces=("LI;",), methods=[method("LJ;->d()V")]),
            ClassDef("LA;", ACC_PUBLIC, ACTIVITY, fields=[field("LA;->f:I")], methods=[method("LA;->m()V")]),
            ClassDef("LB;", ACC_PUBLIC, "LA;", ("LI;", "LJ;")),
            ClassDef("LOrphan;", ACC_PUBLIC, "LMissing;", ("LI;",)),
            ClassDef("LA;", ACC_PUBLIC),
            ClassDef("Lorg/json/JSONObject;", ACC_PUBLIC, "LA;"),
            ClassDef("LLoop;", ACC_PUBLIC, "LLoop;"),
        ]
    )


def test_the_first_definition_wins_and_the_platform_comes_before_all(hierarchy):
    assert hierarchy.superclasses("LB;")[:3] == ("LA;", ACTIVITY, "Landroid/view/ContextThemeWrapper;")
    assert hierarchy.superclasses("Lorg/json/JSONObject;") == (OBJECT,)
    assert "Lorg/json/JSONObject;" not in hierarchy.classes


@pytest.mark.parametrize(
    "bundled",
    ["Ljavax/annotation/Nullable;", "Ljavax/xml/stream/XMLStreamReader;", "Lorg/w3c/dom/events/Event;"],
)
def test_what_apps_bundle_is_not_taken_for_the_platform(bundled):
    assert not Hierarchy.is_platform(bundled)


@pytest.mark.parametrize(
    ("below", "above", "answer"),
    [
        ("LB;", "Landroid/content/Context;", True),
        ("LB;", "Landroid/view/Window$Callback;", True),
        ("LA;", "LI;", False),
        ("LI;", OBJECT, True),
        ("LOrphan;", "LI;", True),
        ("LOrphan;", "LA;", None),
        ("LA;", "LMissing;", None),
        ("[[LB;", "[[LI;", True),
        ("[[I", "[Ljava/io/Serializable;", True),
        ("[I", f"[{OBJECT}", False),
        ("[I", "[J", False),
        ("LMissing;", "[I", False),
        (STRING, "Ljava/lang/CharSequence;", True),
        ("LLoop;", "LA;", False),
    ],
)
def test_is_subtype(hierarchy, below, above, answer):
    assert hierarchy.is_subtype(below, above) is answer


@pytest.mark.parametrize(
    ("named", "declaring"),
    [
        ("LB;->m()V", "LA;"),
        ("LB;->d()V", "LJ;"),
        ("LB;->onCreate(Landroid/os/Bundle;)V", ACTIVITY),
        ("LJ;->hashCode()I", OBJECT),
        ("[I->hashCode()I", OBJECT),
        ("Ljava/util/List;->stream()Ljava/util/stream/Stream;", "Ljava/util/Collection;"),
        ("LJ;->finalize()V", None),
        ("LOrphan;->d()V", None),
        ("LB;->absent()V", None),
    ],
)
def test_resolve_method(hierarchy, named, declaring):
    found = hierarchy.resolve_method(MethodRef.parse(named))
    assert (found and found.ref.owner) == declaring


def test_fields_are_sought_in_interfaces_before_superclasses(hierarchy):
    assert hierarchy.resolve_field(FieldRef.parse("LB;->f:I")).ref.owner == "LI;"
    assert hierarchy.resolve_field(FieldRef.parse("LB;->f:J")) is None


def test_subclasses_are_found_through_platform_classes(hierarchy):
    assert hierarchy.subclasses("Landroid/content/Context;") == ["LA;", "LB;"]
    assert sorted(hierarchy.subclasses("LI;")) == ["LB;", "LJ;", "LOrphan;"]


def test_later_classes_and_members_change_earlier_answers(hierarchy):
    added = method("LA;->added()V")
    inherited = added.ref._replace(owner="LB;")
    assert hierarchy.is_subtype("LOrphan;", "LA;") is hierarchy.resolve_method(inherited) is None
    hierarchy.add(ClassDef("LMissing;", ACC_PUBLIC, "LA;"))
    assert hierarchy.is_subtype("LOrphan;", "LA;")
    assert hierarchy.resolve_method(inherited) is hierarchy.resolve_method(added.ref) is None
    hierarchy.get("LA;").methods.append(added)
    hierarchy.refresh(hierarchy.get("LA;"))
    assert hierarchy.resolve_method(inherited) is hierarchy.resolve_method(added.ref) is added
