"""Rewrites public apps, by default all, and puts each result through every check that needs no device.

python -m scripts.prove_apps [APP...]
"""

import os
import tempfile
from pathlib import Path

import click

from tests.proof.rewritten_app import prove
from tests.support.public_apps import PUBLIC_APPS, public_app

MOST_SHOWN = 10


@click.command(help=__doc__)
@click.argument("apps", nargs=-1, type=click.Choice(PUBLIC_APPS))
@click.option(
    "--mode", "modes", multiple=True, type=click.Choice(["default", "eager"]), help="Default: both."
)
def main(apps, modes):
    faults = 0
    click.echo(f"{'app':20} mode     memoized  methods typed  classes the JVM verifies  faults")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["BYHEART_SIGNING_KEY"] = str(Path(scratch, "key.pem"))
        for name in apps or PUBLIC_APPS:
            for mode in modes or ("default", "eager"):
                proof = prove(public_app(name), Path(scratch, f"{name}.apk"), eager=mode == "eager")
                verified = f"{proof.classes_verified:,} of {proof.classes:,}"
                click.echo(
                    f"{name:20} {mode:8} {proof.memoized:8,} {proof.methods_typed:14,} {verified:>25}"
                    f" {len(proof.faults):7}"
                )
                for where, why in list(proof.faults.items())[:MOST_SHOWN]:
                    click.echo(f"    {where}: {why}")
                faults += len(proof.faults)
    raise SystemExit(1 if faults else 0)


if __name__ == "__main__":
    main()
