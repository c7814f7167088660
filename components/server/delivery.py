"""How files reach the browser: compressed once, cacheable, and from this host alone."""

import mimetypes
from pathlib import Path

import flask
import plotly
from flask_compress import Compress

from harvest_core.presentation.brief import plotly_script

# Four files of 5 MB are 26.7 MB in base64. The rest is for what the tab holds.
MAX_REQUEST_BYTES = 30_000_000
PLOTLY_PATH = f"/plotly-{plotly.__version__}.min.js"
_YEAR = 365 * 24 * 3600
# Python asks the Windows registry, which may call a script plain text; `nosniff` then blocks it.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'"
)


def assets_folder() -> Path:
    """Inside the package when installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"


class _ScriptCache:
    """Keeps the compressed scripts, which are few, large and the same for everyone."""

    def __init__(self) -> None:
        self._kept: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        return self._kept.get(key)

    def set(self, key: str, value: bytes) -> None:
        path = key.partition(";")[2]
        fixed = path == PLOTLY_PATH or path.startswith("/_dash-component-suites/")
        if fixed and len(self._kept) < 100:
            self._kept[key] = value


def register(server: flask.Flask) -> None:
    for ending, kind in _TYPES.items():
        mimetypes.add_type(kind, ending)
    server.config.update(
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_ALGORITHM_STREAMING=["br", "deflate"],
        COMPRESS_BR_LEVEL=3,
        COMPRESS_LEVEL=3,
        COMPRESS_CACHE_BACKEND=_ScriptCache,
        COMPRESS_CACHE_KEY=lambda request: request.path,
    )
    Compress(server)
    script = plotly_script().encode()
    server.add_url_rule(
        PLOTLY_PATH, "plotly", lambda: flask.Response(script, mimetype="text/javascript")
    )
    server.add_url_rule("/healthz", "health", lambda: flask.Response("OK", mimetype="text/plain"))

    @server.before_request
    def refuse_deep_json() -> flask.Response | None:
        try:
            flask.request.get_json(silent=True)  # which keeps what it has read
        except RecursionError:
            words = "The request's JSON is nested too deeply to be read. Reload the page."
            return flask.Response(words, 400, mimetype="text/plain")
        return None

    @server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        request = flask.request
        # These addresses change with their content.
        versioned = request.path.startswith("/assets/") and "m" in request.args
        if response.status_code == 200 and (versioned or request.path == PLOTLY_PATH):
            response.headers["Cache-Control"] = f"public, max-age={_YEAR}, immutable"
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response
