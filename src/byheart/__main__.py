"""`python -m byheart`."""

from byheart.cli import main

main()
