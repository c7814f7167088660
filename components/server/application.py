"""Assembling the Dash app."""

from dash import Dash

from harvest_core.compute import Service

from . import delivery, exchange, shell
from .prefix import read_prefix, under_prefix


def create_app(service: Service | None = None, prefix: str = "/") -> Dash:
    prefix = read_prefix(prefix)
    app = Dash(
        __name__,
        title="Harvest Lab",
        update_title=None,
        assets_folder=str(delivery.assets_folder()),
        external_scripts=[prefix.rstrip("/") + delivery.PLOTLY_PATH],
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        # Each page's controls exist only while it is shown.
        suppress_callback_exceptions=True,
        add_log_handler=False,
    )
    delivery.register(app.server)
    service = service or Service()
    shell.register(app, prefix, service)
    exchange.register(app.server, service)
    app.server.wsgi_app = under_prefix(app.server.wsgi_app, prefix)
    return app
