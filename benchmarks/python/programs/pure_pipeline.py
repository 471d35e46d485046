# Steps: load profiles neighbours corrections report
import math
import re
from collections import Counter, defaultdict

WORD = re.compile(r"[a-z]+")


def load(path):
    reviews = []
    with open(path) as file:
        for line in file:
            _, product, stars, text = line.split("|")
            reviews.append({"product": product, "stars": int(stars), "words": WORD.findall(text.lower())})
    return reviews


def profiles(reviews):
    counts = defaultdict(Counter)
    for review in reviews:
        counts[review["product"]].update(review["words"])
    spread = Counter(word for words in counts.values() for word in words)
    return {
        product: {word: n * math.log(len(counts) / spread[word]) for word, n in words.most_common(300)}
        for product, words in counts.items()
    }


def cosine(a, b):
    dot = 0.0
    for word, weight in a.items():
        if word in b:
            dot += weight * b[word]
    return dot / (math.hypot(*a.values()) * math.hypot(*b.values()))


def neighbours(vectors):
    products = sorted(vectors)
    scores = [(cosine(vectors[a], vectors[b]), a, b) for at, a in enumerate(products) for b in products[:at]]
    return sorted(scores, reverse=True)[:100]


def distance(a, b):
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        previous, row = row, [i]
        for j, y in enumerate(b, 1):
            row.append(min(previous[j] + 1, row[-1] + 1, previous[j - 1] + (x != y)))
    return row[-1]


def corrections(vectors):
    words = sorted({word for vector in vectors.values() for word in vector})
    return {word: min(words[-300:], key=lambda other: distance(word, other)) for word in words[:400]}


def report(pairs, fixes):
    print("Top results")
    print(pairs[:5], list(fixes.items())[:5])


def main():
    vectors = profiles(load("reviews.txt"))
    report(neighbours(vectors), corrections(vectors))


main()
