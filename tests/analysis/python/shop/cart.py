import shop

from . import prices
from .prices import stamp


class Cart:
    limit = 10

    def __init__(self, owner):
        self.owner = owner
        self.items = []

    @property
    def size(self):
        return len(self.items)

    def add(self, item):
        if self.size < Cart.limit:
            self.items.append(item)

    def fee(self):
        return self.base

    def bill(self):
        return self.fee() + prices.total(self.items)


class GiftCart(Cart):
    def fee(self):
        return super().fee() + self.wrapping


def rename(customer):
    Cart(customer).owner.name = "x"


def rate():
    return shop.RATES["food"]


def receipt(cart):
    return stamp(), cart


def report(items, timed):
    lines = [receipt(items)] if timed else []
    for item in items:
        lines.append(prices.tax(item))
    return lines


if __name__ == "__main__":
    report([], timed=False)
