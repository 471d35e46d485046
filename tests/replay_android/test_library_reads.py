"""What library code reads for a call is within the call's static read set, and its hits verify."""

import json

from byheart.commands.group import run_command_line
from tests.support.jvm import java_to_dex

SOURCE = """
import java.lang.reflect.*;
import java.util.*;
public class Main {
    enum Mode { A, B; int weight = 2; }
    static class Key {
        int id;
        public int hashCode() { return id; }
        public boolean equals(Object other) { return ((Key) other).id == id; }
    }
    static class Bean { String name = "a"; }
    static Map<Key, String> byKey = new HashMap<>();
    static Map<String, String> recent = new LinkedHashMap<>(4, 1, true);
    static String[] sorted = {"a", "b"};
    static Field name;
    static int turn;

    static synchronized int locked() { return turn + Mode.A.weight; }
    static String keyed(Key key) { synchronized (key) { return byKey.get(key) + recent.get("a"); } }
    static Object reflected(Bean bean) throws Exception { return name.get(bean); }
    static int searched() { return Arrays.binarySearch(sorted, "b"); }
    static boolean streamed(List<Key> keys) { return keys.stream().anyMatch(key -> key.id == turn); }

    public static void main(String[] arguments) throws Exception {
        name = Bean.class.getDeclaredField("name");
        byKey.put(new Key(), "found");
        for (int i = 0; i < 3; i++) {
            System.out.println(locked() + keyed(new Key()) + reflected(new Bean()) + searched());
            System.out.println(streamed(Arrays.asList(new Key())));
        }
    }
}"""


def test_locks_keys_reflection_and_streams_pass_the_check(capsys):
    program = str(java_to_dex({"Main.java": SOURCE}))
    status = run_command_line(["check", "--json", "-", "--eager", program, "--main", "Main"])
    found = json.loads(capsys.readouterr().out)
    assert (status, found["differences"]) == (0, [])
    assert found["hits_checked"] >= 10
