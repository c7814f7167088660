"""Where a WSGI host of an earlier release looks for the app."""

from .server import create_app

__all__ = ["create_app"]
