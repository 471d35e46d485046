"""The stored entries of the steps that come next are asked for early, and that can only save time."""

import sqlite3
from contextlib import closing

import pytest

SCRIPT = """
import os, sys, threading, _thread

SIZE = int(sys.argv[1])
asked, advise = [], os.posix_fadvise
os.posix_fadvise = lambda file, start, size, how: (asked.append(size), advise(file, start, size, how))

def step(n):
    return bytes([n]) * SIZE
def first(): return step(1)
def second(): return step(2)
def third(): return step(3)
def fourth(): return step(4)
def fifth(): return step(5)

for function in (first, second, third, fourth, fifth):
    print(sum(function()), threading.active_count(), _thread._count(), len(sys._current_frames()))
    with open("asked.txt", "a") as file:
        print(round(sum(asked) / SIZE), file=file)
"""
SIZE = "2000000"


def entries_asked_for(project, size=SIZE):
    """How many, by the end of each step."""
    (project.folder / "asked.txt").write_text("")
    outcome = project.same("script.py", size)
    return outcome, list(map(int, (project.folder / "asked.txt").read_text().split()))[5:]


@pytest.fixture
def recorded(project):
    project.write("script.py", SCRIPT)
    project.write("pyproject.toml", '[tool.byheart]\nexclude = ["*:step", "*<lambda>"]\n')
    assert entries_asked_for(project)[1] == [0] * 5
    return project


def test_it_keeps_three_steps_ahead_with_no_thread(recorded):
    outcome, asked = entries_asked_for(recorded)
    assert asked == [3, 4, 4, 4, 4]
    assert outcome.total("hits") == 5


def test_it_can_be_switched_off(recorded):
    recorded.write("pyproject.toml", '[tool.byheart]\nexclude = ["*:step"]\nlookahead = false\n')
    outcome, asked = entries_asked_for(recorded)
    assert asked == [0] * 5
    assert outcome.total("hits") == 5


def test_a_stale_guess_gives_no_hit(recorded):
    outcome, asked = entries_asked_for(recorded, "2000001")
    assert asked[0] == 3
    assert outcome.total("hits") == 0


def test_wrong_hints_change_nothing(recorded):
    store = recorded.folder / ".byheart_cache/entries-v1.sqlite"
    with closing(sqlite3.connect(store)) as connection, connection:
        for row, damage in enumerate(("start = -5", "stop = 9e18", "start = 'x', stop = x'00'"), 2):
            assert connection.execute(f"UPDATE extents SET {damage} WHERE id = {row}").rowcount
    outcome, asked = entries_asked_for(recorded)
    assert asked == [0, 1, 1, 1, 1]
    assert outcome.total("hits") == 5
