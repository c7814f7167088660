"""Serving: the command, the Dash app, its files, and the one route that pages talk to."""

from .application import create_app
from .command import main

__all__ = ["create_app", "main"]
