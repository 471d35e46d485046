"""Surroundings large enough to be kept and sealed, changed in every way after they have been hit often."""

from types import SimpleNamespace


class Setting:
    scale = 1

    def __init__(self, value):
        self.value = value

    def get(self, extra=0):
        return self.value * self.scale + extra


def counter():
    count = 0

    def change():
        nonlocal count
        count += 1

    return (lambda: count), change


def set_value(setting, value):
    setting.value = value


def shares_dict():
    global ALIAS
    ALIAS = vars(SETTINGS[7])


SETTINGS = [Setting(n) for n in range(90)]
TABLES = [{"key": n} for n in range(90)]
ROWS, MEMBERS, SPACE = [[n] for n in range(90)], {1, 2}, SimpleNamespace(value=0)
read_count, change_count = counter()
vars(SETTINGS[5])
for _ in range(100):  # so that the interpreter takes its quick paths
    set_value(SETTINGS[5], 5), set_value(SETTINGS[6], 6)


def total():  # hits
    keys = "".join(key for table in TABLES for key in table)
    values = [sum(s.get() for s in SETTINGS), sum(sum(table.values()) for table in TABLES), keys[-5:]]
    return [
        *values,
        [len(row) for row in ROWS[:2]],
        sum(map(sum, ROWS)),
        sum(MEMBERS),
        SPACE.value,
        read_count(),
    ]


def rewrites(setting):  # hits
    setting.value += 1
    setting.more = vars(setting)


CHANGES = [
    lambda: set_value(SETTINGS[5], 500),
    lambda: set_value(SETTINGS[6], 600),
    lambda: setattr(SETTINGS[8], "scale", 3),
    lambda: delattr(SETTINGS[8], "scale"),
    shares_dict,
    lambda: ALIAS.update(value=700),
    lambda: setattr(Setting, "scale", 2),
    lambda: setattr(Setting.get, "__defaults__", (1,)),
    lambda: setattr(Setting.get, "__code__", (lambda self, extra=0: self.value).__code__),
    lambda: setattr(SETTINGS[9], "__class__", type("Other", (), {"get": lambda self: -1})),
    lambda: TABLES[3].update(key=300),
    lambda: TABLES[-1].update(other=TABLES[-1].pop("key")),
    lambda: ROWS[0].append(ROWS[1].pop()),
    lambda: ROWS[4].__setitem__(0, 400),
    lambda: MEMBERS.symmetric_difference_update({2, 3}),
    lambda: setattr(SPACE, "value", 1),
    change_count,
]
for change in CHANGES:
    for UNRELATED in range(8):
        seen = total()
    change()
    print(seen, total())

for _ in range(3):
    rewrites(setting := Setting(1))
    print(setting.value, setting.more is vars(setting))
