"""Equal strings and numbers that are not one object, in inputs and results of any size."""

fresh = str.lower
TABLE = [f"word {n}" for n in range(400)]


def longest(words):  # hits
    return max(words, key=len)


def odd_ones(words):  # hits
    return [words[1::2], {word: None for word in words[:3]}]


def from_table(at):  # hits
    return TABLE[at]


def second(first, other):  # hits
    return other


def occurrences(words):  # hits
    return sum(word is words[0] for word in words)


def twice(x):  # hits
    return [y := x * 1.5, y, z := x * 10**20, z, nan := float("nan"), nan]


def many_rows(count):  # hits
    shared, nan = [count * 0.5], float("nan")
    return [{"name": f"row {n}", "shared": shared, "pair": (nan, shared[0])} for n in range(count)]


def many_with(word, items):  # hits
    return [*(f"row {n}" for n in range(3000)), {word: 1}], items


for size in (3, 30, 3000) * 2:
    words = [str(n + 10) * 3 for n in range(size)]
    best, (odd, keyed) = longest(words), odd_ones(words)
    print(sum(word is best for word in words), all(a is b for a, b in zip(odd, words[1::2], strict=True)))
    print([a is b for a, b in zip(keyed, words, strict=False)])
    numbers = [n * 1000.5 for n in range(size)]
    print(odd_ones(numbers)[0][0] is numbers[1])

for _ in range(3):
    TABLE = list(map(fresh, TABLE))
    print(from_table(300) is TABLE[300])
    word = fresh("same")
    for other in (word, fresh("same")):
        print(second(word, other) is other)
    for words in ([word] * 40, [fresh("same") for _ in range(40)], [word] * 39 + [fresh("same")]):
        print(occurrences(words))
    made = twice(3)
    print(made[0] is made[1], made[2] is made[3], made.count(made[4]))
    rows = many_rows(2500)
    print(rows[0]["shared"] is rows[-1]["shared"], rows[0]["pair"] == rows[9]["pair"], rows[-1])
    for items in ((), []):
        listed, given = many_with(word, items)
        print(next(iter(listed[-1])) is word, given is items)
