"""Objects end when they would have, and iterators fail when they would have."""

import gc
import weakref
from collections import deque


class Resource:
    def __del__(self):
        print("closed")


class Holder:
    def __init__(self, held):
        self.held = held


def drops(holders):  # refused: whose end is watched
    holders.pop()
    print("dropped")


def clears(holders):  # hits
    holders.clear()
    print("cleared")


def resets(holder):  # hits
    holder.held = None
    print("reset")


def watched():
    weakref.finalize(one := Holder(0), print, "gone")
    return one


def turns(queue):  # hits
    queue.append(queue.pop())


def replaces(queue):  # hits
    queue[0] = 5


for make in (int, int, Resource, lambda: [Holder({1: Resource()})], lambda: (watched(),)):
    drops([Holder(Resource())])
    clears([Holder(make())])
    resets(Holder(make()))

for change in (turns, replaces) * 2:
    queue = deque([1, 2])
    try:
        for _ in queue:
            change(queue)
    except RuntimeError as error:
        print(error)
    print(queue)


def subclasses():  # refused: it defines a class
    type("Plugin", (Holder,), {})


gc.disable()
subclasses(), subclasses()
print(len(Holder.__subclasses__()))
