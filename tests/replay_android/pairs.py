"""Small programs in two versions. The second stands for a faulty rewrite, through `--rewritten`."""

import functools
import re

from byheart.replay.android import MainClass, check_android
from tests.support.jvm import java_to_dex

# Each [[a|b]] is `a` in the original and `b` in the other version.
BODIES = {
    "Output": 'System.out.println("one"); System.out.println([[2|3]]);',
    "Errors": 'System.err.println([["warned"|"quiet"]]);',
    "Status": "System.exit([[0|3]]);",
    "Thrown": 'throw new IllegalStateException([["a"|"b"]]);',
    "Field": "Node node = new Node(); node.next = new Node(); node.next.value = [[1|2]]; root = node;",
    "Zero": "root = new double[] {1, [[0.0|-0.0]]};",
    "Sharing": "Node a = new Node(); root = new Node[] {a, [[a|new Node()]]};",
    "Cycle": "Node a = new Node(); a.next = new Node(); a.next.next = [[a|a.next]]; root = a;",
    "InMap": "Map<String, List<Integer>> map = new HashMap<>();"
    ' map.put("k", Arrays.asList(1, [[2|3]])); root = map;',
    "Builder": 'root = new StringBuilder([["ab"|"a"]]);',
    "Seeded": "Random random = new Random(1); [[random.nextInt();|]] root = random;",
    "Deep": "Node n = new Node(); n.value = [[1|2]];"
    " for (int i = 0; i < 5000; i++) { Node m = new Node(); m.next = n; n = m; } root = n;",
    "SkippedClock": "System.nanoTime(); [[System.nanoTime();|]]",
    "Capacity": "List<Integer> list = new ArrayList<>([[1|100]]); list.add(7); root = list;",
    "Unordered": "Set<Node> set = new HashSet<>(); [[|new Object().hashCode();]]"
    " for (int i = 0; i < 20; i++) { Node n = new Node(); n.value = i; set.add(n); } root = set;",
    "Nondeterministic": """
        List<Integer> deck = new ArrayList<>(Arrays.asList(1, 2, 3, 4, 5, 6, 7, 8, 9));
        Collections.shuffle(deck);
        root = Arrays.asList(deck, System.nanoTime(), System.currentTimeMillis(), Math.random(),
            new Random().nextLong(), new java.security.SecureRandom().nextLong(), UUID.randomUUID(),
            java.util.concurrent.ThreadLocalRandom.current().nextLong(), new Date(), Calendar.getInstance(),
            new GregorianCalendar(), java.time.Instant.now(),
            java.time.LocalTime.now(java.time.ZoneOffset.UTC));
        System.out.println(root);""",
    "Varying": "System.out.println(java.lang.management.ManagementFactory.getRuntimeMXBean().getName());",
    "IdentityHash": "[[|new Object().hashCode();]] System.out.println(new Object().hashCode());",
    "Interfaces": "System.out.println(Shape.square().twice()"
    " + Comparator.<Integer>naturalOrder().compare(1, [[2|0]]));",
    "Native": "class Missing { native void call(); } new Missing().call();",
    "Arguments": "System.out.println(Arrays.toString(arguments) + [[1|2]]);",
}
SHARED = {
    "Node.java": "class Node { int value; Node next; }",
    "Shape.java": "interface Shape { int sides(); default int twice() { return 2 * sides(); }"
    " static Shape square() { return () -> 4; } }",
}
_MAIN = (
    "import java.util.*; public class {} {{ static Object root;"
    " public static void main(String[] arguments) {{ {} }} }}"
)


@functools.cache
def version(which):
    sources = {
        f"{name}.java": _MAIN.format(name, re.sub(r"\[\[(.*?)\|(.*?)\]\]", rf"\{which + 1}", body))
        for name, body in BODIES.items()
    }
    return java_to_dex(sources | SHARED, min_api=26)


def check_pair(name):
    return check_android(version(0), MainClass(name), rewritten=version(1))
