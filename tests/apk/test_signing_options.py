import click
import pytest
from click.testing import CliRunner

from byheart.commands.signing_options import signing_options
from byheart.errors import InputError
from tests.apk.apps import KEY_PASSWORD, PASSWORD, keystore, write


@click.command()
@signing_options
def show_key(signing):
    signer = signing.load()
    click.echo(signer and ("RSA" if signer.is_rsa else "EC"))


def key_chosen(*arguments, **options):
    result = CliRunner().invoke(show_key, list(map(str, arguments)), catch_exceptions=False, **options)
    return result.stdout.strip()


def second_key():
    return "--ks", keystore("JKS"), "--ks-key-alias", "second"


def test_default_and_no_sign():
    assert (key_chosen(), key_chosen("--no-sign")) == ("RSA", "")


def test_passwords_from_argument_and_environment():
    passwords = ("--ks-pass", f"pass:{PASSWORD}", "--key-pass", "env:SECRET")
    assert key_chosen(*second_key(), *passwords, env={"SECRET": KEY_PASSWORD}) == "EC"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_one_file_gives_both_passwords_in_turn(tmp_path, encoding):
    source = (
        f"file:{write(tmp_path / 'secrets', (PASSWORD + chr(13) + chr(10) + KEY_PASSWORD).encode(encoding))}"
    )
    assert key_chosen(*second_key(), "--ks-pass", source, "--key-pass", source) == "EC"


def test_passwords_are_asked_for_only_when_needed():
    assert key_chosen(*second_key(), input=f"{PASSWORD}\r\n{KEY_PASSWORD}\n") == "EC"
    assert key_chosen("--ks", keystore("JKS"), "--ks-key-alias", "first", input=PASSWORD) == "RSA"
    with pytest.raises(InputError, match=r"needs a password.*--ks-pass"):
        key_chosen(*second_key(), input="")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--ks a --ks-pass hunter2", "must be env:NAME"),
        ("--ks a --ks-pass env:BYHEART_UNSET", "not set"),
        ("--ks a --ks-pass file:missing", "does not exist"),
        ("--ks missing --ks-pass pass:hunter2", "does not exist"),
        ("--ks a --key b", "one or the other"),
        ("--ks a --no-sign", "one or the other"),
        ("--cert a", "add --key"),
        ("--ks-pass pass:hunter2", "add --ks"),
        ("--key-pass pass:hunter2", "add --ks or --key"),
    ],
)
def test_misuse_is_explained_without_showing_the_password(arguments, cause):
    with pytest.raises(InputError, match=cause) as failure:
        key_chosen(*arguments.split())
    assert "hunter2" not in str(failure.value)
