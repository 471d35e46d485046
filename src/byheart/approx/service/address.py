"""Where a service listens, and the token that opens it."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from byheart.errors import InputError

MIN_TOKEN_LENGTH = 16


class TcpAddress(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"tcp://[{self.host}]:{self.port}" if ":" in self.host else f"tcp://{self.host}:{self.port}"


Address = Path | TcpAddress


def default_directory() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "byheart-service")


def socket_in(directory: Path) -> Path:
    return directory / "socket"


def parse_address(service: bool | str | os.PathLike[str]) -> Address:
    if isinstance(service, bool):
        service = os.environ.get("BYHEART_SERVICE") or socket_in(default_directory())
    if not isinstance(service, str | os.PathLike):
        raise InputError(f"service must be True, a socket's path or tcp://HOST:PORT, not {service!r}")
    if not isinstance(service, str) or ":" not in service or service.startswith(("/", ".", "~")):
        return Path(service).expanduser().absolute()
    try:
        parts = urlsplit(service if "://" in service else f"tcp://{service}")
        if parts.scheme in ("tcp", "http") and parts.hostname and parts.port:
            return TcpAddress(parts.hostname, parts.port)
    except ValueError:
        pass
    raise InputError(f"cannot read the address {service!r}: write tcp://HOST:PORT or a socket's path")


def checked_token(token: str | None) -> str:
    token = (token or os.environ.get("BYHEART_TOKEN", "")).strip()
    if not re.fullmatch(rf"[!-~]{{{MIN_TOKEN_LENGTH},1024}}", token):
        raise InputError(
            f"TCP needs a token of at least {MIN_TOKEN_LENGTH} visible ASCII characters: "
            "pass token= or set BYHEART_TOKEN"
        )
    return token
