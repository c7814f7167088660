"""`python -m harvest_core` is the `harvest` command."""

from .cli import main

main(prog_name="harvest")
