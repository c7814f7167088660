"""Serving under a path, behind a proxy that either passes that path on or strips it."""

import re
from collections.abc import Iterable
from urllib.parse import quote, unquote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from harvest_core.errors import InputError

# Behind a proxy that strips the prefix, these could not be told from the app's own routes.
_TAKEN = ("assets", "exchange", "healthz")


def read_prefix(text: str) -> str:
    """As it stands in an address, with a slash at each end."""
    parts = [unquote(part) for part in text.strip().split("/") if part]
    if any(part in (".", "..") or re.search(r"[:?#\\\s]", part) for part in parts):
        raise InputError(
            f'The prefix "{text}" is not a path. Give only the part after the host, like /harvest/.'
        )
    if len(parts) == 1 and parts[0] in _TAKEN:
        raise InputError(f'The dashboard itself uses the path "{text}". Choose another prefix.')
    return "/" + "".join(quote(part, safe="@") + "/" for part in parts)


def without_prefix(path: str, prefix: str) -> str:
    """The app's own path for a decoded one, whether or not that starts with the decoded prefix."""
    if f"{path}/".startswith(prefix):
        return "/" + path[len(prefix) :]
    return path


def under_prefix(app: WSGIApplication, prefix: str) -> WSGIApplication:
    decoded = unquote(prefix, encoding="latin-1")  # as WSGI decodes a path

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ["PATH_INFO"] = without_prefix(environ.get("PATH_INFO", ""), decoded)
        environ["SCRIPT_NAME"] = decoded.rstrip("/")
        return app(environ, start_response)

    return serve
