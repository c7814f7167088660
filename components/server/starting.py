"""What the address shows until the kernels are compiled."""

from collections.abc import Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import flask

from harvest_core.presentation.common import environment

_TEMPLATES = environment(Path(__file__).parents[1] / "templates")


class Starting:
    """Answers in the place of `app` until `ready` is set, with the status 503."""

    def __init__(self, app: WSGIApplication) -> None:
        self._app = app
        self._share = 0.0
        self.ready = False

    def progress(self, share: float) -> None:
        self._share = share

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if self.ready:
            return self._app(environ, start_response)
        percent = round(100 * self._share)
        if environ.get("PATH_INFO", "").endswith("/healthz"):
            text = f"Starting: {percent}% done"
            kind = "text/plain"
        else:
            text = _TEMPLATES.get_template("starting.html").render(percent=percent)
            kind = "text/html"
        headers = {"Retry-After": "2", "Cache-Control": "no-store"}
        return flask.Response(text, 503, headers, mimetype=kind)(environ, start_response)
