"""`byheart cache info` and `byheart cache clear`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import click

from byheart.errors import InputError

if TYPE_CHECKING:
    from byheart.runtime.store import Store

_SHOWN = 20
_directory = click.option(
    "--cache-dir", metavar="DIR", help="The cache.  [default: the project's .byheart_cache]"
)


@click.group(epilog="\b\nExamples:\n  byheart cache info\n  byheart cache clear")
@_directory
def cache(cache_dir: str | None) -> None:
    """Show or delete the entries that Python programs have stored."""


def _store(directory: str | None) -> tuple[Store, int]:
    from byheart import settings
    from byheart.runtime.store import Store

    parent = click.get_current_context().parent
    project = settings.load()
    directory = directory or (parent and parent.params["cache_dir"]) or project.cache_dir
    if os.path.exists(directory) and not os.path.isdir(directory):
        raise InputError(f"{directory} is not a folder. Give --cache-dir a folder.")
    return Store(directory, project.disk_limit), project.disk_limit


def _megabytes(size: int) -> str:
    return f"{size / 2**20:,.1f} MB"


@cache.command(epilog="\b\nExample:\n  byheart cache info --cache-dir /tmp/cache")
@_directory
def info(cache_dir: str | None) -> None:
    """Show where the cache is, its size, and its largest functions."""
    store, limit = _store(cache_dir)
    functions = store.usage()
    store.close()
    size, entries = sum(one.size for one in functions), sum(one.entries for one in functions)
    click.echo(f"cache: {os.path.dirname(store.path)}")
    click.echo(f"entries: {entries}")
    click.echo(f"size: {_megabytes(size)} of {_megabytes(limit)}")
    if store.failure:
        click.echo(f"It could not be read ({store.failure}), so programs start afresh.")
    if functions:
        click.echo(f"\n{'entries':>8} {'size':>11} {'hits':>8} {'saved':>10}  function")
    for one in functions[:_SHOWN]:
        name = "".join(character if character.isprintable() else "?" for character in one.name)
        click.echo(
            f"{one.entries:>8} {_megabytes(one.size):>11} {one.hits:>8} {one.saved_ns / 1e9:>8.1f} s  {name}"
        )
    if len(functions) > _SHOWN:
        click.echo(f"and {len(functions) - _SHOWN} more functions")


@cache.command(epilog="\b\nExample:\n  byheart cache clear")
@_directory
def clear(cache_dir: str | None) -> None:
    """Delete every stored entry. Other files in the folder stay."""
    store, _ = _store(cache_dir)
    entries = sum(one.entries for one in store.usage())
    try:
        store.delete()
    except OSError as error:
        raise InputError(f"cannot delete {store.path}: {error.strerror}. Check its permissions.") from None
    click.echo(
        f"deleted {entries} {'entry' if entries == 1 else 'entries'} from {os.path.dirname(store.path)}"
    )
