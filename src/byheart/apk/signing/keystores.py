"""PKCS #12 and JKS keystores, told apart by content."""

import hashlib
import itertools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from asn1crypto import keys, pkcs12
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import load_der_private_key
from cryptography.hazmat.primitives.serialization.pkcs12 import load_key_and_certificates

from byheart.apk.cursor import Cursor
from byheart.apk.files import read_small
from byheart.apk.signing.choice import Password, resolve_password
from byheart.apk.signing.signer import Signer, make_signer, parsing
from byheart.errors import InputError

JKS_MAGIC = bytes.fromhex("feedfeed")
JCEKS_MAGIC = bytes.fromhex("cececece")
JKS_KEY, JKS_CERTIFICATE = 1, 2
JKS_SALT = b"Mighty Aphrodite"  # what the format mixes into its integrity hash
SHA1_SIZE = 20

T = TypeVar("T")


def load_keystore(path: Path, alias: str | None, password: Password, key_password: Password) -> Signer:
    data = read_small(path)
    if data.startswith(JCEKS_MAGIC):
        raise InputError(f"{path} is a JCEKS keystore; convert it to PKCS12 with `keytool -importkeystore`.")
    load = _load_jks if data.startswith(JKS_MAGIC) else _load_pkcs12
    with parsing(path, "a PKCS12 or JKS keystore"):
        return load(data, path, alias, password, key_password)


def _load_pkcs12(
    data: bytes, path: Path, alias: str | None, password: Password, key_password: Password
) -> Signer:
    bags = _shrouded_keys(data)
    secret = resolve_password(password, path, "--ks-pass")
    try:
        key, certificate, others = load_key_and_certificates(data, secret.encode() or None)
    except ValueError:
        raise _wrong_password(path) from None
    # `cryptography` reads only a keystore's first key, so an alias is looked up here.
    if key is None or len(bags) > 1 or (bags and alias):
        bag = _choose(bags, alias, path)
        key = _unlock(lambda text: load_der_private_key(bag, text.encode()), secret, key_password, path)
    return make_signer(key, [certificate, *others] if certificate else others, path)


def _shrouded_keys(data: bytes) -> dict[str, bytes]:
    """Each encrypted key by its alias."""
    found: dict[str, bytes] = {}
    for part in pkcs12.Pfx.load(data).authenticated_safe:
        if part["content_type"].native != "data":
            continue
        for bag in pkcs12.SafeContents.load(part["content"].native):
            if bag["bag_id"].native == "pkcs8_shrouded_key_bag":
                attributes = {each["type"]: each["values"] for each in bag["bag_attributes"].native or ()}
                # keytool numbers the keys that have no name.
                name = next(iter(attributes.get("friendly_name") or ()), str(len(found) + 1))
                found[name] = bag["bag_value"].untag().dump()
    return found


def _load_jks(
    data: bytes, path: Path, alias: str | None, password: Password, key_password: Password
) -> Signer:
    body, digest = data[:-SHA1_SIZE], data[-SHA1_SIZE:]
    entries = _jks_keys(Cursor(body[len(JKS_MAGIC) :], "big"))
    secret = resolve_password(password, path, "--ks-pass")
    if hashlib.sha1(secret.encode("utf-16-be") + JKS_SALT + body).digest() != digest:
        raise _wrong_password(path)
    wrapped, chain = _choose(entries, alias, path)
    protected = keys.EncryptedPrivateKeyInfo.load(wrapped)["encrypted_data"].native
    key = _unlock(lambda text: _unprotect(protected, text), secret, key_password, path)
    return make_signer(key, [x509.load_der_x509_certificate(each) for each in chain], path)


def _jks_keys(cursor: Cursor) -> dict[str, tuple[bytes, list[bytes]]]:
    """Each encrypted key, with its certificates, by its alias."""
    version = cursor.unsigned(4)

    def certificate() -> bytes:
        if version > 1:
            cursor.counted(2)  # "X.509"
        return cursor.counted(4)

    found = {}
    for _ in range(cursor.unsigned(4)):
        kind, alias = cursor.unsigned(4), cursor.counted(2).decode(errors="replace")
        cursor.take(8)  # the time of creation
        if kind == JKS_KEY:
            found[alias] = cursor.counted(4), [certificate() for _ in range(cursor.unsigned(4))]
        elif kind == JKS_CERTIFICATE:
            certificate()
        else:
            raise ValueError("unknown kind of entry")
    return found


def _unprotect(protected: bytes, password: str) -> PrivateKeyTypes:
    """JKS keeps a salt, the key XORed with a chain of SHA-1 hashes that starts there, and a check."""
    secret = password.encode("utf-16-be")
    block, masked, check = protected[:SHA1_SIZE], protected[SHA1_SIZE:-SHA1_SIZE], protected[-SHA1_SIZE:]
    mask = itertools.chain.from_iterable(block := hashlib.sha1(secret + block).digest() for _ in masked)
    plain = bytes(left ^ right for left, right in zip(masked, mask, strict=False))
    if hashlib.sha1(secret + plain).digest() != check:
        raise ValueError("wrong password")
    return load_der_private_key(plain, None)


def _choose(entries: Mapping[str, T], alias: str | None, path: Path) -> T:
    if not entries:
        raise InputError(f"{path} holds no private key; give the keystore that the app is signed with.")
    matches = [value for name, value in entries.items() if alias is None or name.lower() == alias.lower()]
    if len(matches) == 1:
        return matches[0]
    problem = "holds several keys" if alias is None else f"has no key named {alias!r}"
    raise InputError(f"{path} {problem}; set --ks-key-alias to one of: {', '.join(map(repr, entries))}.")


def _unlock(
    decrypt: Callable[[str], PrivateKeyTypes], keystore_password: str, key_password: Password, path: Path
) -> PrivateKeyTypes:
    """A key's password is most often the keystore's, so that is tried before asking."""
    for password in (keystore_password, key_password):
        if password is not None:
            try:
                return decrypt(resolve_password(password, path, "--key-pass"))
            except (ValueError, TypeError):
                continue
    raise InputError(f"wrong password for the key in {path}; give the key's own with --key-pass.")


def _wrong_password(path: Path) -> InputError:
    return InputError(f"wrong password for {path}, or the keystore is damaged; check --ks-pass.")
