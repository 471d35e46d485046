"""The options that choose a signing key, spelled as apksigner spells them."""

import functools
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import click

from byheart.errors import InputError

Result = TypeVar("Result")

FILE = click.Path(path_type=Path)
OPTIONS = (
    click.option("--ks", type=FILE, help="Sign with a key from this PKCS12 or JKS keystore."),
    click.option("--ks-key-alias", metavar="NAME", help="Which key, if the keystore holds several."),
    click.option(
        "--ks-pass",
        metavar="SOURCE",
        help="The keystore's password: env:NAME, file:PATH, pass:TEXT or stdin (the default).",
    ),
    click.option("--key", type=FILE, help="Sign with this PEM or PK8 private key."),
    click.option("--cert", type=FILE, help="The certificate of --key."),
    click.option("--key-pass", metavar="SOURCE", help="The key's own password, given like --ks-pass."),
    click.option("--no-sign", is_flag=True, help="Leave the output unsigned."),
)


def signing_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Adds the options to a command, which receives them as one argument, `signing`."""

    @functools.wraps(command)
    def with_signing(
        *arguments: Any,
        ks: Path | None,
        ks_key_alias: str | None,
        ks_pass: str | None,
        key: Path | None,
        cert: Path | None,
        key_pass: str | None,
        no_sign: bool,
        **others: Any,
    ) -> Result:
        from byheart.apk.signing.choice import Signing

        passwords = _Passwords()
        signing = Signing(
            enabled=not no_sign,
            keystore=ks,
            alias=ks_key_alias,
            keystore_password=passwords.get(ks_pass, "--ks-pass", "Keystore") if ks or ks_pass else None,
            key=key,
            certificate=cert,
            key_password=passwords.get(key_pass, "--key-pass", "Key") if ks or key or key_pass else None,
        )
        return command(*arguments, signing=signing, **others)

    decorated: Callable[..., Result] = with_signing
    for option in reversed(OPTIONS):
        decorated = option(decorated)
    return decorated


class _Passwords:
    """A file named twice gives its first line and then its second, as with apksigner."""

    def __init__(self) -> None:
        self._lines: dict[Path, Iterator[str]] = {}
        self._last = ""

    def get(self, source: str | None, option: str, subject: str) -> str | Callable[[], str]:
        if source is None or source == "stdin":
            return functools.partial(_ask, option, subject)
        kind, colon, rest = source.partition(":")
        if kind == "pass" and colon:
            return rest
        if kind == "env" and colon:
            if rest not in os.environ:
                raise InputError(f"{option} names the environment variable {rest}, which is not set; set it.")
            return os.environ[rest]
        if kind == "file" and colon:
            return self._next_line(Path(rest))
        # The value is left out of the message because it is probably the password.
        raise InputError(f"{option} must be env:NAME, file:PATH, pass:TEXT or stdin.")

    def _next_line(self, path: Path) -> str:
        from byheart.apk.files import decode_text, read_small

        if path not in self._lines:
            self._lines[path] = iter(decode_text(read_small(path), path).splitlines() or [""])
        self._last = next(self._lines[path], self._last)
        return self._last


def _ask(option: str, subject: str) -> str:
    if sys.stdin.isatty():
        return str(click.prompt(f"{subject} password", hide_input=True, err=True))
    line: str = sys.stdin.readline()
    if not line:
        raise InputError(
            f"the {subject.lower()} needs a password; give it with {option} env:NAME, file:PATH or pass:TEXT."
        )
    return line.rstrip("\r\n")
