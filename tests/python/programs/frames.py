"""pandas frames as inputs, results and targets."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

BONUS = 1


def load(name):  # hits
    return pd.read_csv(name, parse_dates=["day"])


def totals(name):  # hits
    return pd.read_csv(name).groupby("city")["amount"].sum()


def bonus(x):
    return x + BONUS


def enrich(frame):  # hits
    return frame.assign(more=frame["amount"].apply(bonus), kind=frame["city"].astype("category"))


def add_column(frame):  # hits
    frame["double"] = frame["amount"] * 2
    frame.loc[0, "amount"] = 0


def head(frame):  # hits
    return frame.iloc[:2]


def describe(frame):  # hits
    print(frame.tail(2))
    return frame.pivot_table(index="city", values="amount", aggfunc=["sum", "mean"]), frame.query(
        "amount > 1"
    )


def by_variable(frame, least):  # refused: query
    return len(frame.query("amount > @BONUS"))


def fixed_sample(frame):  # hits
    return frame.sample(2, random_state=0).index.tolist()


def free_sample(frame):  # refused: random
    return len(frame.sample(2))


def stamp():  # refused: clock
    return pd.Timestamp.now().year > 2000


def saves(frame):  # refused: writes a file
    frame.to_csv("copy.csv")


def with_lists(frame):  # refused: holds a list
    return frame.groupby("city")["amount"].agg(list)


@dataclass
class Row:
    price: int


def from_rows(rows):  # hits
    return int(pd.DataFrame(rows)["price"].sum())


def label(series):  # hits
    return series.name, str(series.dtype), series.index.tolist(), series.tolist()


def extended(frame):  # hits
    return frame.size_of()


for turn in range(6):
    Path("sales.csv").write_text(
        f"city,amount,day\na,1,2024-01-01\nb,{2 + turn // 3},2024-01-02\na,3,2024-01-03\n"
    )
    BONUS = turn // 2
    pd.set_option("display.max_columns", 2 if turn == 5 else 20)
    frame = load("sales.csv")
    print(totals("sales.csv"), enrich(frame), enrich(frame).dtypes, describe(frame))
    top = head(frame)
    top.loc[0, "amount"] = 50
    print(frame, by_variable(frame, 1), fixed_sample(frame), free_sample(frame), stamp(), with_lists(frame))
    before = frame.copy(deep=False)
    add_column(frame)
    print(frame, before)
    print(from_rows([Row(turn // 3)]))
    saves(frame)
    print(Path("copy.csv").read_text())
    Path("copy.csv").unlink()
    for options in ({}, {"name": "n"}, {"dtype": "Int64"}, {"dtype": object}, {"index": [1, 0]}):
        print(label(pd.Series([1, 2], **options)))
    print(label(pd.Series([None, np.nan], dtype=object)), label(pd.Series([np.nan, None], dtype=object)))
    pd.DataFrame.size_of = lambda self: len(self) + BONUS
    print(extended(before))


def sets_cell(frame):  # hits
    frame.loc[0, "a"] = 9


def axis(frame):  # hits
    return frame.index


def fills_then_sums(array, frame):  # refused: shares its memory
    array[:] = 7
    return int(frame["a"].sum())


def with_gaps(size):  # hits
    words = [f"w\0{n}" if n == 5000 else f"w{n}" for n in range(size)]
    return pd.DataFrame({"text": [*words, None], "any": pd.Series([np.nan, None, *words[1:]], dtype=object)})


def last_word(frame):  # hits
    return frame["text"].iloc[-2]


def grouped(frame):  # refused: patched a part of pandas
    return frame.groupby("a").ngroup().tolist()


for shares in (False, False, True, True, False):
    array = np.array([[1], [2]])
    frame = pd.DataFrame(array, columns=["a"], index=["x", 0], copy=not shares)
    index = frame.index
    sets_cell(frame)
    print(array.tolist(), frame["a"].tolist(), frame.index is index, axis(frame) is index)
    array = np.array([[1], [2]])
    print(fills_then_sums(array, pd.DataFrame(array, columns=["a"], copy=not shares)))
    view = (frame := pd.DataFrame({"a": [1, 2]})).to_numpy()
    sets_cell(frame)
    print(view.tolist())

for word in ("one", "one", "two"):
    frame = with_gaps(9000)
    print(frame["text"].iloc[-1] is np.nan, frame["any"][0] is np.nan, frame["any"][1], frame["text"][5000])
    print(last_word(frame))
    frame.loc[8999, "text"] = word
    print(last_word(frame), grouped(pd.DataFrame({"a": [1]})))
    with mock.patch("pandas.core.groupby.DataFrameGroupBy.ngroup", lambda _: np.array([word])):
        print(grouped(pd.DataFrame({"a": [1]})))


class Point:
    def __init__(self, x):
        self.x = x


def as_json(points):  # hits
    return pd.Series(points).to_json()


print([as_json([Point(x)]) for x in (1, 1, 2)])


def quietly(size):  # hits
    return pd.DataFrame({"k": [1] * size, "v": 2}).groupby("k")["v"].sum().astype(str).tolist()


for _ in range(5):
    quietly(2)
    warnings.warn("shown again whenever pandas has touched the filters", stacklevel=1)
