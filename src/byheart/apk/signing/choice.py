"""The user's choice of how to sign."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from byheart.errors import InputError

if TYPE_CHECKING:
    from byheart.apk.signing.signer import Signer

Password = str | Callable[[], str] | None
"""The password itself, or a function that asks for it and is called only if it is needed."""


@dataclass(frozen=True)
class Signing:
    """With no arguments: a key that is generated once and kept in the user's data folder."""

    enabled: bool = True
    keystore: Path | None = None
    alias: str | None = None
    keystore_password: Password = field(default=None, repr=False)
    key: Path | None = None
    certificate: Path | None = None
    key_password: Password = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.keystore and (self.key or self.certificate):
            raise InputError("--ks and --key with --cert each name a key; give one or the other.")
        if self.certificate and not self.key:
            raise InputError("--cert needs its private key; add --key.")
        if (self.alias or self.keystore_password) and not self.keystore:
            raise InputError("--ks-key-alias and --ks-pass need a keystore; add --ks.")
        if self.key_password and not self.has_own_key:
            raise InputError("--key-pass needs a key; add --ks or --key.")
        if self.has_own_key and not self.enabled:
            raise InputError("--no-sign and a key contradict each other; give one or the other.")

    @property
    def has_own_key(self) -> bool:
        return bool(self.keystore or self.key)

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(filter(None, (self.keystore, self.key, self.certificate)))

    def load(self) -> Signer | None:
        """Opens the key. `cryptography` is imported only here."""
        if not self.enabled:
            return None
        from byheart.apk.signing import generated_key, key_files, keystores

        if self.keystore:
            return keystores.load_keystore(
                self.keystore, self.alias, self.keystore_password, self.key_password
            )
        if self.key:
            return key_files.load_key_files(self.key, self.certificate or self.key, self.key_password)
        return generated_key.load_generated_key()


def resolve_password(password: Password, path: Path, option: str) -> str:
    if password is None:
        raise InputError(f"{path} needs a password; give it with {option} env:NAME, file:PATH or pass:TEXT.")
    return password if isinstance(password, str) else password()
