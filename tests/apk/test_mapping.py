import pytest

from byheart.apk.mapping import read_mapping
from byheart.dex.reader import read_dex
from byheart.errors import InputError
from byheart.javatools import maven
from byheart.javatools.cache import cached
from byheart.javatools.programs import SHORT_LIVED_JVM, java_home, run
from tests.apk.apps import entries, write
from tests.support.jvm import java_to_classes

MAPPING = """# compiler: R8
shop.Cart -> a.a:
# {"id":"sourceFile","fileName":"Cart.java"}
    shop.Item[] items -> a
    1:3:int shop.Item.cost():10:12 -> a
    1:3:long total(shop.Item[],int):20 -> a
    4:9:long total(shop.Item[],int):21:26 -> a
    1:2:void clear():30:31 -> a
    1:4:java.lang.String größe(shop.Item,boolean):40:43 -> b
      # {"id":"com.android.tools.r8.residualsignature","signature":"(La/b;)Ljava/lang/String;"}
    5:6:java.lang.String größe(shop.Item,boolean):45:46 -> b
    1:1:int shop.Taxes.rate(int):7:7 -> c
shop.Item -> a.b:
    void <init>() -> <init>
"""
PAIRS = {
    "La/a;->a([La/b;I)J": "Lshop/Cart;->total([Lshop/Item;I)J",
    "La/a;->a()V": "Lshop/Cart;->clear()V",
    "La/a;->a:[La/b;": "Lshop/Cart;->items:[Lshop/Item;",
    "La/a;->b(La/b;)Ljava/lang/String;": "Lshop/Cart;->größe(Lshop/Item;Z)Ljava/lang/String;",
    "La/a;->c(I)I": "Lshop/Taxes;->rate(I)I",
    "La/b;->Lookup(La/a;)V": "Lshop/Item;->Lookup(Lshop/Cart;)V",
    "Ljava/lang/Math;->abs(I)I": "Ljava/lang/Math;->abs(I)I",
}
SOURCE = """
package shop;

public class Main {
    static long total(Item[] items, int unused) {
        long sum = 0;
        for (Item item : items) sum += item.cost() * (long) item.cost();
        return sum;
    }

    static String label(Item item) {
        return item.toString().trim();
    }

    public static void main(String[] arguments) {
        Item[] items = {new Item(arguments.length), new Item(2)};
        System.out.println(total(items, 1) + label(items[0]) + total(items, 2) + label(items[1]));
    }
}

class Item {
    int price;

    Item(int price) { this.price = price; }

    int cost() { return price + 1; }
}
"""
KEEP = """
-keep class shop.Main { public static void main(java.lang.String[]); }
-keep,allowobfuscation class shop.Main { static *** total(...); static *** label(...); }
-keepattributes LineNumberTable,SourceFile
"""


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_references_translate_both_ways(tmp_path, encoding, newline):
    mapping = read_mapping(write(tmp_path / "mapping.txt", MAPPING.replace("\n", newline).encode(encoding)))
    assert {minified: mapping.original_method(minified) for minified in PAIRS} == PAIRS
    assert [mapping.minified_method(original) for original in PAIRS.values()] == list(PAIRS)
    assert (mapping.original_type("[La/b;"), mapping.minified_type("Lshop/Cart;")) == (
        "[Lshop/Item;",
        "La/a;",
    )
    assert mapping.original_method("La/a;->a()I") == "Lshop/Cart;->a()I"  # cost() was inlined away


def test_methods_that_r8_renamed():
    classes = java_to_classes({"shop/Main.java": SOURCE})

    def minify(folder):
        r8 = ["java", *SHORT_LIVED_JVM, "-cp", maven.artifact(maven.R8), "com.android.tools.r8.R8"]
        outputs = ["--pg-map-output", folder / "mapping.txt", "--output", folder / "out.jar"]
        run([*r8, "--lib", java_home(), "--pg-conf", write(folder / "keep", KEEP), *outputs, classes])

    folder = cached("r8", [classes, KEEP], minify)
    mapping = read_mapping(folder / "mapping.txt")
    minified = {str(method.ref) for method in read_dex(entries(folder / "out.jar")["classes.dex"]).methods()}
    original = set(map(mapping.original_method, minified))
    assert original - minified >= {
        "Lshop/Main;->total([Lshop/Item;I)J",
        "Lshop/Main;->label(Lshop/Item;)Ljava/lang/String;",
    }
    assert set(map(mapping.minified_method, original)) == minified


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"a.B -> c:\n  what is this\n", "line 2 of"),
        (b"a.\xe9 -> c:\n", "UTF-8"),
        (b"  int a -> b", "line 1"),
        (b"", "is empty"),
    ],
)
def test_other_files_are_refused(tmp_path, contents, cause):
    with pytest.raises(InputError, match=cause):
        read_mapping(write(tmp_path / "mapping.txt", contents))
