"""Finds the function behind a difference that shows only later, by memoizing fewer and fewer."""

from bisect import bisect_left

from byheart.replay.android.observations import Run
from byheart.replay.android.runs import Runs
from byheart.replay.outcome import counted


def find_culprit(part: str, memoized: Run, runs: Runs) -> str | None:
    """None if the part does not differ when run alone, or differs with nothing memoized."""
    hitting = {name for file in memoized.statistics for name, n in file["functions"].items() if n["hits"]}
    functions = sorted(hitting)
    runs = runs.restricted_to([part])
    expected = runs.original("Looking for the function at fault").parts[part]
    list_file = runs.setting.tapes.with_name("suspects.txt")

    def differs(count: int) -> bool:
        list_file.write_text("".join(f"{name}\n" for name in functions[:count]), encoding="utf-8")
        run = runs.memoized(
            f"Replaying with {counted(count, 'function')} memoized", {"byheart.only": list_file}
        )
        return run.parts[part].values != expected.values

    fewest = bisect_left(range(len(functions) + 1), True, key=differs)
    return functions[fewest - 1] if 0 < fewest <= len(functions) else None
