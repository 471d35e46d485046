"""`byheart serve`."""

import json
import os
import sys
from pathlib import Path

import click

from byheart.errors import InputError

_PATH = click.Path(path_type=Path)


@click.command(
    epilog="\b\nExamples:\n"
    "  byheart serve                             # for this machine's processes\n"
    "  byheart serve --port 7317 --host 0.0.0.0  # also for devices with the token"
)
@click.option("--dir", "directory", type=_PATH, help="Where entries are kept [~/.cache/byheart-service].")
@click.option("--socket", type=_PATH, help="The owner-only socket [DIR/socket].")
@click.option("--port", type=click.IntRange(0, 65535), help="Also listen on this TCP port; 0 picks one.")
@click.option("--host", help="The interface for --port [127.0.0.1].")
@click.option("--token-file", type=_PATH, help="The TCP token [$BYHEART_TOKEN, or one made in DIR/token].")
@click.option("--redis", metavar="URL", envvar="BYHEART_REDIS", help="Share entries through Redis or Valkey.")
@click.option("--speculate", metavar="MODULE:FUNCTION", multiple=True, help="Compute this one ahead of need.")
@click.option("--max-megabytes", type=click.IntRange(1), default=512, show_default=True, help="The budget.")
@click.option("--eviction", type=click.Choice(["importance", "utility", "lru"]), default="importance")
@click.option("--index", type=click.Choice(["auto", "flat", "hnsw", "lsh"]), default="auto")
@click.option("--stats", type=_PATH, help="Write statistics here, as JSON, on stopping.")
def serve(
    directory: Path | None,
    socket: Path | None,
    port: int | None,
    host: str | None,
    token_file: Path | None,
    redis: str | None,
    speculate: tuple[str, ...],
    max_megabytes: int,
    eviction: str,
    index: str,
    stats: Path | None,
) -> None:
    """Share the results of @byheart.approximate(service=True) functions between processes and devices."""
    try:
        from byheart.approx.service import address, server
    except ImportError as error:
        raise InputError(str(error)) from None
    if port is None and (host or token_file):
        raise InputError("--host and --token-file are for TCP: add --port")
    if stats and (stats.is_dir() or not os.access(stats.parent, os.W_OK)):
        raise InputError(f"cannot write {stats}: choose another --stats file")
    if speculate:
        sys.path.insert(0, os.getcwd())
    directory = (directory or address.default_directory()).absolute()
    settings = server.Settings(
        directory=directory,
        socket=(socket or address.socket_in(directory)).absolute(),
        max_bytes=max_megabytes * 2**20,
        tcp=None if port is None else address.TcpAddress(host or "127.0.0.1", port),
        token_file=token_file,
        redis=redis,
        speculate=speculate,
        eviction=eviction,
        index=index,
    )
    statistics = server.run(settings, lambda line: click.echo(f"byheart: {line}", err=True))
    if stats:
        stats.write_text(json.dumps(statistics, indent=1) + "\n")
