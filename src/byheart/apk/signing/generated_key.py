"""The key used when the user gives none. It is kept, so that one rewrite can update the last on a phone."""

import contextlib
import os
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from byheart.apk.files import read_small
from byheart.apk.signing.key_files import load_key_files
from byheart.apk.signing.signer import Signer
from byheart.errors import InputError

PATH_VARIABLE = "BYHEART_SIGNING_KEY"
HEADER = b"byheart signing key, format "
FORMAT = b"1"


def generated_key_path() -> Path:
    if chosen := os.environ.get(PATH_VARIABLE):
        return Path(chosen)
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_DATA_HOME"):
        folder = Path(base)
    else:
        default = "~/Library/Application Support" if sys.platform == "darwin" else "~/.local/share"
        folder = Path(os.path.expanduser(default))
    return folder / "byheart" / "signing-key.pem"


def load_generated_key() -> Signer:
    path = generated_key_path()
    try:
        if not path.exists():
            _publish(path, _generate())
    except OSError as error:
        raise InputError(
            f"cannot keep a signing key at {path}: {error.strerror}; set {PATH_VARIABLE} to a path "
            "that you can write, or pass --ks or --no-sign."
        ) from None
    first_line = read_small(path).partition(b"\n")[0].strip()
    if first_line.startswith(HEADER) and first_line != HEADER + FORMAT:
        raise InputError(f"{path} was written by a newer byheart; upgrade, or set {PATH_VARIABLE}.")
    try:
        return load_key_files(path, path, None)
    except InputError:
        raise InputError(
            f"the signing key at {path} is damaged; restore it, or delete it to get a new one."
        ) from None


def _generate() -> bytes:
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "byheart")])
    certificate = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=datetime(2000, 1, 1, tzinfo=UTC),
        not_valid_after=datetime(2100, 1, 1, tzinfo=UTC),
    ).sign(key, hashes.SHA256())
    private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    return HEADER + FORMAT + b"\n" + private + certificate.public_bytes(Encoding.PEM)


def _publish(path: Path, contents: bytes) -> None:
    """Creates `path` whole. Of several first runs at once, one wins and all use its key."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=path.parent)  # mode 0600
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(contents)
            file.flush()
            os.fsync(descriptor)
        os.link(draft, path)  # unlike a rename, this never replaces a key
    except FileExistsError:
        pass
    except OSError:
        if os.path.getsize(draft) != len(contents):
            raise
        if not path.exists():  # a file system without hard links
            os.rename(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)
