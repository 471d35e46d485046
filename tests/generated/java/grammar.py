"""What generated Java is made of. `<kind>` is a hole, and `#` a number that keeps a variable's name unique.

The first form of each kind is its simplest, and has no holes. Every loop is bounded, and so is every value.
"""

# Any subset of these can be declared, so a program still compiles when a part of it is cut out.
LOCALS = {
    "i": ("int", ["n", "1", "p.a"]),
    "j": ("int", ["0", "count"]),
    "k": ("long", ["n", "q.w"]),
    "e": ("double", ["0.5", "p.d"]),
    "x": ("Node", ["p", "new Node(n, q)", "shared"]),
    "y": ("Node", ["q", "p.next", "new Heavy(1, p)"]),
    "t": ("String", ["s", '"x"', "p.s"]),
    "o": ("Object", ["s", "p.any", "q"]),
    "v": ("int[]", ["p.ints", "new int[4]", "table"]),
    "l": ("List<Integer>", ["p.numbers", "new ArrayList<>(Arrays.asList(1, n))"]),
    "m": ("List<Node>", ["nodes", "new ArrayList<>(nodes)", "new LinkedList<>(Arrays.asList(p, q))"]),
    "g": ("Map<String, Node>", ["byName", "new HashMap<>()", "new LinkedHashMap<>(byName)"]),
    "b": ("StringBuilder", ["out", "new StringBuilder(s)"]),
}


def _forms(text):
    return [form.strip() for line in text.strip().splitlines() for form in line.split(" | ")]


FORMS = {
    "int": _forms("""
        1 | n | i | i | j | count | 0 | 2 | <node>.a | <node>.a | <node>.hidden() | <node>.weigh(<int>)
        (<int> + <int>) | (<int> * 31 - <int>) | (<int> ^ <int>) | (7 / <int>) | (<bool> ? <int> : <int>)
        <ints>[<index>] | <ints>[<index>] | <ints>.length | Arrays.hashCode(<ints>) | (int) (<long> >> 30)
        <text>.length() | <text>.hashCode() | <text>.compareTo(<text>) | Integer.parseInt(<text>)
        <numbers>.size() | (int) <numbers>.get(<int> & 1) | <numbers>.hashCode() | <nodes>.indexOf(<node>)
        <nodes>.size() | <map>.size() | <builder>.length() | paths.indexOf(<numbers>) | (int) (byte) <int>
        Double.compare(<double>, 0.0)
    """),
    "index": _forms("0 | 1 | 3 | n & 3 | <int> & 3 | <int> & 3 | <int> & 7"),
    "long": _forms("1L | k | <node>.w | (<long> * 3 + <int>) | ((long) <int> << 32)"),
    "double": _forms("0.0 | e | <node>.d | (-<double>) | (<double> * <int>) | Math.max(<double>, -0.0)"),
    "bool": _forms("""
        (n > 1) | (<int> > <int>) | (<int> == <int>) | ((<int> & 1) == 0) | (<node> == <node>) | !<bool>
        (<text> == <text>) | (<text> == "x") | <text>.equals(<text>) | (<any> == <any>) | (<bool> && <bool>)
        (<node> instanceof Heavy) | (<any> instanceof String) | (<ints> == <ints>) | (<node>.next == null)
        <map>.containsKey(<text>) | seen.contains(<node>) | seen.add(<node>) | <nodes>.contains(<node>)
        <numbers>.contains(<int>) | <numbers>.equals(<numbers>) | <nodes>.isEmpty()
        paths.contains(<numbers>)
    """),
    "node": _forms("""
        p | p | q | q | x | x | y | y | shared | <node>.next | <node>.next | <node>.pick(<node>)
        row[<index>]
        new Node(<int>, <node>) | new Heavy(<int>, <node>) | (<bool> ? <node> : <node>)
        <nodes>.get(<int> & 1)
        <map>.getOrDefault(<text>, <node>) | byName.get("x")
    """),
    "text": _forms("""
        s | s | t | t | "x" | "y" | "" | label | <node>.s | <node>.s | clip(<text> + <int>) | <text>.trim()
        clip(<text> + <node>) | new String(<text>) | clip(<builder>.toString()) | <text>.toUpperCase()
        (<bool> ? <text> : <text>) | clip(<numbers>.toString()) | clip(String.valueOf(<node>))
    """),
    "any": _forms("""
        o | <node>.any | ((Object) <node>) | ((Object) <text>) | ((Object) <int>) | ((Object) (<int> + 1000))
        ((Object) <ints>) | ((Object) <numbers>) | ((Object) <map>.get(<text>)) | ((Object) <double>)
        ((Object) new Object[] {<any>, <any>}) | ((Object) <builder>) | ((Object) <nodes>) | ((Object) <map>)
    """),
    "ints": _forms("""
        v | v | table | <node>.ints | <node>.ints | <ints>.clone() | Arrays.copyOf(<ints>, 4)
        (new int[] {<int>, 1, 2, <int>})
    """),
    "numbers": _forms("""
        l | l | l | <node>.numbers | <node>.numbers | new ArrayList<Integer>(<numbers>)
        Arrays.<Integer>asList(<int>, <int>) | Collections.unmodifiableList(l)
    """),
    "nodes": _forms("m | m | m | nodes | nodes | new ArrayList<Node>(<nodes>) | Arrays.asList(row)"),
    "map": _forms("g | g | g | byName | byName | new TreeMap<String, Node>(<map>)"),
    "builder": _forms("b | b | out | new StringBuilder(<text>)"),
    "statement": _forms("""
        ; | i = <int>; | i += <int>; | j = j * 31 + <int>; | j += <int>; | k += <long>; | e = <double>;
        x = <node>; | y = <node>; | t = <text>; | o = <any>; | v = <ints>; | l = <numbers>; | m = <nodes>;
        <node>.a = <int>; | <node>.a += <int>; | <node>.w = <long>; | <node>.d = <double>;
        <node>.s = <text>;
        <node>.next = <node>; | <node>.any = <any>; | <node>.ints = <ints>; | <node>.hide(<int>);
        <node>.numbers = <numbers>; | count += <int>; | label = <text>; | shared = <node>;
        row[<index>] = <node>; | <ints>[<index>] = <int>; | <ints>[<index>]++; | Arrays.sort(<ints>);
        System.arraycopy(<ints>, <int> & 1, <ints>, 1, 2); | Arrays.fill(<ints>, 1, 3, <int>);
        <numbers>.add(<int>); | <numbers>.set(0, <int>); | <numbers>.remove((Object) <int>);
        Collections.sort(<numbers>); | <nodes>.add(<node>); | <nodes>.set(<int> & 1, <node>);
        <nodes>.remove(<node>); | Collections.reverse(<nodes>); | <nodes>.subList(0, 1).clear();
        Collections.sort(<nodes>, new Heavy(0, <node>)); | <map>.put(<text>, <node>); | <map>.remove(<text>);
        seen.remove(<node>); | <builder>.append(<text>); | <builder>.append(<int>).append(<node>);
        <builder>.setLength(<int> & 1); | System.out.print(<text>); | System.out.print(<int>);
        Arrays.fill(table, 0, 20, <int>); | require(<bool> || <bool>); | if (<bool>) { <exit> }
    """),
    "compound": _forms("""
        ; | if (<bool>) { <block> } | if (<bool>) { <block> } else { <block> }
        for (int r# = <int> & 3; r# > 0; r#--) { j += r#; <block> }
        for (int c# : <ints>) { j = j * 3 + c#; }
        for (int r# = 0; r# < 24; r#++) { j = j * 3 + table[r#]; }
        for (int c# : <numbers>) { j = j * 3 + c#; }
        { int r# = 0; for (Node c# : <nodes>) { x = c#; <block> if (++r# == 3) break; } }
        for (Map.Entry<String, Node> c# : <map>.entrySet()) { t = c#.getKey(); y = c#.getValue(); }
        switch (<int> & 3) { case 0: <block> case 1: <block> break; default: <block> }
        try { <block> } catch (Failure c#) { <block> }
        try { <block> require(<bool>); } catch (Failure c#) { <block> }
        try { <block> } catch (RuntimeException c#) { <block> }
        try { i += Integer.parseInt(<text>); } catch (NumberFormatException c#) { <block> }
        try { <block> } finally { <block> }
        synchronized (new Object()) { <block> }
    """),
}

# Each result type, with the kind of expression that gives one.
RESULTS = {
    "int": "int",
    "long": "long",
    "double": "double",
    "boolean": "bool",
    "String": "text",
    "Node": "node",
    "Object": "any",
    "void": None,
}
