"""A set is rebuilt in its own order of iteration."""

import random

from byheart.runtime import sets
from byheart.runtime.footprint import Refusal


def test_plans_reproduce_the_order_and_few_are_refused():
    generator, planned, refused = random.Random(0), 0, 0
    for size in (*range(1, 100), 500, 3000):
        numbers = [generator.getrandbits(60) for _ in range(size)]
        for members in (set(numbers), frozenset(numbers), set(numbers[::2]) | set(numbers[1::2])):
            try:
                plan = sets.plan_for(members)
            except Refusal:
                refused += 1
                continue
            planned += plan is not None
            assert list(sets.build(type(members), *(plan or (list(members), 0)))) == list(members)
    assert planned > 100 and refused < 6
