"""Writes requests.json: a number of seeded inputs for a library, of which a given percentage are repeats."""

import argparse
import ast
import json
import random
import sys
from pathlib import Path

random.seed(1)
WORDS = argparse.__doc__.replace("-", " ").split()


def words(count):
    return " ".join(random.choices(WORDS, k=count))


def markdown_page():
    return "\n".join(
        f"## {words(3)}\n\n{words(30)} *{words(2)}* and `{words(1)}`, [{words(2)}](https://example.org/{n}).\n\n"
        f"- {words(6)}\n- **{words(2)}** {words(5)}\n\n> {words(12)}\n\n    {words(4)}\n"
        for n in range(random.randint(4, 12))
    )


def python_functions():
    """Functions of 20 to 120 lines from the standard library."""
    for path in sorted(Path(argparse.__file__).parent.glob("*.py")):
        lines = path.read_text(errors="replace").splitlines()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.FunctionDef) and 20 <= node.end_lineno - node.lineno <= 120:
                yield "\n".join(lines[node.lineno - 1 : node.end_lineno])


def sql_query():
    columns = ", ".join(f"t.c{random.randrange(99)} as a{n}" for n in range(random.randint(2, 6)))
    return (
        f"select {columns}, count(*) from orders t join users u on u.id = t.user_id where t.total > "
        f"{random.randrange(10**6)} and u.city in (select name from cities where size > 5) group by 1"
        " order by 2"
    )


library, repeats, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
fresh = {"markdown": markdown_page, "pygments": python_functions().__next__, "sqlparse": sql_query}[library]
repeated = set(random.sample(range(1, count), repeats * count // 100))
distinct, requests = [], []
for number in range(count):
    if number not in repeated:
        distinct.append(fresh())
    requests.append(random.choice(distinct) if number in repeated else distinct[-1])
Path("requests.json").write_text(json.dumps(requests))
