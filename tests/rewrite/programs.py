"""Small programs for the tests of `rewrite`, and a way to run the command."""

import subprocess
import sys
import zipfile
from functools import cache

from byheart.dex.reader import read_dex
from byheart.javatools import maven
from byheart.javatools.cache import cached
from byheart.javatools.compilers import compile_dex
from byheart.javatools.translate import dex_files
from tests.support.jvm import java_to_dex

SOURCES = {
    "shop/Prices.java": """
        package shop;
        public class Prices {
            public static long total(int items) {
                long sum = 0;
                for (int i = 0; i < items; i++) sum += Tax.on(i * i % 977);
                return sum;
            }
            public static int twice(int amount) { return 2 * amount; }
            public static long stamped(int items) { return total(items) + System.nanoTime(); }
        }""",
    "shop/Tax.java": """
        package shop;
        class Tax {
            static int percent = 20;
            static int on(int amount) { return amount + amount * percent / 100; }
        }""",
    "text/Words.java": """
        package text;
        public class Words {
            public static int vowels(String text) {
                int count = 0;
                for (int i = 0; i < text.length(); i++) count += "aeiou".indexOf(text.charAt(i)) < 0 ? 0 : 1;
                return count;
            }
        }""",
    "Main.java": """
        public class Main {
            public static void main(String[] arguments) {
                System.nanoTime();
                for (int i = 0; i < 300; i++) {
                    System.out.println(shop.Prices.total(50000 + i % 3));
                    System.out.println(text.Words.vowels("word " + i));
                }
            }
        }""",
}
TOTAL = "Lshop/Prices;->total(I)J"
TWICE = "Lshop/Prices;->twice(I)I"
VOWELS = "Ltext/Words;->vowels(Ljava/lang/String;)I"
FRAMEWORK = (
    "com/android/internal/util/Preconditions",
    "android/util/Base64.",
    "android/util/Base64$",
    "android/util/Rational",
)


@cache
def shop():
    return java_to_dex(SOURCES)


@cache
def framework():
    """A few of Android's own classes, as a JAR of DEX."""
    platform = maven.artifact(maven.ANDROID_PLATFORM)

    def build(folder):
        with zipfile.ZipFile(platform) as source, zipfile.ZipFile(folder / "some.jar", "w") as target:
            for name in (name for name in source.namelist() if name.startswith(FRAMEWORK)):
                target.writestr(name, source.read(name))

    return compile_dex([cached("framework", [platform, *FRAMEWORK], build) / "some.jar"], [platform])


def classes_of(path):
    """For each DEX file, its classes by descriptor."""
    return [{c.type: c for c in read_dex(data, "classes.dex").classes} for data in dex_files(path)]


def byheart(*arguments):
    command = [sys.executable, "-m", "byheart", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, check=False)
