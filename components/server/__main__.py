"""`python -m components.server` starts the dashboard from a checkout."""

from .command import main

main()
