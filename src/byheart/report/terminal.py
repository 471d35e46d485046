"""Writing to the terminal."""

import os
from collections.abc import Iterable

import click

from byheart.analyzer.findings import Verdict

_COLOURS = {
    Verdict.MEMOIZED: "green",
    Verdict.PARTIAL: "cyan",
    Verdict.CHEAP: "bright_black",
    Verdict.REFUSED: "red",
    Verdict.SKIPPED: "yellow",
}


def show(lines: Iterable[str]) -> None:
    click.echo("\n".join(lines), color=False if os.environ.get("NO_COLOR") else None)


def plain(text: str) -> str:
    """Text from the user's program, with nothing left that a terminal would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def heading(text: str) -> str:
    return click.style(plain(text), bold=True)


def section(title: str, rows: Iterable[str]) -> list[str]:
    """An indented list under a heading, or nothing if it has no rows."""
    lines = [f"  {plain(row)}" for row in rows]
    return ["", heading(title), *lines] if lines else []


def in_colour_of(verdict: Verdict, text: str) -> str:
    return click.style(text, fg=_COLOURS[verdict])


def duration(nanoseconds: int) -> str:
    for unit, size in (("s", 10**9), ("ms", 10**6), ("us", 10**3)):
        if abs(nanoseconds) >= size:
            return f"{nanoseconds / size:,.1f} {unit}"
    return f"{nanoseconds} ns"
